using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Hydro;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<PumpLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A pump moves water from one hydro plant to another, and takes power for it.</summary>
internal sealed class PumpLowering() : KindLowering(Kinds.Pump, Phase.Resources, order: 5)
{
    public override bool SuitsClosedImmediateCost => true;

    public override void Lower(Component pump)
    {
        VariableRef flow = pump.Variable(Role.Flow, ResultColumns.Flow);
        bool followsLift = pump.Entity.Get(DataKeys.Consumption) is CurveValue;
        VariableRef power = followsLift
            ? new ExactPumpLowering(pump).Power(flow)
            : pump.DefinedVariable(ResultColumns.Power, pump.Data(DataKeys.Consumption) * flow);
        pump.StopOutOfService("flow", ModelUnits.Flow, flow);

        LinkRef from = pump.Link(LinkNames.From, pump.Entity.Reference(LinkNames.From)!);
        LinkRef to = pump.Link(LinkNames.To, pump.Entity.Reference(LinkNames.To)!);
        pump.Send(from, Accounts.Water, -flow);
        pump.Send(to, Accounts.Water, flow);
        pump.Supply(-power);
        AddDirection(pump, to);
    }

    /// <summary>The plant that a reversible pump is switched against keeps its own flow and power, and so joins no group.</summary>
    public override IEnumerable<(Entity Entity, string Variable)> VariablesRead(CheckedCase @case, Entity pump) =>
        Reversal.IsAsked(pump) ? [(pump.Reference(LinkNames.To)!, ResultColumns.Turbine)] : [];

    public override void AddNotices(Component pump)
    {
        bool mustPump = BoundBinder.Tightest(pump.Entity.BoundsOn(ResultColumns.Flow), upper: false) is { Highest: > 0 };
        if (!mustPump || !Reversal.IsAsked(pump.Entity))
            return;
        pump.Notice(
            pump.Span,
            $"The least flow of {NoticeText.Names} holds in every step that it is given for, and its plant cannot generate then. "
                + "For a least flow only while pumping, use an integer variable and constraints with a condition."
        );
    }

    private static void AddDirection(Component pump, LinkRef to)
    {
        if (DirectionSwitch.Add(pump, "pumping", both: "pump while its plant generates") is not { } direction)
            return;
        Component plant = pump.Linked(to);
        Way generating = direction.Second;
        direction.LimitToFirst(direction.First, pump.Find(direction.First.Variable));
        direction.LimitToSecond(generating, plant.Find(generating.Variable).Through(to));
        if (generating.Variable == ResultColumns.Turbine && pump.Context.Forms.Of(plant.Entity) is PlaneForm planes)
        {
            var byPower = new Way(plant.Entity, ResultColumns.Power, ProductionLowering.MaxPowerUnder(planes, plant));
            direction.LimitToSecond(byPower, plant.Find(ResultColumns.Power).Through(to));
        }
    }
}
