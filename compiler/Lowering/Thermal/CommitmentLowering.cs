using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>
/// A thermal unit that may be off, with binaries for being on, starting and stopping. Output is counted above the minimum, and each
/// limit is tightened by the starts and stops around it, so that the LP relaxation is close to the hull of the unit's schedules.
/// </summary>
internal sealed class CommitmentLowering
{
    /// <summary>The attributes that the audit checks a schedule against.</summary>
    private static readonly string[] AuditedAttributes =
    [
        DataKeys.MinUp,
        DataKeys.MinDown,
        DataKeys.RampUp,
        DataKeys.RampDown,
        DataKeys.StartPower,
        DataKeys.StopPower,
        DataKeys.InitialPower,
        DataKeys.InitialTime,
    ];

    private readonly Component plant;
    private readonly CommittedUnit unit;
    private readonly UnitLimits limits;
    private readonly bool isInteger;

    /// <summary>Whether the study follows the unit from step to step.</summary>
    private readonly bool isChronological;
    private readonly bool usesTightFormulation;

    public CommitmentLowering(Component plant, Entity commitment)
    {
        this.plant = plant;
        unit = new CommittedUnit(plant, commitment);
        limits = unit.Limits;
        isInteger = Context.KeepsIntegers;
        isChronological = unit.IsChronological;
        usesTightFormulation = Context.Study.Option("formulation") != "plain";
    }

    private LoweringContext Context => plant.Context;

    private Data StatedMinPower => BoundBinder.Tightest(plant.BoundsOf(ResultColumns.Power), upper: false) ?? Quantity.Zero;

    private Data StatedMaxPower => PlantPhysics.Limit(plant.Entity, ResultColumns.Power)!;

    /// <summary>Returns the power.</summary>
    public VariableRef Lower()
    {
        if (!isInteger)
            ExplainRelaxation();
        else if (!isChronological)
            plant.Explain("commitment", "without its minimum times, ramps, starts and stops", "load blocks have no order");
        CommitmentNotices.Add(unit);

        VariableRef on = plant.AddBinary(Role.On, ResultColumns.On, unit.Commitment.Site.Span);
        Expr minPower = plant.ByStep(DataKeys.MinPower, limits.MinPower, ModelUnits.Power, unit.BoundsSpan);
        Expr range = unit.PowerByStep("power_range", t => limits.MaxPower[t] - limits.MinPower[t], unit.BoundsSpan);
        Switching? switching = isChronological ? Switching.Add(unit, on) : null;

        CostTier[] tiers = CostTier.Declare(plant);
        VariableRef aboveMin = tiers is [var only] ? AddOneTier(only, minPower, on) : AddTiers(tiers, on, switching);
        VariableRef power = ThermalOutput.DefinePower(plant, minPower * on + aboveMin, on);
        ReportStatus(on, switching);
        LimitStatus(on);
        plant.AddCost(CostHeadings.NoLoad, unit.Attribute(DataKeys.NoLoadCost) * Expr.Hours * on);

        Expr reserve = Context.KeepsReserve(plant.Entity) ? OfferReserve(on, power, headroom: range * on - aboveMin) : 0;
        if (switching is null || !usesTightFormulation)
            plant.AddLimit("max_power", ModelUnits.Power, aboveMin + reserve <= range * on, at: unit.BoundsSpan);
        if (switching is not null)
        {
            var ramping = new Ramping(unit, switching, reserve);
            if (usesTightFormulation)
                ramping.AddTight(aboveMin, range, hasTiers: tiers.Length > 1);
            else
                ramping.AddPlain(power);
        }
        KeepForAudit();
        return power;
    }

    private void ExplainRelaxation()
    {
        const string Reason = "only a commitment study keeps a unit wholly on or off";
        if (isChronological)
        {
            plant.Explain("commitment", "relaxed", Reason);
            return;
        }
        string why = Context.Horizon.HasBlocks
            ? "load blocks have no order"
            : $"steps are longer than {SwitchedUnit.MaxChronologicalStepHours} h";
        plant.Explain("commitment", "relaxed, without its minimum times, ramps, starts and stops", $"{Reason}, and {why}");
    }

    /// <summary>Returns the output above the minimum.</summary>
    private VariableRef AddOneTier(CostTier tier, Expr minPower, VariableRef on)
    {
        VariableRef aboveMin = plant.AddVariable(Role.PowerAboveMinimum, "above_min", ModelUnits.Power, at: unit.BoundsSpan);
        plant.AddCost(CostHeadings.Thermal, tier.Price * Expr.Hours * (minPower * on + aboveMin));
        return aboveMin;
    }

