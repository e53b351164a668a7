using HydroDsl.Compiler.Evaluation;

namespace HydroDsl.Compiler.Checking;

/// <summary>The bounds of an entity, which are bound once, when they are first needed.</summary>
internal static class EntityBounds
{
    extension(Entity entity)
    {
        /// <summary>Its variables' bounds as the case writes them.</summary>
        public List<Bound> StatedBounds => entity.Derived<Cache>().Stated ??= BoundBinder.BindStated(entity);

        /// <summary>Its variables' bounds, with shares of storage turned into amounts and availability applied.</summary>
        public List<Bound> Bounds => entity.Derived<Cache>().Applied ??= BoundBinder.Bind(entity);
    }

    private sealed class Cache
    {
        public List<Bound>? Stated { get; set; }

        public List<Bound>? Applied { get; set; }
    }
}
