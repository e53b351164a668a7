using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class AreaLowering
{
    /// <summary>The account of all power that reaches an area.</summary>
    public const string Supply = "power";

    private const string Unserved = "deficit";

    public static void Lower(Component c)
    {
        Expr load = c.Data("load");
        c.Relate(RowKind.Require, "balance", ModelUnits.Power, new Received(Supply) + new Received(Unserved), "==", load, When.EveryStep, c.Entity.SiteOf("load").Span);
        c.Show("load", ModelUnits.Power, load);
        c.Show("deficit", ModelUnits.Power, new Received(Unserved));
        c.Show("price", ModelUnits.EnergyPrice, 1 / Expr.Hours, "balance");

        List<Entity> tiers = c.Entity.Body.Children;
        foreach (var (k, tier) in tiers.Index())
            LowerTier(c.Context.Add(tier, tier.Kind.Name, $"{c.Entity.Name}.deficit[{k + 1}]"), c, hasLoad: !load.IsZero);

        // Otherwise shedding more than the load would be a source of power to export.
        if (tiers.Sum(tier => tier.Get("depth") is Data depth ? depth.Measure.IsShare ? depth.Highest : 2 : 1) > 1 + 1e-9)
            c.Relate(RowKind.Row, "deficit_within_load", ModelUnits.Power, new Received(Unserved), "<=", load.IsZero ? 0 : new Maximum(0, load), When.EveryStep);
    }

    private static void LowerTier(Component c, Component area, bool hasLoad)
    {
        string link = c.Link("area", area);
        Expr load = hasLoad ? new Maximum(0, new DataRef("load", link)) : 0, power = c.Decide("power", ModelUnits.Power, When.EveryStep);
        TextSpan at = c.Entity.SiteOf("depth").Span;
        Expr depth = c.Entity.Get("depth") switch
        {
            Data { Measure.IsShare: true } share => c.Data("depth", share, ModelUnits.Plain, perStep: true, at) * load,
            null => load,
            _ => c.Data("depth"),
        };
        c.Relate(RowKind.Limit, "depth", ModelUnits.Power, power, "<=", depth, When.EveryStep, at);
        c.Pay("deficit", c.Data("cost") * Expr.Hours * power);
        c.Send(link, Unserved, power);
    }
}
