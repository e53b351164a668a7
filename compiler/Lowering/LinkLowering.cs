using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Lowering;

internal static class LinkLowering
{
    public static void Lower(Component c)
    {
        Expr flow = c.Variable("flow"), cost = c.Data("cost"), size = flow;
        c.StopOutOfService("flow", ModelUnits.Power, flow);
        if (!cost.IsZero && BoundBinder.AllowsNegative(c.BoundsOf("flow")))
        {
            // |flow| = flow + 2 max(0, -flow).
            Expr backward = c.Decide("backward", ModelUnits.Power, When.EveryStep);
            c.Relate(RowKind.Row, "direction", ModelUnits.Power, backward, ">=", -flow, When.EveryStep);
            size = flow + 2 * backward;
        }
        c.Pay("link", cost * Expr.Hours * size);
        c.Send(c.Link("from", c.Context.ComponentOf(c.Entity.Reference("from")!)), AreaLowering.Supply, -flow);
        c.Send(c.Link("to", c.Context.ComponentOf(c.Entity.Reference("to")!)), AreaLowering.Supply, flow);
    }
}
