using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Spinning reserve: the headroom of an area's running thermal units and of its hydro plants.</summary>
internal static class ReserveLowering
{
    private const string Account = "reserve";

    /// <summary>Whether the plant's area asks for reserve.</summary>
    public static bool IsKept(LoweringContext context, Entity plant) => context.Case.Network.AreaOf(context.NodeOf(plant)).Get("reserve") is Data { Highest: > 0 };

    public static void Require(Component c, Expr load)
    {
        if (c.Entity.Get("reserve") is not Data { Highest: > 0 } asked)
            return;
        TextSpan at = c.Entity.SiteOf("reserve").Span;
        Expr need = asked.Measure.IsShare ? c.Data("reserve_share", asked, ModelUnits.Plain, perStep: true, at) * load : c.Data("reserve");
        c.Relate(RowKind.Require, "reserve", ModelUnits.Power, new Received(Account), ">=", need, When.EveryStep, at);
        c.Show("reserve", ModelUnits.Power, new Received(Account));
        c.Show("reserve_price", ModelUnits.EnergyPrice, 1 / Expr.Hours, "reserve");
    }

    /// <summary>Counts what a plant that is always running has to spare.</summary>
    public static void OfferHeadroom(Component c, Expr power)
    {
        if (!IsKept(c.Context, c.Entity))
            return;
        Data? most = PlantPhysics.Limit(c.Entity, "power");
        if (c.Entity.Kind == Kinds.Hydro && (c.Entity.Get("productivity"), PlantPhysics.Limit(c.Entity, "turbine")) is (Data productivity, { } flow))
            most = Series.Combine([productivity, flow, most ?? new Quantity(double.MaxValue)], default, x => Math.Min(x[0] * x[1], x[2]));
        Offer(c, c.InService * c.Data("capacity", most!, ModelUnits.Power, perStep: true, c.Entity.Site.Span) - power);
    }

    public static void Offer(Component c, Expr reserve)
    {
        c.Send(c.Link("area", c.Context.ComponentOf(c.Context.Case.Network.AreaOf(c.Context.NodeOf(c.Entity)))), Account, reserve);
        c.Show("reserve", ModelUnits.Power, reserve);
    }
}
