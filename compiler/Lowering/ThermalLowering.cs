using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class ThermalLowering
{
    public static void Lower(Component c)
    {
        Entity? block = CommitmentRules.CommitmentOf(c.Entity);
        Expr power = block is not null ? new CommitmentLowering(c, block).Lower() : c.Entity.Body.Children.Exists(child => child.Kind == Kinds.Tier) ? InTiers(c) : AtOnePrice(c);
        c.Supply(power);
        OutageLowering.Lower(c, power);
        FuelLowering.Burn(c, power);
        if (block is null)
            ReserveLowering.OfferHeadroom(c, power);
    }

    /// <summary>The stretches of output, in MW, that have one price.</summary>
    public static (double From, double To, Expr Price)[] Tiers(Component c)
    {
        Entity[] tiers = CommitmentRules.ChildrenOf(c.Entity, Kinds.Tier);
        double[] edges = [double.NegativeInfinity, .. tiers.Select(tier => ModelUnits.Power.Express(tier.Number("above")!.Value)), double.PositiveInfinity];
        Expr[] prices = [c.Data("cost"), .. tiers.Select(tier => c.Data("cost", (Data)tier.Get("cost")!, ModelUnits.EnergyPrice, perStep: true, tier.SiteOf("cost").Span))];
        return [.. prices.Select((price, k) => (edges[k], edges[k + 1], price))];
    }

    /// <summary>The part of an output that lies in a tier. The first tier starts at zero, and takes what is negative too.</summary>
    public static double PartIn((double From, double To, Expr) tier, double power) => Math.Clamp(power, tier.From, tier.To) - (double.IsFinite(tier.From) ? tier.From : 0);

    /// <summary>Defines the power and applies its bounds, but for the hard ones that are known in advance. The caller has kept those.</summary>
    public static Expr DefinePower(Component c, Expr value, Expr? on = null)
    {
        Expr power = c.Define("power", ModelUnits.Power, value);
        c.AddResult("power", ModelUnits.Power, power);
        foreach (Bound bound in c.BoundsOf("power").Where(bound => !bound.IsPlain || bound.IsRandom))
            BoundLowering.Apply(c, bound, power, When.EveryStep, on);
        foreach (Bound bound in c.BoundsOf("power").Where(bound => bound.IsPlain && !bound.IsRandom))
            BoundLowering.KeepForAudit(c, bound, onlyWhileOn: on is not null);
        return power;
    }

    private static Expr AtOnePrice(Component c)
    {
        Expr power = c.Variable("power");
        c.StopOutOfService("power", ModelUnits.Power, power);
        c.AddCost("thermal", c.Data("cost") * Expr.Hours * power);
        return power;
    }

    /// <summary>Each tier takes its share of the hard bounds, so that it is a plain offer in the merit order.</summary>
    private static Expr InTiers(Component c)
    {
        Bound[] bounds = c.BoundsOf("power");
        Expr total = 0;
        foreach (var tier in Tiers(c))
        {
            Expr part = c.AddVariable("tier_power", ModelUnits.Power, When.EveryStep, isFree: true);
            foreach (bool upper in (bool[])[false, true])
            {
                Data end = BoundBinder.Tightest(bounds, upper) ?? new Quantity(upper ? double.PositiveInfinity : BoundBinder.AllowsNegative(bounds) ? double.NegativeInfinity : 0);
                double[] limits = Array.ConvertAll(c.Context.BySteps(RandomData.Envelope(end, upper), ModelUnits.Power), power => PartIn(tier, power));
                TextSpan at = (Array.Find(bounds, bound => (upper ? bound.Upper : bound.Lower) is not null)?.Site ?? c.Entity.Site).Span;
                if (double.IsFinite(limits[0]))
                    c.AddConstraint(ConstraintKind.Limit, upper ? "max_power" : "min_power", ModelUnits.Power, part, upper ? "<=" : ">=", c.InService * c.ByStep(upper ? "tier_most" : "tier_least", limits, ModelUnits.Power, at), When.EveryStep, at);
            }
            c.StopOutOfService("power", ModelUnits.Power, part);
            c.AddCost("thermal", tier.Price * Expr.Hours * part);
            total += part;
        }
        return DefinePower(c, total);
    }
}
