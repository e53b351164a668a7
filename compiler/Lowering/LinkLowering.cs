using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class LinkLowering
{
    public static void Lower(Component c)
    {
        Expr flow = c.Variable("flow"), backward = 0;
        Expr cost = c.Entity.Get("cost") is Data { Lowest: 0, Highest: 0 } && !c.Context.IsRandom(c.Entity, "cost") ? 0 : c.Data("cost");
        Expr loss = c.Entity.Get("loss") is Data { Highest: > 0 } share ? c.Data("loss", share, ModelUnits.Plain, perStep: false, c.Entity.SiteOf("loss").Span) : 0;
        c.StopOutOfService("flow", ModelUnits.Power, flow);
        if (!(cost.IsZero && loss.IsZero) && BoundBinder.AllowsNegative(c.BoundsOf("flow")))
        {
            // |flow| = flow + 2 max(0, -flow).
            backward = c.Decide("backward", ModelUnits.Power, When.EveryStep);
            c.Relate(RowKind.Row, "direction", ModelUnits.Power, backward, ">=", -flow, When.EveryStep);
            if (!loss.IsZero)
                LimitBothWays(c, flow + backward, backward);
        }
        c.Pay("link", cost * Expr.Hours * (flow + 2 * backward));
        if (!loss.IsZero)
            c.Show("loss", ModelUnits.Power, loss * (flow + 2 * backward));
        c.Send(c.Link("from", c.Context.ComponentOf(c.Entity.Reference("from")!)), AreaLowering.Supply, -flow - loss * backward);
        c.Send(c.Link("to", c.Context.ComponentOf(c.Entity.Reference("to")!)), AreaLowering.Supply, flow - loss * (flow + backward));
    }

    /// <summary>Where power has a negative price, an LP sends it both ways at once to lose it. Each way keeps its own limit.</summary>
    private static void LimitBothWays(Component c, Expr forward, Expr backward)
    {
        foreach (var (name, value, upper) in new[] { ("forward_limit", forward, true), ("backward_limit", backward, false) })
        {
            if (BoundBinder.Tightest(c.BoundsOf("flow"), upper) is not { } end)
                continue;
            Expr limit = c.Data(name, Series.Combine([end], end.Measure, x => Math.Max(0, upper ? x[0] : -x[0])), ModelUnits.Power, perStep: true, c.Entity.Site.Span);
            c.Relate(RowKind.Limit, name, ModelUnits.Power, value, "<=", c.InService * limit, When.EveryStep);
        }
    }
}
