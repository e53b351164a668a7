using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>
/// A total or an average over windows. One running total serves them all, since it starts afresh in each. It is added up once in a
/// stage, unless a window ends inside one.
/// </summary>
internal sealed class WindowSum
{
    /// <summary>The time of a window that lies outside the horizon.</summary>
    private const double Never = -1;

    private readonly Component window;
    private readonly TimeOperation operation;
    private readonly Periods periods;
    private readonly WindowPlan plan;
    private readonly VariableRef operand;
    private readonly bool isIntegral;

    /// <summary>Whether the operand has one value for the stage, which counts once however many steps there are.</summary>
    private readonly bool countsOncePerStage;

    public WindowSum(Component window, TimeOperation operation)
    {
        this.window = window;
        this.operation = operation;
        periods = window.Context.Timing.PeriodsOf(operation);
        plan = new WindowPlan(Windows, periods);
        operand = TimeLowering.DefineOperand(window, operation);
        isIntegral = IsAverage || ModelUnits.IsRate(operation.OperandUnit.Dimension);
        countsOncePerStage = !isIntegral && window.Context.Timing.Of(operation.Operand.Terms, operation.Operand.Constant) != Pace.Step;
    }

    private TimeWindow[] Windows => operation.Options.Windows;

    private bool IsAverage => operation.Function == TimeFunction.Average;

    /// <summary>What one unit of the operand adds to the running total in an hour.</summary>
    private double PerHour => IsAverage ? 1 : ModelUnits.PerHour(operation.OperandUnit);

    public void Lower()
    {
        bool needsState = periods.AreSteps || !operation.Options.Repeats || Array.Exists(Windows, OutlastsItsStage);
        Expr continues = needsState ? Continues(DataKeys.Continues, period => plan.Open[period]) : 0;
        Expr amount = Amount(DataKeys.Counts, period => plan.Open[period]);
        bool isFree = window.Context.Case.General.Extents.Of(operation.Operand).Low < 0;
        var when = new When(periods.AreSteps);
        VariableRef soFar = RunningTotal.Accumulate(window, "so_far", SumUnit(), continues, amount, when, isFree).Value;

        Expr sum = soFar;
        if (plan.HasSharedPeriod)
            sum =
                (needsState ? Continues("closing_continues", plan.Judged) * new Before(soFar) : 0) + Amount("closing_counts", plan.Judged);
        if (IsAverage)
            sum = TimeLowering.ByPeriod(window, "per_hour", periods, OverWindowHours) * sum;
        Unit unit = operation.Variable.Unit;
        window.AddResult(ResultColumns.Value, unit, window.Define(ResultColumns.Value, unit, sum));

        if (Gate.IsGated(operation, window.Context.Timing))
            DeclareClosings();
        double[][] spans = [.. plan.Closing.Select(part => part?.Window).OfType<TimeWindow>().Select(span => new[] { span.From, span.To })];
        window.Record.Stated!.Windows = new StatedWindows(spans, isIntegral ? PerHour : null, IsAverage, countsOncePerStage);
        string pace = periods.AreSteps ? "in every step" : "once in a stage";
        window.Explain("states", needsState ? "1" : "0", $"it has {Phrase.Count(Windows.Length, "window")}, and is added up {pace}");
        AddNotices();
    }

    /// <summary>A single window keeps its value after it has closed.</summary>
    private double OverWindowHours(int period)
    {
        TimeWindow? span = !operation.Options.Repeats && Windows is [var only] ? only : plan.Judged(period).Window;
        return 1 / span?.Hours ?? 0;
    }

    private Unit SumUnit()
    {
        Unit unit = operation.OperandUnit;
        if (!IsAverage)
            return operation.Variable.Unit;
        string text = unit.Text.Length > 0 ? $"{unit.Text}*h" : "h";
        return new Unit(text, unit.Dimension * ModelUnits.Hours.Dimension, unit.Scale * ModelUnits.Hours.Scale);
    }

    private bool OutlastsItsStage(TimeWindow span)
    {
        var stages = new Periods(window.Context.Horizon, bySteps: false);
        return span.GoesOn || stages.After(span.From) != stages.Before(span.To);
    }

    private DataRef Continues(string name, Func<int, WindowPart> part) =>
        TimeLowering.ByPeriod(window, name, periods, period => part(period).Continues ? 1 : 0);

    /// <summary>What a period adds to a window.</summary>
    private Expr Amount(string name, Func<int, WindowPart> part)
    {
        var stages = new Periods(window.Context.Horizon, bySteps: false);
        double Share(int period) => countsOncePerStage && !stages.IsEdge(periods.Edges[period + 1]) ? 0 : part(period).Share;

        bool isWhole = Array.TrueForAll(periods.Map(Share), share => share == 1);
        Expr share = isWhole ? 1 : TimeLowering.ByPeriod(window, name, periods, Share);
        Expr inStep = isIntegral ? PerHour * Expr.Hours * operand : operand;
        return share * (periods.AreSteps || countsOncePerStage ? inStep : Expr.Sum(isIntegral ? inStep : window.OncePerStep * inStep));
    }

    /// <summary>Declares where windows close. A terminal policy whose window goes on takes over the last of them.</summary>
    private void DeclareClosings()
    {
        TimeLowering.ByPeriod(window, DataKeys.Holds, periods, period => plan.Closing[period] is null ? 0 : 1);
        EndKind kind = operation.Options.Repeats ? EndKind.RepeatedWindow : EndKind.Window;
        var at = window.Context.Locate(window.Span);
        if (Windows.Length == 0 && kind == EndKind.Window)
            window.AddEndCondition(new EndCondition(kind, Never, Never, at));

        foreach (
            TimeWindow span in Windows.Where(span =>
                kind == EndKind.Window || span.Hours > periods.Hours(periods.After(span.From)) || span.GoesOn
            )
        )
        {
            bool closesAtEnd = plan.Closing[^1]?.Window == span && span.To > periods.Edges[^1] - Timeline.Tolerance;
            window.AddEndCondition(
                new EndCondition(kind, span.From, span.To, at)
                {
                    IsCutShort = closesAtEnd && span.GoesOn && !IsAverage,
                    ZeroedAtEnd = closesAtEnd ? DataKeys.Holds : null,
                }
            );
        }
    }

    private void AddNotices()
    {
        const string Names = NoticeText.Names;
        void Say(string text) => window.Notice(window.Span, text);

        if (Windows.Length == 0)
            Say($"{Names} covers no time of this horizon, so what uses it never applies. Check its 'during', if one is meant.");
        if (Windows is [{ BeganEarlier: true } first, ..] && !IsAverage)
        {
            Say(
                $"The first window of {Names} began before the horizon, and counts only its last {Phrase.Number(first.Hours)} h. "
                    + "Its limit holds in full, so take off what is already used. Weeks begin on Monday; 7 day begins with the horizon."
            );
        }
        if (plan.LeavesLastOpen)
            Say($"The last {Phrase.Number(Windows[^1].Hours)} h of {Names} open a window that is never judged. End the horizon with one.");
        if (plan.HasSharedPeriod)
            Say($"Some steps lie in two windows of {Names}, and are shared between them by their hours. Shorter steps are exact.");
        if (operation.Options.IncludesLastDay)
            Say(
                $"The range of {Names} ends on the last day of a month, and is taken to include it. "
                    + "Other ranges end as their last day begins."
            );
    }
}
