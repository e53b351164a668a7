using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Hydro;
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
    }
}
