using HydroDsl.Compiler.Evaluation.Clocks;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>Options that a call of <c>by_time</c> may lack.</summary>
/// <param name="When">When they are right, as the start of a sentence.</param>
/// <param name="Text">As the case would add them.</param>
/// <param name="Options">The call's options with them.</param>
internal sealed record Proposal(string When, string Text, TimedOptions Options)
{
    private const string HoldText = "gaps = \"hold\"";

    /// <summary>A time of day in UTC from this one on is midnight somewhere in Europe.</summary>
    private const long EarliestMidnight = 21 * Stamp.Hour;

    public static Proposal Hold(TimedOptions options, bool hasWeekdaysOnly)
    {
        string finding = hasWeekdaysOnly ? "The table has weekdays only. " : "";
        TimedOptions holding = options with { Gaps = new Values.TextValue("hold") };
        return new Proposal(finding + "To let each value hold until the next one", HoldText, holding);
    }

    public static Proposal LocalClock(TimedOptions options)
    {
        const string Condition = "If the table's clock changes for summer time, and its rows are to stay at their local hours";
        return new Proposal(Condition, "clock = \"local\"", options with { Clock = ClockRule.Local });
    }

    public static Proposal ByEnds(TimedOptions options, long length) =>
        new("If a timestamp marks the end of its interval", $"shift = {Stamp.Span(-length)}", options with { Shift = -length });

    /// <summary>For rows that come once an hour, a day, a week or a month, but not at its start. Null for any others.</summary>
    public static Proposal? ByCalendar(TimedRows rows, Placement placement, TimedOptions options)
    {
        Stamp[] stamps = placement.Stamps;
        if (options.Shift is not null || options.Per is not null || stamps[0].HasEnd || placement.IsByStage)
            return null;
        bool isOffMidnight = Array.Exists(stamps, stamp => stamp.Written % Stamp.Day != 0);
        bool isOffMonth = isOffMidnight || Array.Exists(stamps, stamp => Stamp.Time(stamp.Written).Day != 1);
        Proposal? proposal = placement.Spacing switch
        {
            null => Per("day", new Period(Stamp.Day), options),
            { Months: 1 } or { Ticks: >= 28 * Stamp.Day and <= 31 * Stamp.Day } when isOffMonth => Per("month", new Period(0, 1), options),
            { Months: 12 } when isOffMidnight || Stamp.Time(stamps[0].Written).Day != 1 => Per("year", new Period(0, 12), options),
            { Ticks: Stamp.Day } when isOffMidnight => Per("day", new Period(Stamp.Day), options),
            { Ticks: Stamp.Week } when isOffMidnight => Per("week", new Period(Stamp.Week), options),
            { Ticks: Stamp.Hour } when stamps[0].Written % Stamp.Hour != 0 => Per("hour", new Period(Stamp.Hour), options),
            _ => null,
        };
        long earliest = stamps.Min(stamp => stamp.Written % Stamp.Day);
        if (proposal is null || earliest < EarliestMidnight || rows.StampOf(0) is not { HasOffset: true, Offset: 0 })
            return proposal;

        long shift = Stamp.Day - earliest;
        string text = $"shift = {Stamp.Span(shift)}, {proposal.Text}";
        return new Proposal("If the timestamps are local midnights written in UTC", text, proposal.Options with { Shift = shift });
    }

    public Proposal Holding() =>
        new($"{When}, and each value holds until the next one", $"{Text}, {HoldText}", Hold(Options, hasWeekdaysOnly: false).Options);

    /// <summary>The remedy ends with the whole call, from which an editor makes its quick fix.</summary>
    public string Remedy(TimedCall call) => $"{When}, write: {call.With(Text)}";

    private static Proposal Per(string name, Period period, TimedOptions options)
    {
        string unit = name == "hour" ? "h" : name;
        return new Proposal($"If each value is for the whole {name} of its timestamp", $"per = 1 {unit}", options with { Per = period });
    }
}
