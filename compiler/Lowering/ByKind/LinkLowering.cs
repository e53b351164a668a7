using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<LinkLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>
/// A link carries power between two nodes, with a cost and losses in either direction. A line also obeys the DC power flow.
/// </summary>
internal sealed class LinkLowering() : KindLowering(Kinds.Link, Phase.Network, order: 3)
{
    /// <summary>The base of reactances that are given per unit.</summary>
    private const double BaseMegawatts = 100;

    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component link)
    {
        Entity entity = link.Entity;
        VariableRef flow = link.Variable(Role.Flow, ResultColumns.Flow);
        bool isFreeOfCost = entity.Get(DataKeys.Cost) is Data { Lowest: 0, Highest: 0 } && !link.Context.IsRandom(entity, DataKeys.Cost);
        Expr cost = isFreeOfCost ? 0 : link.Data(DataKeys.Cost);
        Expr loss = entity.Get(DataKeys.Loss) is Data { Highest: > 0 } ? link.Share(DataKeys.Loss) : 0;
        link.StopOutOfService("flow", ModelUnits.Power, flow);

        // With backward = max(0, -flow), the flow's size is flow + 2 backward, and its forward part is flow + backward.
        bool isTwoWay = BoundBinder.AllowsNegative(link.BoundsOf(ResultColumns.Flow)) || Network.IsLine(entity);
        bool needsDirection = isTwoWay && !(cost.IsZero && loss.IsZero);
        Expr backward = needsDirection ? AddBackwardFlow(link, flow, hasLoss: !loss.IsZero) : 0;
        if (DirectionSwitch.Add(link, "forward", both: "send both ways") is { } direction)
        {
            direction.LimitToFirst(direction.First, flow + backward);
            direction.LimitToSecond(direction.Second, backward);
        }
        Expr size = flow + 2 * backward;
        link.AddCost(CostHeadings.Link, cost * Expr.Hours * size);
        if (!loss.IsZero)
            link.AddResult(ResultColumns.Loss, ModelUnits.Power, loss * size);

        LinkRef from = link.Link(LinkNames.From, link.Context.NodeOf(entity, LinkNames.From));
        LinkRef to = link.Link(LinkNames.To, link.Context.NodeOf(entity, LinkNames.To));
        link.Send(from, Accounts.Power, -flow - loss * backward);
        link.Send(to, Accounts.Power, flow - loss * (flow + backward));
        if (Network.IsLine(entity))
            AddDcFlow(link, flow, from, to);
    }

    private static VariableRef AddBackwardFlow(Component link, VariableRef flow, bool hasLoss)
    {
        VariableRef backward = link.AddVariable(Role.BackwardFlow, "backward", ModelUnits.Power);
        link.AddPhysics(Role.Other, "direction", ModelUnits.Power, backward >= -flow);

        // Where power has a negative price, an LP sends it both ways at once to lose it. So each way keeps its own limit.
        if (hasLoss)
        {
            LimitOneWay(link, "forward_limit", flow + backward, isForward: true);
            LimitOneWay(link, "backward_limit", backward, isForward: false);
        }
        return backward;
    }

    private static void LimitOneWay(Component link, string name, Expr flow, bool isForward)
    {
        if (BoundBinder.Tightest(link.BoundsOf(ResultColumns.Flow), upper: isForward) is not { } end)
            return;
        Data size = Series.Combine([end], end.Measure, x => Math.Max(0, isForward ? x[0] : -x[0]));
        DataRef limit = link.Data(name, size, ModelUnits.Power, perStep: true, link.Span);
        link.AddLimit(name, ModelUnits.Power, flow <= link.InService * limit);
    }

    private static void AddDcFlow(Component line, VariableRef flow, LinkRef from, LinkRef to)
    {
        VariableRef AngleAt(LinkRef end) => line.Linked(end).Find(ResultColumns.Angle).Through(end);
        VariableRef angle = line.DefinedVariable(ResultColumns.Angle, AngleAt(from) - AngleAt(to));

        TextSpan at = line.SpanOf("reactance");
        double powerPerAngle = BaseMegawatts * ModelUnits.Angle.Scale / line.Entity.Number("reactance")!.Value;
        DataRef susceptance = line.ByStage(DataKeys.Susceptance, [powerPerAngle], ModelUnits.Per(ModelUnits.Power, ModelUnits.Angle), at);
        Expr dcFlow = line.InService * susceptance * (angle - line.Data(DataKeys.PhaseShift));
        line.AddPhysics(Role.DcFlowEquation, "kirchhoff", ModelUnits.Power, flow.EqualTo(dcFlow), at: at);

        if (PlantPhysics.Limit(line.Entity, ResultColumns.Flow) is not { Lowest: > 0 } maxFlow)
            return;
        DataRef rating = line.Data("rating", maxFlow, ModelUnits.Power, perStep: true, at);
        line.AddResult("loading", ModelUnits.Share, 100 * flow / rating);
    }
}
