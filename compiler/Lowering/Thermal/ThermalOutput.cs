using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>A thermal plant's power and its cost.</summary>
internal static class ThermalOutput
{
    /// <summary>The power of a plant without a commitment.</summary>
    public static VariableRef AlwaysRunning(Component plant)
    {
        bool hasTiers = plant.Entity.Body.Children.Exists(child => child.Kind == Kinds.Tier);
        return hasTiers ? InTiers(plant) : AtOnePrice(plant);
    }

    /// <summary>
    /// Defines the power and applies its bounds, but for the hard ones that are known in advance. The caller keeps those.
    /// </summary>
    /// <param name="on">Whether the unit runs, if it has a commitment.</param>
    public static VariableRef DefinePower(Component plant, Expr value, Expr? on = null)
    {
        VariableRef power = plant.Define(ResultColumns.Power, ModelUnits.Power, value);
        plant.AddResult(ResultColumns.Power, ModelUnits.Power, power);
        ILookup<bool, Bound> byIsKept = plant.BoundsOf(ResultColumns.Power).ToLookup(bound => bound.IsPlain && !bound.IsRandom);
        foreach (Bound bound in byIsKept[false])
            BoundLowering.Apply(plant, bound, power, When.EveryStep, on);
        foreach (Bound bound in byIsKept[true])
            BoundLowering.KeepForAudit(plant, bound, onlyWhileOn: on is not null);
        return power;
    }

    private static VariableRef AtOnePrice(Component plant)
    {
        VariableRef power = plant.Variable(Role.Power, ResultColumns.Power);
        plant.StopOutOfService("power", ModelUnits.Power, power);
        plant.AddCost(CostHeadings.Thermal, plant.Data(DataKeys.Cost) * Expr.Hours * power);
        return power;
    }

    /// <summary>Each tier takes its share of the hard bounds, so that it is a plain offer in the merit order.</summary>
    private static VariableRef InTiers(Component plant)
    {
        Expr total = 0;
        foreach (CostTier tier in CostTier.Declare(plant))
        {
            VariableRef inTier = plant.AddVariable(Role.Other, "tier_power", ModelUnits.Power, isFree: true);
            LimitTier(plant, tier, inTier, upper: false);
            LimitTier(plant, tier, inTier, upper: true);
            plant.StopOutOfService("power", ModelUnits.Power, inTier);
            plant.AddCost(CostHeadings.Thermal, tier.Price * Expr.Hours * inTier);
            total += inTier;
        }
        return DefinePower(plant, total);
    }

    private static void LimitTier(Component plant, CostTier tier, VariableRef inTier, bool upper)
    {
        Bound[] bounds = plant.BoundsOf(ResultColumns.Power);
        double defaultMin = BoundBinder.AllowsNegative(bounds) ? double.NegativeInfinity : 0;
        Data end = BoundBinder.Tightest(bounds, upper) ?? new Quantity(upper ? double.PositiveInfinity : defaultMin);
        double[] limits = Array.ConvertAll(plant.Context.BySteps(RandomData.Envelope(end, upper), ModelUnits.Power), tier.PartOf);
        if (!double.IsFinite(limits[0]))
            return;

        Bound? stated = Array.Find(bounds, bound => (upper ? bound.Upper : bound.Lower) is not null);
        TextSpan at = stated?.Site.Span ?? plant.Span;
        Expr limit = plant.InService * plant.ByStep(upper ? "tier_most" : "tier_least", limits, ModelUnits.Power, at);
        if (upper)
            plant.AddLimit("max_power", ModelUnits.Power, inTier <= limit, at: at);
        else
            plant.AddLimit("min_power", ModelUnits.Power, inTier >= limit, at: at);
    }
}
