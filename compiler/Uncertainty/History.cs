using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>Records of equal length, lined up with the horizon: by the calendar if they have a start, and otherwise from stage 1.</summary>
/// <param name="Start">The month of the first value, counted from the year 0.</param>
/// <param name="Period">The number of values in a year.</param>
internal sealed record History(HistoricalRecord[] Records, int? Start, int Period)
{
    public const int MonthsPerYear = 12;

    public int Length => Records[0].Values.Length;

    public int FirstSeason => (Start ?? 0) % MonthsPerYear;

    public static int MonthOf(DateTime time) => MonthsPerYear * time.Year + time.Month - 1;

    /// <summary>Null after an error.</summary>
    public static History? Bind(Entity scenarios, Timeline? timeline)
    {
        bool TakesPenalty(Slot slot) => scenarios.Variant == ScenarioVariants.Par && slot.Attribute == DataKeys.Inflow;
        HistoricalRecord?[] read =
        [
            .. Overrides.Settings(scenarios).Select(given => HistoricalRecord.Read(given, TakesPenalty(given.Slot))),
        ];
        if (scenarios.Body.Content.Count == 0 && !scenarios.Body.IsIncomplete)
            scenarios.Site.Report(Problems.MissingAttribute("set of scenarios", "a record", "Upper.inflow = history.UPPER"));
        if (timeline is null || read.Length == 0 || read.Contains(null) || scenarios.MayHave("start") || scenarios.HasFaultyValue())
            return null;

        HistoricalRecord[] records = read!;
        int? start = scenarios.Get("start") is MomentValue day ? MonthOf(day.Moment) : null;
        if (CheckAlignment(scenarios, records, hasStart: start is not null, timeline) is not null)
            return null;
        return new History(records, start, (int?)scenarios.Number("period") ?? MonthsPerYear);
    }

    /// <summary>The month in which the horizon starts, counted as <see cref="Start"/> is; 0 for records without a start.</summary>
    public int FirstMonthOf(Timeline timeline) => Start is null ? 0 : MonthOf(timeline.TimeAt(0));

    /// <summary>Null if the records line up with each other and with the horizon.</summary>
    private static ErrorValue? CheckAlignment(Entity scenarios, HistoricalRecord[] records, bool hasStart, Timeline timeline)
    {
        int length = records[0].Values.Length;
        if (Array.Find(records, record => record.Values.Length != length) is { } other)
            return other.Site.Report(Problems.UnequalLists(length, other.Values.Length));
        if (hasStart && scenarios.Has("period"))
        {
            const string Message = "Records with a 'start' are monthly, and have no other period.";
            return scenarios.SiteOf("period").Report(Problems.Conflict(Message, "Remove one of the two."));
        }
        if (hasStart && timeline.Start is null)
            return scenarios.SiteOf("start").Report(Problems.NeedsStart("A record with a 'start'"));
        if (!hasStart && timeline.Start is not null && !scenarios.Has("period"))
        {
            const string Subject = "history, to line up with the horizon's dates,";
            return scenarios.Site.Report(Problems.MissingAttribute(Subject, "start", "start = 1931-01-01"));
        }
        return null;
    }
}
