using System.Diagnostics;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>
/// A unit's starts and stops: how they follow from its status, its minimum up and down times, and their costs. The minimum times are
/// the turn-on and turn-off inequalities of Rajan and Takriti (2005).
/// </summary>
/// <remarks>
/// Like units are counted together. Counts that keep the sums of those inequalities can always be dealt out to the units: stop the one
/// that has run longest, and start the one that has stood longest. That does not hold for cold starts, so a unit with those is alone.
/// </remarks>
internal sealed class Switching
{
    private readonly SwitchedUnit unit;
    private readonly Component plant;
    private readonly Expr count;

    private Switching(SwitchedUnit unit, VariableRef on)
    {
        this.unit = unit;
        plant = unit.Plant;
        count = IsAlone ? 1 : plant.Scalar("count", unit.Count, ModelUnits.Plain, unit.SpanOf(MachineKeys.Count));
        On = on;
        Start = AddEvent(Role.Start, ResultColumns.Start);
        Stop = AddEvent(Role.Stop, ResultColumns.Stop);
    }

    public VariableRef On { get; }

    public VariableRef Start { get; }

    public VariableRef Stop { get; }

    private bool IsAlone => unit.Count == 1;

    private TextSpan At => unit.Commitment.Site.Span;

    public static Switching Add(SwitchedUnit unit, VariableRef on)
    {
        var switching = new Switching(unit, on);
        switching.Formulate();
        return switching;
    }

    /// <summary>Gives the results the starts and stops.</summary>
    public void Report()
    {
        plant.AddResult(ResultColumns.Start, ModelUnits.Plain, Start);
        plant.AddResult(ResultColumns.Stop, ModelUnits.Plain, Stop);
    }

    private VariableRef AddEvent(Role role, string name) =>
        IsAlone ? plant.AddBinary(role, name, At) : plant.AddVariable(role, name, ModelUnits.Plain, at: At);

    private void Formulate()
    {
        Expr minUp = unit.Attribute(DataKeys.MinUp);
        Expr minDown = unit.Attribute(DataKeys.MinDown);
        ColdStart[] coldStarts = Array.ConvertAll(unit.Commitment.ChildrenOf(Kinds.ColdStart), DeclareColdStart);
        Debug.Assert(IsAlone || coldStarts.Length == 0, "Units with cold starts cannot be counted together.");
        RememberHistory(minUp, minDown, coldStarts);

        Relation followsStatus = (On - new Before(On)).EqualTo(Start - Stop);
        plant.AddPhysics(Role.Other, "switch", ModelUnits.Plain, followsStatus, at: At);
        Expr recentStarts = minUp.IsZero ? Start : new Within(Start, minUp);
        Expr recentStops = minDown.IsZero ? Stop : new Within(Stop, minDown);
        AddMinimumTime(DataKeys.MinUp, minUp, recentStarts <= On);
        AddMinimumTime(DataKeys.MinDown, minDown, recentStops + On <= count);

        // Among several units, those that have switched lately are others than those that are held.
        HoldInitialStatus(othersOn: IsAlone ? 0 : recentStarts, othersOff: IsAlone ? 0 : recentStops);
        if (!IsAlone && plant.Context.KeepsIntegers && MaySwapForFree())
            ForbidSwaps();
        AddCosts(coldStarts, recentStops);
    }

    /// <summary>Stopping one unit and starting another gains nothing, so a cost rules it out, if every step's cost counts.</summary>
    private bool MaySwapForFree()
    {
        bool IsAlwaysPaid(string cost) => unit.Commitment.Get(cost) is Data { Lowest: > 0 };
        return plant.Context.Study.Has("risk") || !(IsAlwaysPaid(DataKeys.StartCost) || IsAlwaysPaid(DataKeys.StopCost));
    }

    /// <summary>The starts and stops are then the changes in the count, and so integer.</summary>
    private void ForbidSwaps()
    {
        VariableRef isRising = plant.AddBinary(Role.Other, "rising", At);
        plant.AddPhysics(Role.Other, "only_starts", ModelUnits.Plain, Stop <= count * (1 - isRising), at: At);
        plant.AddPhysics(Role.Other, "only_stops", ModelUnits.Plain, Start <= count * isRising, at: At);
    }

    private ColdStart DeclareColdStart(Entity entity) => new(entity, plant.DataOf(entity, "off_for", ModelUnits.Hours, perStep: false));

