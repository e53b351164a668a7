using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<CostLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A term of the objective that the case states. Part of it is paid in every step, and part once in a stage.</summary>
internal sealed class CostLowering() : KindLowering(Kinds.CostTerm, Phase.Constraints)
{
    /// <summary>As for discounting, when the horizon has no dates.</summary>
    private const double HoursPerYear = 365.25 * 24;

    public override void Lower(Component cost)
    {
        StatedCost stated = cost.Context.Case.General.Costs[cost.Entity];
        var (bySteps, byStages) = stated.IsRate ? (OverTime(cost.Context, stated.Sum), null) : ByPace(cost.Context, stated.Sum);

        Expr amount = 0;
        if (bySteps is not null)
        {
            cost.Record.Stated!.Terms = [];
            Expr sum = Read(cost, bySteps, stated.Unit, When.EveryStep, cost.Record.Stated.Terms);
            Expr money = (stated.IsRate ? PerHour(cost, stated.Unit) : cost.OncePerStep) * sum;
            cost.AddCost(heading: null, stated.IsRate ? Expr.Hours * money : money);
            amount = stated.IsRate ? StepHours(cost) * money : money;
        }
        if (byStages is not null)
        {
            cost.Record.Stated!.StageTerms = [];
            Expr once = Read(cost, byStages, stated.Unit, When.EveryStage, cost.Record.Stated.StageTerms);
            cost.AddCost(heading: null, once, When.EveryStage);
            amount += LastStep(cost) * once;
        }
        cost.AddResult(ResultColumns.Amount, ModelUnits.Money, amount);
    }

    public override void AddNotices(Component cost)
    {
        StatedCost stated = cost.Context.Case.General.Costs[cost.Entity];
        static bool HasLaterPrices(VariableTerm term) =>
            term.Variable.Pace == Pace.Horizon && term.Coefficient.Lowest != term.Coefficient.Highest;
        if (stated.IsRate || cost.Context.Horizon.Stages == 1 || !Array.Exists(stated.Sum.Terms, HasLaterPrices))
            return;
        cost.Notice(
            cost.Span,
            $"What is decided once is paid for once, so {NoticeText.Names} uses only the first stage's price. "
                + "For later prices to count, state it as money per time."
        );
    }

    /// <summary>An average is known only when its window closes, and is then paid for the whole window.</summary>
    private static LinearSum OverTime(LoweringContext context, LinearSum sum)
    {
        IEnumerable<VariableTerm> Weighted(VariableTerm term) =>
            TimeOperation.Of(term.Entity) is { IsKnownAtClose: true } window
                ? LinearSum.Scaled([term], TimeLowering.WindowOverPeriod(context, window))
                : [term];
        TimeOperation? shared = sum.Terms.Select(TimeOperation.ClosingOf).FirstOrDefault();
        Data ratio = shared is null ? new Quantity(1) : TimeLowering.WindowOverPeriod(context, shared);
        Data constant = sum.HasConstant
            ? Series.Combine(sum.Constant, ratio, sum.Constant.Measure, (rate, times) => rate * times)
            : sum.Constant;
        return new LinearSum([.. sum.Terms.SelectMany(Weighted)], constant);
    }

    /// <summary>Money is paid each time that its variable is decided. A constant goes with them, which are then all alike.</summary>
    private static (LinearSum? BySteps, LinearSum? ByStages) ByPace(LoweringContext context, LinearSum sum)
    {
        Data InStage(int stage) => context.StageSeries(context.ForEachStage(t => t == stage ? 1.0 : 0), ModelUnits.Plain);
        IEnumerable<VariableTerm> WhenDecided(VariableTerm term) =>
            context.Timing.Of(term) == Pace.Horizon
                ? LinearSum.Scaled([term], InStage(term.Variable.IsFinal ? context.Horizon.Stages - 1 : 0))
                : [term];

        Pace fastest = sum.Terms.Length > 0 ? sum.Terms.Max(context.Timing.Of) : context.Timing.Of([], sum.Constant);
        VariableTerm[] stepTerms = Array.FindAll(sum.Terms, term => context.Timing.Of(term) == Pace.Step);
        VariableTerm[] stageTerms = [.. sum.Terms.Where(term => context.Timing.Of(term) != Pace.Step).SelectMany(WhenDecided)];
        if (fastest == Pace.Step)
            return (sum with { Terms = stepTerms }, stageTerms.Length > 0 ? new LinearSum(stageTerms, Quantity.Zero) : null);

        Data constant = sum.Constant;
        if (fastest == Pace.Horizon && sum.HasConstant)
            constant = Series.Combine(
                constant,
                InStage(sum.Terms is [{ Variable.IsFinal: true }, ..] ? context.Horizon.Stages - 1 : 0),
                constant.Measure,
                (money, isPaid) => money * isPaid
            );
        return (null, new LinearSum(stageTerms, constant));
    }

