using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>
/// A battery may swing from charging to discharging, or back. Its charge, or its room, must last for a call at any time in the step.
/// </summary>
internal sealed class BatteryProvider(Component battery) : Provider(battery)
{
    private Expr ChargeEfficiency => Part.FindData(DataKeys.ChargeEfficiency) ?? (Expr)1;

    private Expr DischargeEfficiency => Part.FindData(DataKeys.DischargeEfficiency) ?? (Expr)1;

    protected override void LimitUp(Calls calls)
    {
        KeepWithin("headroom", calls.Peak, Margin.Above(Part, ResultColumns.Power));
        LimitSwing("headroom", calls.Peak, rising: ResultColumns.Discharge, falling: ResultColumns.Charge);
        Margin[] stored = Margin.DownToFloor(Part, ResultColumns.Storage);
        foreach (CallSpan span in calls.Spans)
            LimitByStorage("reserve_charge", span, span.MeanPower / DischargeEfficiency, stored);
    }

    protected override void LimitDown(Calls calls)
    {
        KeepWithin("footroom", calls.Peak, Margin.Below(Part, ResultColumns.Power));
        LimitSwing("footroom", calls.Peak, rising: ResultColumns.Charge, falling: ResultColumns.Discharge);
        Margin[] rooms = Margin.Above(Part, ResultColumns.Storage);
        foreach (CallSpan span in calls.Spans)
            LimitByStorage("reserve_room", span, ChargeEfficiency * span.MeanPower + SavedLosses(span), rooms);
    }

    /// <summary>In a call, one of its flows rises to a maximum and the other falls to a minimum.</summary>
    private void LimitSwing(string name, Expr power, string rising, string falling)
    {
        Margin[] rises = Margin.Above(Part, rising);
        foreach (Margin fall in Margin.DownToFloor(Part, falling))
            KeepWithin(name, power, rises.Select(rise => rise with { Holds = rise.Holds * fall.Holds }), rise => rise + fall.Size);
    }

    /// <summary>A MW of discharge that is stopped keeps more in store than a MW of charge adds. This is the difference, in MW.</summary>
    private Expr SavedLosses(CallSpan span)
    {
        bool isLossless = ChargeEfficiency is Constant && DischargeEfficiency is Constant;
        if (isLossless || !StorageBalance.BalancesEveryStep(Part))
            return 0;
        double[] withinStep = ByStep(span, (callHours, stepHours) => Math.Min(1, stepHours / callHours));
        Expr share = Part.ByStep("call_within_step", withinStep, ModelUnits.Plain, span.At);
        return share * (1 / DischargeEfficiency - ChargeEfficiency) * Part.Find(ResultColumns.Discharge);
    }

    /// <summary>The planned storage is linear in time, so it is enough to check the calls that end and that begin with the step.</summary>
    /// <param name="rate">How fast the call moves the storage away from the plan, in MW.</param>
    private void LimitByStorage(string name, CallSpan span, Expr rate, Margin[] margins)
    {
        DataRef hours = HoursOf(span);
        KeepWithin(name, rate, margins, energy => energy / hours);

        double[] elapsed = ByStep(span, (callHours, stepHours) => Math.Min(1, callHours / stepHours));
        if (!StorageBalance.BalancesEveryStep(Part) || Array.TrueForAll(elapsed, share => share == 1))
            return;
        Expr before = StorageBalance.Before(Part);
        Expr early = before + Part.ByStep("call_elapsed", elapsed, ModelUnits.Plain, span.At) * (StorageBalance.After(Part) - before);
        IEnumerable<Margin> earlyMargins = margins.Select(WithinStep).OfType<Margin>().Select(margin => margin with { Value = early });
        KeepWithin($"{name}_early", rate, earlyMargins, energy => energy / hours);
    }

    /// <summary>
    /// A limit that varies holds only at the ends of steps, so within one its widest value counts. Null if decisions make it vary.
    /// </summary>
    private Margin? WithinStep(Margin margin)
    {
        if (margin.Bound is not { } bound)
            return margin;
        Data end = (margin.IsUpper ? bound.Upper : bound.Lower)!;
        bool isConstant = end.Lowest == end.Highest;
        if (!bound.IsPlain)
            return isConstant && Array.TrueForAll(bound.Terms, IsDecidedOnce) ? margin : null;
        if (isConstant)
            return margin;
        double widest = ModelUnits.Energy.Express(margin.IsUpper ? end.Highest : end.Lowest);
        return margin with { Limit = Part.Scalar("widest_storage", widest, ModelUnits.Energy, bound.Site.Span) };
    }

    private static bool IsDecidedOnce(VariableTerm term) => term is { Variable.Pace: Pace.Horizon, Coefficient: Quantity };

    /// <summary>For each step of the horizon, a function of the call's hours and the step's.</summary>
    private double[] ByStep(CallSpan span, Func<double, double, double> function) =>
        [.. Part.Context.Horizon.StepHours.SelectMany((steps, t) => steps.Select(hours => function(span.Hours[t], hours)))];
}
