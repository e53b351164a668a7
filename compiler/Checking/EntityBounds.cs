using HydroDsl.Compiler.Evaluation;

namespace HydroDsl.Compiler.Checking;

/// <summary>The bounds of an entity, which are evaluated once, when they are first needed.</summary>
internal static class EntityBounds
{
    extension(Entity entity)
    {
        /// <summary>Its variables' bounds as the case writes them.</summary>
        public List<Bound> StatedBounds => entity.Derived<Cache>().Stated ??= BoundBinder.BindStated(entity);

        /// <summary>Its variables' bounds, with shares of storage turned into amounts and availability applied.</summary>
        public List<Bound> Bounds => entity.Derived<Cache>().Applied ??= BoundBinder.Bind(entity);

        public IEnumerable<Bound> BoundsOn(string variable) => entity.Bounds.Where(bound => bound.Variable.Name == variable);

        /// <summary>Whether a variable surely has no hard maximum: it has none, and no error may have hidden one.</summary>
        public bool LacksMaximum(string variable) =>
            BoundBinder.Tightest(entity.BoundsOn(variable), upper: true) is null && !entity.MayHave(variable);
    }

    private sealed class Cache
    {
        public List<Bound>? Stated { get; set; }

        public List<Bound>? Applied { get; set; }
    }
}
