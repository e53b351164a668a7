using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Spinning reserve: what an area's running thermal units and its hydro plants could add to their output.</summary>
internal static class ReserveLowering
{
    private const string Account = "reserve";

    /// <summary>Whether the plant's area asks for reserve.</summary>
    public static bool IsKept(LoweringContext context, Entity plant) =>
        context.Case.Network.AreaOf(context.NodeOf(plant)).Get("reserve") is Data { Highest: > 0 };

    public static void Require(Component c, Expr load)
    {
        if (c.Entity.Get("reserve") is not Data { Highest: > 0 } asked)
            return;
        TextSpan at = c.Entity.SiteOf("reserve").Span;
        Expr need = asked.Measure.IsShare
            ? c.Data(DataKeys.ReserveShare, asked, ModelUnits.Plain, perStep: true, at) * load
            : c.Data(DataKeys.Reserve);
        c.AddConstraint(ConstraintKind.Require, "reserve", ModelUnits.Power, new Received(Account), ">=", need, When.EveryStep, at);
        c.AddResult(ResultColumns.Reserve, ModelUnits.Power, new Received(Account));
        c.AddResult("reserve_price", ModelUnits.EnergyPrice, 1 / Expr.Hours, "reserve");
    }

    /// <summary>Counts what a thermal plant that is always running has to spare.</summary>
    public static void OfferHeadroom(Component c, Expr power)
    {
        if (IsKept(c.Context, c.Entity))
            Offer(c, Capacity(c, DeratedCapacity(c) ?? PlantPhysics.Limit(c.Entity, "power")!) - power);
    }

    /// <summary>The most that a plant can give while it runs, as data that is zero out of service.</summary>
    public static Expr Capacity(Component c, Data capacity) =>
        c.InService * c.Data(DataKeys.Capacity, capacity, ModelUnits.Power, perStep: true, c.Entity.Site.Span);

    /// <summary>A thermal plant's capacity after its outage rate and its limits by fuel; null if they do not lower it.</summary>
    public static Data? DeratedCapacity(Component c)
    {
        Data stated = PlantPhysics.Limit(c.Entity, "power")!;
        Data capacity = stated;
        if (c.Entity.Get("outage_rate") is Data rate)
            capacity = Series.Combine(capacity, rate, stated.Measure, (power, share) => power * (1 - share));
        Data?[] byFuel = Array.ConvertAll(FuelRules.BurnsOf(c.Entity), burn => PlantPhysics.Limit(burn, "power"));
        if (byFuel.Length > 0 && !byFuel.Contains(null))
            capacity = Series.Combine([capacity, .. byFuel.OfType<Data>()], stated.Measure, x => Math.Min(x[0], x.Skip(1).Sum()));
        if (Series.Combine(stated, capacity, default, (a, b) => a - b).Highest == 0)
            return null;
        c.Context.Correct("reserve is within a plant's outage rate and its limits by fuel");
        return capacity;
    }

    public static void Offer(Component c, Expr reserve)
    {
        Entity area = c.Context.Case.Network.AreaOf(c.Context.NodeOf(c.Entity));
        c.Send(c.Link(LinkNames.Area, c.Context.ComponentOf(area)), Account, reserve);
        c.AddResult(ResultColumns.Reserve, ModelUnits.Power, reserve);
    }
}
