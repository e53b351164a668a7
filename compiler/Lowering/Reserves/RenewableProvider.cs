using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>A renewable plant answers a call by curtailing less, or more.</summary>
internal sealed class RenewableProvider(Component plant) : Provider(plant)
{
    protected override void LimitUp(Calls calls)
    {
        Require("curtailed", calls.Peak <= Part.Find(ResultColumns.Curtailment), Part.SpanOf(DataKeys.Available));
        KeepWithin("headroom", calls.Peak, [.. Margin.Above(Part, ResultColumns.Power), .. Margin.Below(Part, ResultColumns.Curtailment)]);
    }

    protected override void LimitDown(Calls calls)
    {
        base.LimitDown(calls);
        KeepWithin("footroom", calls.Peak, Margin.Above(Part, ResultColumns.Curtailment));
    }
}