    /// <summary>Each function of time counts only where it has a value.</summary>
    /// <param name="forAudit">Gets the terms.</param>
    private static Expr Read(Component cost, LinearSum sum, Unit unit, When when, List<StatedTerm> forAudit)
    {
        var reader = new SumReader(cost, unit, when.PerStep, cost.Span);
        string constantName = when.PerStep ? DataKeys.Constant : DataKeys.StageConstant;
        Expr total = TimeLowering.Constant(cost, constantName, sum.Constant, unit, when.PerStep);
        if (sum.HasConstant)
        {
            var whereAllCount = Gate.Of(cost, sum.Terms);
            total = whereAllCount.Holds * total;
            cost.Record.Stated!.Masks = whereAllCount.ForAudit;
        }
        foreach (IGrouping<TimeOperation?, VariableTerm> group in sum.Terms.GroupBy(term => TimeOperation.Of(term.Entity)))
        {
            VariableTerm[] terms = [.. group];
            var gate = Gate.Of(cost, terms);
            total += gate.Holds * reader.ReadAnyTime(terms);
            forAudit.AddRange(reader.ForAudit(terms).Select(term => term with { Masks = gate.ForAudit }));
        }
        if (!Array.Exists(sum.Terms, term => TimeOperation.Of(term.Entity) is not null))
            return total;

        // An earlier value is an incoming state, which the objective cannot hold.
        VariableRef paid = cost.AddVariable(Role.Other, "paid", unit, when, isFree: true);
        cost.AddPhysics(Role.Other, paid.Name, unit, paid.EqualTo(total), when);
        return paid;
    }

    /// <summary>How many of a rate's units of time an hour is. Months and years follow the calendar, if there is one.</summary>
    private static DataRef PerHour(Component cost, Unit rate)
    {
        Horizon horizon = cost.Context.Horizon;
        var periods = new Periods(horizon, bySteps: true);
        bool isMonthly = rate.Dimension.Month != 0;
        double InCalendar(int period)
        {
            double start = UnitsAt(horizon.Timeline, periods.Edges[period], isMonthly);
            return (UnitsAt(horizon.Timeline, periods.Edges[period + 1], isMonthly) - start) / periods.Hours(period);
        }

        if (!isMonthly && rate.Dimension.Year == 0)
            return cost.Scalar(DataKeys.PerHour, 1, ModelUnits.Plain, cost.Span);
        Data perHour = horizon.Timeline.Start is null
            ? new Quantity((isMonthly ? 12 : 1) / HoursPerYear)
            : periods.ToSeries(periods.Map(InCalendar));
        return cost.Data(DataKeys.PerHour, perHour, ModelUnits.Plain, perStep: true, cost.Span);
    }

    /// <summary>A moment in months or years since the start's year began.</summary>
    private static double UnitsAt(Timeline timeline, double hour, bool isMonthly)
    {
        DateTime time = timeline.TimeAt(hour);
        int years = time.Year - timeline.TimeAt(0).Year;
        var first = new DateTime(time.Year, isMonthly ? time.Month : 1, 1);
        int days = isMonthly ? DateTime.DaysInMonth(time.Year, time.Month) : new DateTime(time.Year, 12, 31).DayOfYear;
        double from = timeline.HourOf(first);
        double length = time.Year == DateTime.MaxValue.Year ? 24.0 * days : timeline.HourOf(first.AddDays(days)) - from;
        return (isMonthly ? 12 * years + time.Month - 1 : years) + (hour - from) / length;
    }

    /// <summary>As data, since an immediate cost function works out every step's results from one that is as long as the stage.</summary>
    private static Expr StepHours(Component cost) =>
        cost.ByStep("step_hours", cost.Context.Horizon.StepHours.SelectMany(steps => steps), ModelUnits.Hours, cost.Span);

    /// <summary>What is paid once in a stage is reported in its last step.</summary>
    private static Expr LastStep(Component cost)
    {
        double[][] stages = cost.Context.Horizon.StepHours;
        IEnumerable<double> isLast = stages.SelectMany(steps => steps.Select((_, k) => k == steps.Length - 1 ? 1.0 : 0));
        return cost.ByStep("last_step", isLast, ModelUnits.Plain, cost.Span);
    }
}