    private void RememberHistory(Expr minUp, Expr minDown, ColdStart[] coldStarts)
    {
        unit.Remember(On, initial: unit.InitiallyOn);
        if (!minUp.IsZero)
            unit.Remember(Start, initial: 0, minUp);

        Expr stopsMatterFor = minDown;
        if (coldStarts is [.., var coldest])
            stopsMatterFor = minDown.IsZero ? coldest.OffFor : new Maximum(minDown, coldest.OffFor);
        if (!stopsMatterFor.IsZero)
            unit.Remember(Stop, initial: 0, stopsMatterFor);
    }

    /// <summary>
    /// Without a minimum time, the row only keeps a start and a stop out of one step, and no change to the case relaxes it.
    /// </summary>
    private void AddMinimumTime(string attribute, Expr time, Relation relation)
    {
        RowKind kind = time.IsZero ? RowKind.Physics : RowKind.Requirement;
        plant.AddRow(kind, Role.Other, attribute, ModelUnits.Plain, relation, at: unit.SpanOf(attribute));
    }

    /// <summary>Keeps the status from before the horizon until its minimum time is over. An outage ends the time to stay on.</summary>
    private void HoldInitialStatus(Expr othersOn, Expr othersOff)
    {
        TextSpan at = unit.SpanOf(DataKeys.InitialTime);
        double[] mustStayOn = SoonAfterInitialSwitch(unit.Commitment.Number(DataKeys.MinUp));
        Expr heldOn = plant.ByStep("held", mustStayOn.Zip(unit.KeptOn, (isSoon, kept) => isSoon * kept), ModelUnits.Plain, at);
        if (!heldOn.IsZero)
            plant.AddLimit("initial_time", ModelUnits.Plain, On >= heldOn + othersOn, at: at);

        int initiallyOff = unit.Count - unit.InitiallyOn;
        double[] mustStayOff = SoonAfterInitialSwitch(unit.Commitment.Number(DataKeys.MinDown));
        Expr heldOff = plant.ByStep("held", mustStayOff.Select(isSoon => isSoon * initiallyOff), ModelUnits.Plain, at);
        if (!heldOff.IsZero)
            plant.AddLimit(
                heldOn.IsZero ? "initial_time" : "initial_time_off",
                ModelUnits.Plain,
                On <= count - heldOff - othersOff,
                at: at
            );
    }

    private double[] SoonAfterInitialSwitch(double? time) => SwitchedUnit.SoonAfterInitialSwitch(plant.Context, unit.Commitment, time);

    /// <summary>Every start pays the warm cost. For each colder class that it falls in, it also pays the step up to that class.</summary>
    /// <param name="recentStops">The stops within the minimum down time, which no start can follow.</param>
    private void AddCosts(ColdStart[] coldStarts, Expr recentStops)
    {
        Expr warmerCost = unit.Attribute(DataKeys.StartCost);
        plant.AddCost(CostHeadings.Start, warmerCost * Start);
        plant.AddCost(CostHeadings.Stop, unit.Attribute(DataKeys.StopCost) * Stop);
        foreach (var (entity, offFor) in coldStarts)
        {
            TextSpan at = entity.Site.Span;
            TextSpan costAt = entity.SiteOf(DataKeys.Cost).Span;
            DataRef cost = plant.Data("cold_cost", (Data)entity.Get(DataKeys.Cost)!, ModelUnits.Money, perStep: true, costAt);
            VariableRef isCold = plant.AddVariable(Role.Other, "cold", ModelUnits.Plain, at: at);

            // A start is cold unless the unit stopped lately, within the horizon or before it.
            Expr stoppedBeforeHorizon = StillWarm(entity.Number("off_for"));
            bool outlastsMinDown = entity.Number("off_for") > (unit.Commitment.Number(DataKeys.MinDown) ?? 0);
            Expr stoppedLately = outlastsMinDown ? new Within(Stop, offFor) - recentStops : 0;
            plant.AddPhysics(Role.Other, "cold_start", ModelUnits.Plain, isCold >= Start - stoppedLately - stoppedBeforeHorizon, at: at);
            plant.AddCost(CostHeadings.Start, (cost - warmerCost) * isCold);
            warmerCost = cost;
        }
    }

    /// <summary>1 in the steps in which a unit that was off before the horizon has been so for less than a time.</summary>
    private Expr StillWarm(double? time)
    {
        if (unit.InitiallyOn > 0)
            return 0;
        return plant.ByStep("still_warm", SoonAfterInitialSwitch(time), ModelUnits.Plain, unit.SpanOf(DataKeys.InitialTime));
    }

    private sealed record ColdStart(Entity Entity, DataRef OffFor);
}
