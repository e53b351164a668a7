using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Temporal;

/// <summary>Reads the <c>per</c> and <c>during</c> of a total or an average, and lays its windows on the horizon.</summary>
internal sealed class WindowBinder(Horizon horizon, Site site)
{
    private const int HoursPerDay = 24;
    private const int DaysPerWeek = 7;
    private const int MonthsPerYear = 12;

    private static readonly TimeWindow Always = new(double.NegativeInfinity, double.PositiveInfinity);

    private readonly Timeline timeline = horizon.Timeline;
    private readonly Periods periods = new(horizon, bySteps: true);
    private bool includesLastDay;

    private double End => timeline.Edges[^1];

    /// <summary>Null after an error.</summary>
    public TimeOptions? Bind(Expression? per, Expression? during)
    {
        TimeWindow[]? spans = during is null ? [new TimeWindow(0, End)] : SpansOf(during);
        string? word = per is NameExpression { Name: "stage" or "horizon" } name ? name.Name : null;
        bool repeats = per is not null && word != "horizon";
        double[]? cuts = (repeats, word) switch
        {
            (false, _) => [Always.From, Always.To],
            (true, "stage") => timeline.Edges,
            _ => CutsOf(per!),
        };
        if (spans is null || cuts is null)
            return null;

        IEnumerable<TimeWindow> limits = during is null && repeats ? [Always] : spans;
        IEnumerable<TimeWindow?> clipped = limits.SelectMany(span =>
            cuts.Zip(cuts.Skip(1), (from, to) => TimeWindow.Clip(from, to, span, End))
        );
        TimeWindow[] windows = [.. clipped.OfType<TimeWindow>()];
        site.Workspace.Charge(periods.Count + cuts.Length * spans.Length, site);
        if (!FitPeriods(windows))
            return null;
        return new TimeOptions
        {
            Windows = windows,
            IsByStage = word == "stage" && during is null,
            Repeats = repeats || spans.Length > 1,
            IncludesLastDay = includesLastDay,
        };
    }

    /// <summary>
    /// One state can serve only one window at a time, so no two may close in one period. A window that the horizon's end cuts is let
    /// off: the lowering leaves it open if it must.
    /// </summary>
    private bool FitPeriods(TimeWindow[] windows)
    {
        foreach (var (earlier, later) in windows.Zip(windows.Skip(1)))
        {
            if (later.From < earlier.To - Timeline.Tolerance)
            {
                site.ReportConflict("The ranges of 'during' overlap, or are out of order.", "Give them apart, the earliest first.");
                return false;
            }
            if (periods.Before(earlier.To) == periods.Before(later.To) && !later.GoesOn)
            {
                RefuseAsTooShort();
                return false;
            }
        }
        return true;
    }

    private void RefuseAsTooShort()
    {
        if (horizon.HasBlocks)
            site.ReportConflict(
                "These windows are shorter than a stage, and load blocks have no order.",
                "Give the horizon a 'resolution'."
            );
        else
            site.ReportConflict("These windows are shorter than a step.", "Use longer ones, or give the horizon a finer 'resolution'.");
    }

    /// <summary>The hours at which windows begin, from the last before the horizon to the first after it; null after an error.</summary>
    private double[]? CutsOf(Expression per)
    {
        Site perSite = site.At(per.Span);
        Value value = Evaluator.Evaluate(per, site.Scope);
        if (value is Quantity { Number: > 0 } length)
        {
            Dimension dimension = length.Measure.Dimension;
            if (dimension == ModelUnits.Hours.Dimension)
                return CutsByHours(ModelUnits.Hours.Express(length.Number), per);
            double months = dimension == ModelUnits.Years.Dimension ? MonthsPerYear * length.Number : length.Number;
            bool isCalendarSpan = dimension == ModelUnits.Years.Dimension || dimension == ModelUnits.Months.Dimension;
            if (isCalendarSpan && double.IsInteger(months))
                return CutsByMonths(months, perSite);
        }
        const string Remedy = "Write per = stage, or a length such as 6 h, 1 day, 1 week, 1 month or 1 year.";
        perSite.Reject(value, "'per'", "stage or a length of time above 0, in whole months if it is in months or years", Remedy);
        return null;
    }

