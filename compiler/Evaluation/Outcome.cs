using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>A datum that scenarios may set: an attribute, or a weight of an inflow model.</summary>
internal readonly record struct Slot(Entity Entity, string Attribute)
{
    public override string ToString() => $"{Entity.Name}.{Attribute}";
}

/// <summary>The data that replaces the base data in those stages, from <paramref name="First"/> to <paramref name="Last"/>, that draw it.</summary>
internal sealed record Outcome(string Name, int First, int Last, IReadOnlyDictionary<Slot, Data> Overrides);
