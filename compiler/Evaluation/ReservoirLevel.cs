using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>A tailrace that is another plant's forebay, and so follows that plant's storage.</summary>
internal sealed class ReservoirLevel(Entity plant, CurveValue forebay) : Value
{
    public Entity Plant => plant;

    public CurveValue Forebay => forebay;

    public override string Sort => $"the level of {plant.Name}";
}
