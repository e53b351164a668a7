using HydroDsl.Compiler.Checking;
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
internal sealed class Switching
{
    private readonly CommittedUnit unit;
    private readonly Component plant;

    private Switching(CommittedUnit unit, VariableRef on)
    {
        this.unit = unit;
        plant = unit.Plant;
        On = on;
        Start = plant.AddBinary(Role.Start, ResultColumns.Start, unit.Commitment.Site.Span);
        Stop = plant.AddBinary(Role.Stop, ResultColumns.Stop, unit.Commitment.Site.Span);
    }

    public VariableRef On { get; }

    public VariableRef Start { get; }

    public VariableRef Stop { get; }

    private UnitLimits Limits => unit.Limits;

    public static Switching Add(CommittedUnit unit, VariableRef on)
    {
        var switching = new Switching(unit, on);
        switching.Formulate();
        return switching;
    }

    private void Formulate()
    {
        Expr minUp = unit.Attribute(DataKeys.MinUp);
        Expr minDown = unit.Attribute(DataKeys.MinDown);
        ColdStart[] coldStarts = Array.ConvertAll(unit.Commitment.ChildrenOf(Kinds.ColdStart), DeclareColdStart);
        RememberHistory(minUp, minDown, coldStarts);

        Relation followsStatus = (On - new Before(On)).EqualTo(Start - Stop);
        plant.AddPhysics(Role.Other, "switch", ModelUnits.Plain, followsStatus, at: unit.Commitment.Site.Span);
        Expr recentStarts = minUp.IsZero ? Start : new Within(Start, minUp);
        Expr recentStops = minDown.IsZero ? Stop : new Within(Stop, minDown);
        AddMinimumTime(DataKeys.MinUp, minUp, recentStarts <= On);
        AddMinimumTime(DataKeys.MinDown, minDown, recentStops + On <= 1);
        HoldInitialStatus();
        AddCosts(coldStarts, recentStops);
    }

    private ColdStart DeclareColdStart(Entity entity) => new(entity, plant.DataOf(entity, "off_for", ModelUnits.Hours, perStep: false));

    private void RememberHistory(Expr minUp, Expr minDown, ColdStart[] coldStarts)
    {
        unit.Remember(On, initial: Limits.IsInitiallyOn ? 1 : 0);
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

    /// <summary>Keeps the status that it had before the horizon until its minimum time is over.</summary>
    private void HoldInitialStatus()
    {
        string minimumTime = Limits.IsInitiallyOn ? DataKeys.MinUp : DataKeys.MinDown;
        double[] isHeld = Limits.SoonAfterInitialSwitch(unit.Commitment.Number(minimumTime));
        if (Limits.IsInitiallyOn)
        {
            // An outage ends the time that it must stay on.
            int firstOutage = Limits.Steps.FirstOrDefault(Limits.IsOut, isHeld.Length);
            isHeld.AsSpan(firstOutage).Clear();
        }

        TextSpan at = unit.SpanOf(DataKeys.InitialTime);
        Expr held = plant.ByStep("held", isHeld, ModelUnits.Plain, at);
        if (!held.IsZero)
            plant.AddLimit("initial_time", ModelUnits.Plain, Limits.IsInitiallyOn ? On >= held : On <= 1 - held, at: at);
    }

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
        if (Limits.IsInitiallyOn)
            return 0;
        return plant.ByStep("still_warm", Limits.SoonAfterInitialSwitch(time), ModelUnits.Plain, unit.SpanOf(DataKeys.InitialTime));
    }

    private sealed record ColdStart(Entity Entity, DataRef OffFor);
}
