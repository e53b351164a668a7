using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

internal static class LinkLowering
{
    private const double BaseMegawatts = 100;

    public static void Lower(Component c)
    {
        Expr flow = c.Variable("flow"), backward = 0;
        Expr cost = c.Entity.Get("cost") is Data { Lowest: 0, Highest: 0 } && !c.Context.IsRandom(c.Entity, "cost") ? 0 : c.Data("cost");
        Expr loss = c.Entity.Get("loss") is Data { Highest: > 0 } share ? c.Data("loss", share, ModelUnits.Plain, perStep: false, c.Entity.SiteOf("loss").Span) : 0;
        c.StopOutOfService("flow", ModelUnits.Power, flow);
        if (!(cost.IsZero && loss.IsZero) && (BoundBinder.AllowsNegative(c.BoundsOf("flow")) || Network.IsLine(c.Entity)))
        {
            // |flow| = flow + 2 max(0, -flow).
            backward = c.AddVariable("backward", ModelUnits.Power, When.EveryStep);
            c.AddConstraint(ConstraintKind.Row, "direction", ModelUnits.Power, backward, ">=", -flow, When.EveryStep);
            if (!loss.IsZero)
                LimitBothWays(c, flow + backward, backward);
        }
        c.AddCost("link", cost * Expr.Hours * (flow + 2 * backward));
        if (!loss.IsZero)
            c.AddResult("loss", ModelUnits.Power, loss * (flow + 2 * backward));
        c.Send(c.Link("from", c.Context.ComponentOf(c.Context.NodeOf(c.Entity, "from"))), AreaLowering.Supply, -flow - loss * backward);
        c.Send(c.Link("to", c.Context.ComponentOf(c.Context.NodeOf(c.Entity, "to"))), AreaLowering.Supply, flow - loss * (flow + backward));
        if (!Network.IsLine(c.Entity))
            return;

        TextSpan at = c.Entity.SiteOf("reactance").Span;
        Expr angle = c.Variable("angle", new VariableRef("angle", "from") - new VariableRef("angle", "to"));
        Expr susceptance = c.ByStage("susceptance", [BaseMegawatts * ModelUnits.Angle.Scale / c.Entity.Number("reactance")!.Value], ModelUnits.Per(ModelUnits.Power, ModelUnits.Angle), at);
        c.AddConstraint(ConstraintKind.Row, "kirchhoff", ModelUnits.Power, flow, "==", c.InService * susceptance * (angle - c.Data("phase_shift")), When.EveryStep, at);
        if (PlantPhysics.Limit(c.Entity, "flow") is { Lowest: > 0 } rating)
            c.AddResult("loading", ModelUnits.Share, 100 * flow / c.Data("rating", rating, ModelUnits.Power, perStep: true, at));
    }

    /// <summary>Declares the angle of a bus, or of an area that a DC line reaches.</summary>
    public static void Angle(Component c)
    {
        Entity? reference = c.Context.Case.Network.ReferenceOf(c.Entity);
        bool isFree = reference is not null && reference != c.Entity;
        if (c.Entity.Kind == Kinds.Bus)
            _ = isFree ? c.Variable("angle") : c.Variable("angle", 0);
        else if (reference is not null)
            c.AddResult("angle", ModelUnits.Angle, isFree ? c.AddVariable("angle", ModelUnits.Angle, When.EveryStep, isFree) : c.Define("angle", ModelUnits.Angle, 0));
    }

    /// <summary>Where power has a negative price, an LP sends it both ways at once to lose it. Each way keeps its own limit.</summary>
    private static void LimitBothWays(Component c, Expr forward, Expr backward)
    {
        foreach (var (name, value, upper) in new[] { ("forward_limit", forward, true), ("backward_limit", backward, false) })
        {
            if (BoundBinder.Tightest(c.BoundsOf("flow"), upper) is not { } end)
                continue;
            Expr limit = c.Data(name, Series.Combine([end], end.Measure, x => Math.Max(0, upper ? x[0] : -x[0])), ModelUnits.Power, perStep: true, c.Entity.Site.Span);
            c.AddConstraint(ConstraintKind.Limit, name, ModelUnits.Power, value, "<=", c.InService * limit, When.EveryStep);
        }
    }
}
