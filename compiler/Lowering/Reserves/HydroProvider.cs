using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Hydro;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>
/// A hydro plant or an energy reservoir needs the head and the water to raise its output. To lower it, it must store or spill what it no
/// longer turbines.
/// </summary>
internal sealed class HydroProvider(Component plant) : Provider(plant)
{
    private bool IsHydro => Part.Kind == PartKind.Hydro;

    private HydroCapability Capability =>
        field ??= new HydroCapability(Part, IsHydro ? Part.Context.Forms.Of(Part.Entity) : null, Part.Find(ResultColumns.Spill));

    protected override void LimitUp(Calls calls)
    {
        // The capability knows the limits that are data alone.
        Expr output = Part.Find(ResultColumns.Power) + calls.Peak;
        if (Capability.Capacity is { } capacity)
        {
            Bound[] maxima = [.. HardMaxima(ResultColumns.Power), .. HardMaxima(ResultColumns.Turbine)];
            TextSpan at = (Array.Find(maxima, bound => bound.IsPlain) ?? maxima[0]).Site.Span;
            Require("headroom", output <= ReserveLowering.Capacity(Part, capacity), at);
        }
        if (Capability.MayLackHead())
            Capability.LimitByHead(() => output);
        KeepWithin("headroom", calls.Peak, Margin.Above(Part, ResultColumns.Power, HasTerms));
        KeepWithin("headroom", calls.Peak, Margin.Above(Part, ResultColumns.Turbine, HasTerms), AsPower);
        LimitByWater(calls);
        LimitToRunningMachines(Direction.Up);
        StopWhilePumping();
    }

    protected override void LimitDown(Calls calls)
    {
        base.LimitDown(calls);
        KeepWithin("footroom", calls.Peak, Margin.Below(Part, ResultColumns.Turbine), AsPower);
        LimitToRunningMachines(Direction.Down);

        // Without a maximum of spill, any water can pass the dam.
        foreach (Margin spill in Margin.Above(Part, ResultColumns.Spill))
        {
            Margin[] outflows = [.. Margin.Below(Part, ResultColumns.Outflow).Select(outflow => WhereBothHold(outflow, spill))];
            KeepWithin("reserve_outflow", calls.Peak, outflows, spareOutflow => AsPower(spill.Size + spareOutflow));
            LimitByRoom(calls, spill);
        }
    }

    private static bool HasTerms(Bound bound) => bound.Terms.Length > 0;

    private static Margin WhereBothHold(Margin margin, Margin other) => margin with { Holds = margin.Holds * other.Holds };

    private IEnumerable<Bound> HardMaxima(string variable) => Margin.HardBounds(Part.Entity, variable, upper: true);

    private Expr AsPower(Expr flow) => Capability.PerFlow * flow;

    private Expr AsFlow(Expr water, CallSpan span) => water / (Capability.AmountPerHour * HoursOf(span));

    /// <summary>A call starts or stops no committed machine. An area's reserve, though, also counts those that are off.</summary>
    private void LimitToRunningMachines(Direction direction)
    {
        if (!Machines.AreCommitted(Part.Entity))
            return;
        bool isUp = direction == Direction.Up;
        Entity[] groups = Machines.GroupsOf(Part.Entity);
        TextSpan at = groups[0].Bounds[0].Site.Span;
        Expr limit = 0;
        foreach (var (g, group) in groups.Index())
        {
            double flow = isUp ? Machines.MaxFlowOf(group) : Machines.MinFlowOf(group);
            limit += Part.Scalar("call_machine_flow", flow, ModelUnits.Flow, at) * Part.Receive(MachineLowering.Running(g));
        }
        VariableRef turbine = Part.Find(ResultColumns.Turbine);
        Expr spareFlow = isUp ? limit - turbine : turbine - limit;
        Require(isUp ? "machine_headroom" : "machine_footroom", ReserveProducts.Held(Part, direction) <= AsPower(spareFlow), at);
    }

    /// <summary>A plant cannot generate for a product while a reversible pump runs.</summary>
    private void StopWhilePumping()
    {
        LoweringContext context = Part.Context;
        bool IsOwnPump(Entity pump) => Reversal.IsAsked(pump) && pump.Reference(LinkNames.To) == Part.Entity;
        foreach (Component pump in context.Case.OfKind(Kinds.Pump).Where(IsOwnPump).Select(context.ComponentOf))
        {
            var pumping = new AccountRef(Part.Fresh("pumping"));
            pump.Send(new LinkRef(LinkNames.To), pumping, pump.Find("pumping"));

            TextSpan at = pump.SpanOf(MachineKeys.Reversible);
            Way generating = new Reversal(context.Case.General.Extents).WaysOf(pump.Entity)[1];
            Expr maxPower = Capability.Capacity is { } capacity ? ReserveLowering.Capacity(Part, capacity) : MaxPowerOf(generating, at);
            Require("not_pumping", ReserveProducts.Held(Part, Direction.Up) <= maxPower * (1 - Part.Receive(pumping)), at);
        }
    }

    private Expr MaxPowerOf(Way generating, TextSpan at)
    {
        DataRef limit = Part.Data("generating_limit", generating.Limit!, Part.UnitOf(generating.Variable), perStep: true, at);
        return generating.Variable == ResultColumns.Turbine ? AsPower(limit) : limit;
    }

    private void LimitByWater(Calls calls)
    {
        Margin[] storages = Margin.Below(Part, ResultColumns.Storage, HasTerms);
        foreach (CallSpan span in calls.Spans)
        {
            Require("reserve_water", span.MeanPower <= Capability.ByWater(() => HoursOf(span)), at: null);
            KeepWithin("reserve_water", span.MeanPower, storages, stored => AsPower(Capability.SpareSpill + AsFlow(stored, span)));
        }
    }

    /// <summary>What the spillway cannot take must fit in the reservoir.</summary>
    private void LimitByRoom(Calls calls, Margin spill)
    {
        if (!Reservoirs.HasStorage(Part.Entity))
        {
            KeepWithin("reserve_room", calls.Peak, [spill], AsPower);
            return;
        }
        Margin[] rooms = [.. Margin.Above(Part, ResultColumns.Storage).Select(room => WhereBothHold(room, spill))];
        foreach (CallSpan span in calls.Spans)
            KeepWithin("reserve_room", span.MeanPower, rooms, room => AsPower(spill.Size + AsFlow(room, span)));
    }
}
