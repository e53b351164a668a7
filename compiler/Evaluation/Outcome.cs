using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>A datum that scenarios may set: an attribute, or a weight of an inflow model.</summary>
internal readonly record struct Slot(Entity Entity, string Attribute)
{
    public override string ToString() => $"{Entity.Name}.{Attribute}";
}

/// <summary>One realisation of the random data. Its overrides replace the base data in the stages that draw it.</summary>
/// <param name="First">The first stage that may draw it.</param>
/// <param name="Last">The last such stage.</param>
internal sealed record Outcome(string Name, int First, int Last, IReadOnlyDictionary<Slot, Data> Overrides);