    /// <summary>Each tier has its own part of the minimum and of the range above it. Returns all the output above the minimum.</summary>
    private VariableRef AddTiers(CostTier[] tiers, VariableRef on, Switching? switching)
    {
        TextSpan at = unit.BoundsSpan;
        Expr total = 0;
        foreach (var (k, tier) in tiers.Index())
        {
            double Min(int t) => tier.PartOf(limits.MinPower[t]);
            double Max(int t) => tier.PartOf(limits.MaxPower[t]);
            double AtStart(int t) => tier.PartOf(Math.Max(limits.MinPower[t], limits.StartLimit(t)));

            // One column stands for the unit in a diagnosis.
            Role role = k == 0 ? Role.PowerAboveMinimum : Role.Other;
            VariableRef aboveMin = plant.AddVariable(role, "above_min", ModelUnits.Power, at: at);
            Expr minPower = unit.PowerByStep("tier_min", Min, at);
            plant.AddCost(CostHeadings.Thermal, tier.Price * Expr.Hours * (minPower * on + aboveMin));

            Expr limit = unit.PowerByStep("tier_range", t => Max(t) - Min(t), at) * on;
            if (switching is not null && usesTightFormulation)
                limit -= unit.PowerByStep("tier_start_gap", t => Max(t) - AtStart(t), at) * switching.Start;
            plant.AddPhysics(Role.Other, "tier", ModelUnits.Power, aboveMin <= limit, at: at);
            total += aboveMin;
        }
        return plant.Define("all_above_min", ModelUnits.Power, total);
    }

    private void ReportStatus(VariableRef on, Switching? switching)
    {
        plant.AddResult(ResultColumns.On, ModelUnits.Plain, on);
        switching?.Report();
    }

    /// <summary>When the unit must be off, and when it must run.</summary>
    private void LimitStatus(VariableRef on)
    {
        foreach (Bound bound in plant.BoundsOf(ResultColumns.On))
            BoundLowering.Apply(plant, bound, on, When.EveryStep);
        plant.StopOutOfService("on", ModelUnits.Plain, on);

        TextSpan at = plant.SpanOf("availability");
        Expr unavailable = plant.ByStep("unavailable", limits.Steps.Select(t => limits.IsUnavailable(t) ? 1.0 : 0), ModelUnits.Plain, at);
        if (!unavailable.IsZero)
            plant.AddLimit("availability", ModelUnits.Plain, on <= 1 - unavailable, at: at);
        if (!unit.MustRun)
            return;
        Expr canRun = CanRunByOutcome() ?? 1 - unavailable;
        plant.AddLimit("must_run", ModelUnits.Plain, on >= plant.InService * canRun, at: unit.SpanOf(DataKeys.MustRun));
    }

    /// <summary>1 where its maximum is no less than its minimum; null if that does not depend on the outcome.</summary>
    private DataRef? CanRunByOutcome()
    {
        Data canRun = Series.Combine(StatedMinPower, StatedMaxPower, default, (min, max) => Comparison.Order(min, max) > 0 ? 0 : 1);
        return canRun is RandomData ? plant.Data("can_run", canRun, ModelUnits.Plain, perStep: true, unit.BoundsSpan) : null;
    }

    /// <summary>Offers the unit's headroom or, if ramps limit its reserve, a decision. Returns that decision, or else zero.</summary>
    private Expr OfferReserve(VariableRef on, VariableRef power, Expr headroom)
    {
        Expr limited = DoRampsLimitReserve() ? plant.AddVariable(Role.Other, ResultColumns.Reserve, ModelUnits.Power) : 0;

        // The coefficients know only the greatest maximum, before outages and fuels.
        Data? capacity = Derating.Capacity(plant) ?? StatedMaxPower as RandomData;
        if (capacity is not null)
        {
            headroom = ReserveLowering.Capacity(plant, capacity) * on - power;
            if (!limited.IsZero)
                plant.AddPhysics(Role.Other, "reserve", ModelUnits.Power, limited <= headroom);
        }
        ReserveLowering.Offer(plant, limited.IsZero ? headroom : limited);
        return limited;
    }

    private bool DoRampsLimitReserve()
    {
        if (!isChronological || Context.Study.Get("ramp_limits_reserve") is not TruthValue { IsTrue: true })
            return false;
        return limits.BindingRise() is not null
            || limits.IsEverBelowMaxPower(limits.StartLimit)
            || limits.IsEverBelowMaxPower(limits.StopLimit);
    }

    private void KeepForAudit()
    {
        unit.KeepForAudit(AuditedAttributes);
        unit.KeepForAudit(DataKeys.MinPower, StatedMinPower, ModelUnits.Power);
        unit.KeepForAudit(DataKeys.MaxPower, StatedMaxPower, ModelUnits.Power);
        if (unit.MustRun)
            plant.Record.Data[DataKeys.Commitment(DataKeys.MustRun)] = new Datum(Profile.Constant(1));
    }
}
