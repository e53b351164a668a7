using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>
/// A range of a thermal plant's output, in MW, that has one price. The first has no lower end, and the last no upper one.
/// </summary>
internal sealed record CostTier(double From, double To, Expr Price)
{
    /// <summary>Declares the prices of a plant's tiers. A plant that states none has one, at its own cost.</summary>
    public static CostTier[] Declare(Component plant)
    {
        List<CostTier> tiers = [];
        double from = double.NegativeInfinity;
        Expr price = plant.Data(DataKeys.Cost);
        foreach (Entity next in plant.Entity.ChildrenOf(Kinds.Tier))
        {
            double to = ModelUnits.Power.Express(next.Number("above")!.Value);
            tiers.Add(new CostTier(from, to, price));
            from = to;
            price = plant.DataOf(next, DataKeys.Cost, ModelUnits.EnergyPrice, perStep: true);
        }
        return [.. tiers, new CostTier(from, double.PositiveInfinity, price)];
    }

    /// <summary>The part of an output that lies in this tier. The first tier counts from zero, and takes what is negative too.</summary>
    public double PartOf(double power) => Math.Clamp(power, From, To) - (double.IsFinite(From) ? From : 0);
}
