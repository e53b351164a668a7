using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

internal sealed class EntityValue(Entity entity) : Value
{
    public Entity Entity => entity;

    public override string Sort => $"the {entity.Kind.Name} {entity.Name}";
}

/// <summary>All the entities that share a name and differ by index.</summary>
internal sealed class FamilyValue(string name) : Value
{
    public string Name => name;

    public OrderedDictionary<string, Entity> Members { get; } = [];

    public override string Sort => $"all of {name}[…], with no index";
}
