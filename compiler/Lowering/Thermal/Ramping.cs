using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>The limits on how a committed unit's output moves: its ramps, and its output just after a start and before a stop.</summary>
/// <param name="offered">All that it offers in an area that asks for reserve, if these limits hold for that too; otherwise zero.</param>
internal sealed class Ramping(CommittedUnit unit, Switching switching, Expr offered)
{
    private readonly Expr reserve = offered.IsZero ? HeldForProducts(unit.Plant, Direction.Up) : offered;
    private readonly Expr downwardReserve = HeldForProducts(unit.Plant, Direction.Down);
    private readonly UnitLimits limits = unit.Limits;
    private readonly VariableRef on = switching.On;
    private readonly VariableRef start = switching.Start;
    private readonly VariableRef stop = switching.Stop;

    /// <summary>The tight formulation, on the output above the minimum. A limit that cannot bind gets no row.</summary>
    /// <param name="range">The maximum less the minimum.</param>
    /// <param name="hasTiers">Whether the tiers' rows already keep the output within that range.</param>
    public void AddTight(VariableRef aboveMin, Expr range, bool hasTiers)
    {
        Expr startGap = unit.PowerByStep("start_gap", limits.StartGap, unit.SpanOf(DataKeys.StartPower));
        Expr stopGap = unit.PowerByStep("stop_gap", limits.StopGap, unit.SpanOf(DataKeys.StopPower));
        Relation withinRange = aboveMin + reserve <= range * on - startGap * start;
        if (!startGap.IsZero)
            Require(DataKeys.StartPower, withinRange);
        else if (!hasTiers || !reserve.IsZero)
            unit.Plant.AddRequirement(Role.Bound, "max_power", ModelUnits.Power, withinRange, at: unit.BoundsSpan);
        if (!stopGap.IsZero)
            LimitBeforeStop(aboveMin, range, startGap, stopGap);

        double[]? rise = limits.BindingRise();
        double[]? fall = limits.BindingFall();
        if (rise is null && fall is null)
            return;
        unit.Remember(aboveMin, initial: limits.IsInitiallyOn ? limits.InitialPower - limits.PreviousMinPower(0) : 0);
        if (rise is not null)
            LimitRise(aboveMin, rise);
        if (fall is not null)
            LimitFall(aboveMin, fall);
    }

    /// <summary>
    /// The plain formulation, on the whole output: equations 55 and 56 of Santos and Finardi, with start and stop limits.
    /// </summary>
    public void AddPlain(VariableRef power)
    {
        TextSpan at = unit.BoundsSpan;
        unit.Remember(power, limits.InitialPower);
        Expr before = new Before(power);

        Expr maxRise = PlainRamp(DataKeys.RampUp) * new Before(on) + unit.PowerByStep(DataKeys.StartPower, limits.StartLimit, at) * start;
        Require(DataKeys.RampUp, power + reserve - before <= maxRise);
        Expr maxFall = PlainRamp(DataKeys.RampDown) * on + unit.PowerByStep(DataKeys.StopPower, limits.StopLimit, at) * stop;
        Require(DataKeys.RampDown, before - power + downwardReserve <= maxFall);

        if (reserve is not VariableRef held)
            return;
        unit.Remember(held, initial: 0);
        Expr maxBefore = unit.PowerByStep("ceiling", limits.PreviousMaxPower, at) - unit.PowerByStep("stop_gap", limits.StopGap, at) * stop;
        Require(DataKeys.StopPower, before + new Before(held) <= maxBefore);
    }

    /// <summary>Zero unless the study counts reserve against these limits.</summary>
    private static Expr HeldForProducts(Component plant, Direction direction)
    {
        if (plant.Context.Study.Get("ramp_limits_reserve") is not TruthValue { IsTrue: true })
            return 0;
        Expr held = ReserveProducts.Held(plant, direction);
        return held.IsZero ? held : plant.Define(direction == Direction.Up ? "held_up" : "held_down", ModelUnits.Power, held);
    }

    /// <summary>Adds the row of one of the commitment's attributes, under its name and at its place.</summary>
    private void Require(string attribute, Relation relation) =>
        unit.Plant.AddRequirement(Role.Bound, attribute, ModelUnits.Power, relation, at: unit.SpanOf(attribute));

    /// <summary>A stop needs the capacity that was spare in the step before to cover the gap to the shut-down limit.</summary>
    private void LimitBeforeStop(VariableRef aboveMin, Expr range, Expr startGap, Expr stopGap)
    {
        // A unit that stays on for two steps or more never starts in the step before it stops, so one row takes both gaps.
        Expr lostToStart = limits.StaysOnForTwoSteps ? startGap * start : 0;
        VariableRef spare = unit.Plant.Define("spare", ModelUnits.Power, range * on - lostToStart - aboveMin - reserve);
        unit.Remember(spare, initial: limits.IsInitiallyOn ? limits.PreviousMaxPower(0) - limits.InitialPower : 0);
        Require(DataKeys.StopPower, stopGap * stop <= new Before(spare));
    }

    private void LimitRise(VariableRef aboveMin, double[] rise)
    {
        // A unit that begins below its minimum has a negative output above it, which a stop raises to zero.
        double initiallyBelowMin = limits.IsInitiallyOn ? Math.Max(0, limits.PreviousMinPower(0) - limits.InitialPower) : 0;
        TextSpan at = unit.SpanOf(DataKeys.RampUp);
        Expr maxRise = unit.PowerByStep("rise", t => rise[t], at) * on;
        maxRise += unit.PowerByStep("start_rise", t => limits.StartLimit(t) - limits.MinPower[t] - rise[t], at) * start;
        maxRise += unit.PowerByStep("below_min", t => t == 0 ? initiallyBelowMin : 0, at) * stop;
        Require(DataKeys.RampUp, aboveMin + reserve - new Before(aboveMin) <= maxRise);
    }

    private void LimitFall(VariableRef aboveMin, double[] fall)
    {
        TextSpan at = unit.SpanOf(DataKeys.RampDown);
        Expr maxFall = unit.PowerByStep("fall", t => fall[t], at) * new Before(on);
        maxFall += unit.PowerByStep("stop_fall", t => limits.StopLimit(t) - limits.PreviousMinPower(t) - fall[t], at) * stop;
        Require(DataKeys.RampDown, new Before(aboveMin) - aboveMin + downwardReserve <= maxFall);
    }

    /// <summary>Without a ramp, the output may move by all that it can be.</summary>
    private Expr PlainRamp(string attribute)
    {
        double[]? ramp = limits.Ramp(attribute);
        return unit.PowerByStep(attribute, t => ramp?[t] ?? limits.MaxPowerAround(t), unit.SpanOf(attribute));
    }
}