    private double[]? CutsByHours(double hours, Expression per)
    {
        if (End / hours > periods.Count + 1)
        {
            RefuseAsTooShort();
            return null;
        }
        double days = hours / HoursPerDay;
        string? written = (per as NumberExpression)?.Unit?.Unit?.Text;
        bool isInHours = written is "h" or "min" or "s";
        if (timeline.Start is null || !double.IsInteger(days) || isInHours)
            return [.. Enumerable.Range(0, (int)Math.Ceiling(End / hours) + 1).Select(k => k * hours)];

        // A week begins on Monday. Seven days that are written as such begin with the horizon.
        DateTime first = timeline.TimeAt(0).Date;
        if (days % DaysPerWeek == 0 && written != "day")
            first = first.AddDays(
                -Math.Min(((int)first.DayOfWeek + DaysPerWeek - 1) % DaysPerWeek, DateOnly.FromDateTime(first).DayNumber)
            );
        return CalendarCuts(first, day => days < (DateTime.MaxValue - day).TotalDays ? day.AddDays(days) : null);
    }

    /// <summary>Quarters, half years and years begin with the year. Any other number of months begins with the horizon's first.</summary>
    private double[]? CutsByMonths(double months, Site perSite)
    {
        if (timeline.Start is null)
        {
            perSite.Report(Problems.NeedsStart("A window of months or years"));
            return null;
        }
        DateTime start = timeline.TimeAt(0);
        int monthsIntoWindow = MonthsPerYear % months == 0 || months % MonthsPerYear == 0 ? (int)((start.Month - 1) % months) : 0;
        var first = new DateTime(start.Year, start.Month - monthsIntoWindow, 1);
        return CalendarCuts(first, month =>
            months < MonthsPerYear * (DateTime.MaxValue.Year - month.Year) ? month.AddMonths((int)months) : null
        );
    }

    /// <param name="next">Gives null beyond the calendar's end.</param>
    private double[] CalendarCuts(DateTime first, Func<DateTime, DateTime?> next)
    {
        List<double> cuts = [timeline.HourOf(first)];
        DateTime? moment = first;
        while (cuts[^1] < End - Timeline.Tolerance)
        {
            moment = next(moment!.Value);
            cuts.Add(moment is null ? double.PositiveInfinity : timeline.HourOf(moment.Value));
        }
        return [.. cuts];
    }

    /// <summary>Null after an error.</summary>
    private TimeWindow[]? SpansOf(Expression during)
    {
        List<TimeWindow> spans = [];
        foreach (Value item in Lists.ItemsOrSelf(Evaluator.Evaluate(during, site.Scope)))
        {
            Site itemSite = site.At(during.Span);
            TimeWindow? span = item is RangeValue { From: MomentValue from } dates
                ? DatesOf(from, dates.To, itemSite)
                : StagesOf(item, itemSite);
            if (span is null)
                return null;
            spans.Add(span.Value);
        }
        return [.. spans];
    }

    private TimeWindow? StagesOf(Value item, Site itemSite)
    {
        if (StageSet.Bind(item, itemSite, "'during'") is not StageSet set)
            return null;
        if (set.Stages.Length == 0)
            return new TimeWindow(End, End);
        double to = set.IsCutShort ? double.PositiveInfinity : timeline.Edges[set.Stages[^1] + 1];
        return new TimeWindow(timeline.Edges[set.Stages[0]], to);
    }

    /// <summary>A range of dates ends as its last day begins, unless that is the last day of a month.</summary>
    private TimeWindow? DatesOf(MomentValue from, Value? end, Site itemSite)
    {
        if (timeline.Start is null)
        {
            itemSite.Report(Problems.NeedsStart("A range of dates"));
            return null;
        }
        double start = timeline.HourOf(LocalTimes.Of(from, timeline.Clock!.Zone));
        if (end is null)
            return new TimeWindow(start, End);
        if (end is not MomentValue to || to.Moment < from.Moment)
        {
            itemSite.Reject(end, "The end of 'during'", "a date after its start", "Write it as in during = 2027-06-01 .. 2027-09-01.");
            return null;
        }
        DateTime last = LocalTimes.Of(to, timeline.Clock.Zone);
        bool endsMonth = to is DateValue && last.Day == DateTime.DaysInMonth(last.Year, last.Month) && last.Date < DateTime.MaxValue.Date;
        includesLastDay |= endsMonth;
        return new TimeWindow(start, timeline.HourOf(endsMonth ? last.AddDays(1) : last));
    }
}
