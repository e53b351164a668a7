using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

/// <summary>The power balances, of the areas or of their buses, with the tiers of deficit.</summary>
internal static class AreaLowering
{
    /// <summary>The account of all power that reaches an area or bus.</summary>
    public const string Supply = "power";

    private const string Unserved = "deficit", BusLoads = "bus_load";

    public static void Lower(Component c)
    {
        Expr load = c.Data("load");
        if (!c.Context.Case.Network.BusesOf(c.Entity).Any())
        {
            Balance(c, c.Entity, load, (_, link) => new DataRef("load", link));
            ReserveLowering.Require(c, load);
            return;
        }
        c.AddResult("load", ModelUnits.Power, new Received(BusLoads));
        c.AddResult("deficit", ModelUnits.Power, new Received(Unserved));
        foreach (var (k, tier) in c.Entity.Body.Children.Index().Where(tier => tier.Item.Get("depth") is Data { Measure.IsShare: false }))
        {
            TextSpan at = tier.SiteOf("depth").Span;
            c.AddConstraint(ConstraintKind.Limit, "depth", ModelUnits.Power, new Received($"tier_{k + 1}"), "<=", c.Data("depth", (Data)tier.Get("depth")!, ModelUnits.Power, perStep: true, at), When.EveryStep, at);
        }
        if (!load.IsZero)
            c.Context.Explain(c.Entity.Name, "load", "shared among its buses", "power balances at each bus; the shares follow their own mean loads, or are equal if they have none");
        ReserveLowering.Require(c, new Received(BusLoads));
    }

    public static void LowerBus(Component c)
    {
        Entity area = c.Context.Case.Network.AreaOf(c.Entity);
        Component whole = c.Context.ComponentOf(area);
        Expr own = c.Data("load"), share = 0;
        if (whole.Record.Data.ContainsKey("load"))
        {
            share = c.Data("load_share", LoadShare(c, area), ModelUnits.Plain, perStep: false, c.Entity.Site.Span);
        }
        Expr LoadFor(Component user, string? link) =>
            (own.IsZero ? own : new DataRef("load", link)) + (share.IsZero ? share : new DataRef("load_share", link) * new DataRef("load", user.Link("area", whole)));
        Balance(c, area, LoadFor(c, null), LoadFor);
        c.Send(c.Link("area", whole), BusLoads, LoadFor(c, null));
        if (area.Body.Children.Count > 0)
            c.Send("area", Unserved, new Received(Unserved));
    }

    /// <summary>A bus's part of its area's load: that of its own mean load, in each outcome.</summary>
    private static Data LoadShare(Component c, Entity area)
    {
        Entity[] buses = [.. c.Context.Case.Network.BusesOf(area)];
        double Mean(Data load) => Math.Max(0, Enumerable.Range(0, c.Context.Case.Horizon.Stages).Average(t => Sampler.StageMean(load, t)));
        Data ShareOf(Data[] loads)
        {
            double all = loads.Sum(Mean);
            return new Quantity(all > 0 ? Mean(loads[Array.IndexOf(buses, c.Entity)]) / all : 1.0 / buses.Length);
        }

        Data[] loads = Array.ConvertAll(buses, bus => c.Context.Drawn(bus, "load"));
        if (buses.Length > 1 && Array.TrueForAll(loads, load => load.Highest <= 0))
        {
            c.Context.Notices.Add(area.Name, area.SiteOf("load").Span, $"The load of {NoticeText.Names} is shared equally among its buses, "
                + "since none has a load of its own. To share it otherwise, give each bus its load.");
        }
        return Array.Exists(loads, load => load is RandomData) ? RandomData.Map(loads, ShareOf) : ShareOf(loads);
    }

    /// <param name="loadFor">The load as another component reads it, through its link to this one.</param>
    private static void Balance(Component c, Entity area, Expr load, Func<Component, string, Expr> loadFor)
    {
        c.AddConstraint(ConstraintKind.Require, "balance", ModelUnits.Power, new Received(Supply) + new Received(Unserved), "==", load, When.EveryStep, c.Entity.SiteOf("load").Span);
        c.AddResult("load", ModelUnits.Power, load);
        c.AddResult("deficit", ModelUnits.Power, new Received(Unserved));
        c.AddResult("price", ModelUnits.EnergyPrice, 1 / Expr.Hours, "balance");
        LinkLowering.Angle(c);

        List<Entity> tiers = area.Body.Children;
        foreach (var (k, tier) in tiers.Index())
        {
            Component part = c.Context.Add(tier, tier.Kind.Name, $"{c.Entity.Name}.deficit[{k + 1}]");
            string link = part.Link(c.Entity.Kind.Name, c);
            Expr power = LowerTier(part, link, load.IsZero ? 0 : new Maximum(0, loadFor(part, link)));
            if (area != c.Entity && tier.Get("depth") is Data { Measure.IsShare: false })
                part.Send(part.Link("area", c.Context.ComponentOf(area)), $"tier_{k + 1}", power);
        }

        // Otherwise shedding more than the load would be a source of power to export.
        if (tiers.Sum(tier => tier.Get("depth") is Data depth ? depth.Measure.IsShare ? depth.Highest : 2 : 1) > 1 + 1e-9)
            c.AddConstraint(ConstraintKind.Row, "deficit_within_load", ModelUnits.Power, new Received(Unserved), "<=", load.IsZero ? 0 : new Maximum(0, load), When.EveryStep);
    }

    private static Expr LowerTier(Component c, string link, Expr load)
    {
        Expr power = c.AddVariable("power", ModelUnits.Power, When.EveryStep);
        TextSpan at = c.Entity.SiteOf("depth").Span;
        Expr depth = c.Entity.Get("depth") switch
        {
            Data { Measure.IsShare: true } share => c.Data("depth", share, ModelUnits.Plain, perStep: true, at) * load,
            null => load,
            _ => c.Data("depth"),
        };
        c.AddConstraint(ConstraintKind.Limit, "depth", ModelUnits.Power, power, "<=", depth, When.EveryStep, at);
        c.AddCost("deficit", c.Data("cost") * Expr.Hours * power);
        c.Send(link, Unserved, power);
        return power;
    }
}
