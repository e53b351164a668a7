using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>
/// Says why a series' rows do not cover the horizon, and what to write. An option is suggested only after it has been tried.
/// </summary>
internal sealed class TimedAdvice(TimedCall call, TimedRows rows, TimedOptions options, Coverage coverage, Site site)
{
    private readonly Placement placement = coverage.Placement;
    private readonly Stamp[] stamps = coverage.Placement.Stamps;

    public Problem Explain(TimeFault fault, int k)
    {
        string start = Stamp.Show(placement.Start);
        string end = placement.Show(placement.End);
        string row = rows.Show(stamps[k]);
        string next = k + 1 < stamps.Length ? rows.Show(stamps[k + 1]) : "";
        string spacing = stamps[k].HasEnd ? Stamp.Span(stamps[k].Length) : placement.Spacing.ToString()!;
        string gap = Stamp.Show(stamps[k].Written + stamps[k].Length);
        Problem problem = fault switch
        {
            TimeFault.LateStart => Problems.BadTimes(
                $"The horizon starts at {start}, but the first timestamp is {row}.",
                "A timestamp marks the start of its interval. Add the missing rows, or start later."
            ),
            TimeFault.Repeat => Problems.BadTimes(
                $"A timestamp repeats: {rows.Show(stamps[k - 1])}, and {row}.",
                "Remove one of the rows."
            ),
            TimeFault.LoneRow => Problems.BadTimes(
                $"The only timestamp, {row}, does not say how long its value holds.",
                "Give a row for each interval of the horizon."
            ),
            TimeFault.Gap => Problems.BadTimes(
                $"The timestamps are {spacing} apart, but have a gap at {gap}: after {row} comes {next}.",
                "Add the missing rows."
            ),
            TimeFault.Uneven => Problems.BadTimes(
                $"The timestamps are {spacing} apart, but after {row} comes {next}.",
                "Space them evenly, each at the start of its interval."
            ),
            TimeFault.EarlyEnd => Problems.BadTimes(
                $"The timestamps, {spacing} apart, end with {row}, but the horizon runs to {end}.",
                "Add the missing rows, or end the horizon sooner."
            ),
            _ => EmptyValue(stamps[k]),
        };
        string? remedy = Tried(fault, k) ?? (fault == TimeFault.Repeat ? OfRepeat(k) : null);
        return remedy is null ? problem : problem with { Remedy = remedy };
    }

    private Problem EmptyValue(Stamp stamp)
    {
        Value item = rows.Items[rows.IsEmpty(stamp.Item) ? stamp.Item : stamp.Twin!.Value];
        Problem problem = CellReader.WhyEmpty((item as EmptyCell)?.Cell ?? ((TextValue)item).Cell!.Value);
        Stamp[] reached = stamps[Math.Max(0, coverage.First)..(coverage.Last + 1)];
        int others = reached.Count(other => other.Item != stamp.Item && rows.IsEmpty(other.Item));
        string more = others > 0 ? $" The horizon reaches {Phrase.Count(others, "more empty cell")}." : "";
        return problem with { Message = problem.Message + more, Remedy = FlawOf(item)?.Remedy ?? "Fill it in." };
    }

    private static CellFlaw? FlawOf(Value item) =>
        item is EmptyCell { Cell: var cell } && cell.Table.FlawAt(cell.Row, cell.Column) is { Shown: null } flaw ? flaw : null;

    private string? OfRepeat(int k)
    {
        if (call.Rows(rows.Items.Length) is not { } source)
            return null;
        var repeated = new RepeatedRows(call, source, rows.Written().Stamps, site);
        bool hasHours = (options.Hours ?? options.HoursEnding) is not null;
        return repeated.Remedy(stamps[k - 1].Item, stamps[k].Item, hasHours);
    }

    /// <summary>The first proposal with which the rows cover the horizon, alone or with their gaps held.</summary>
    private string? Tried(TimeFault fault, int k)
    {
        if (fault == TimeFault.EmptyValue && FlawOf(rows.Items[stamps[k].Item]) is not null)
            return null;
        Proposal[] proposals = [.. Proposals(fault, k)];
        Proposal? working = Array.Find(proposals, proposal => Works(proposal.Options));
        if (working is null && options.Gaps is null)
        {
            IEnumerable<Proposal> withoutGaps = proposals.Where(proposal => proposal.Options.Gaps is null);
            working = withoutGaps.Select(proposal => proposal.Holding()).FirstOrDefault(proposal => Works(proposal.Options));
        }
        return working?.Remedy(call);
    }

    private bool Works(TimedOptions tried)
    {
        site.Workspace.Charge(stamps.Length / 4, site);
        return rows.Cover(tried).Fault is null;
    }

    private IEnumerable<Proposal> Proposals(TimeFault fault, int k)
    {
        bool changesClock = stamps[0].Offset != stamps[^1].Offset;
        bool nearsSunday = Stamp.IsOnWeekend(stamps[k].Written + stamps[k].Length);
        bool missesAnHour = k + 1 < stamps.Length && stamps[k + 1].Start - stamps[k].End <= Stamp.Hour && nearsSunday;
        if (
            options.Clock is null
            && !placement.IsInZone
            && (fault == TimeFault.EarlyEnd ? changesClock : missesAnHour && ChangesOnAnySunday())
        )
            yield return Proposal.LocalClock(options);
        if (Proposal.ByCalendar(rows, placement, options) is { } calendar)
            yield return calendar;
        bool isOneRowLate = stamps[0].Start - placement.Start == stamps[0].Length && !stamps[0].HasEnd;
        if (isOneRowLate && options.Shift is null && placement.Spacing is { IsWithinDay: true })
            yield return Proposal.ByEnds(options, stamps[0].Length);
        if (options.Gaps is null && fault is TimeFault.Gap or TimeFault.Uneven or TimeFault.EarlyEnd or TimeFault.EmptyValue)
            yield return Proposal.Hold(options, HasWeekdaysOnly());
    }

    /// <summary>Whether more changes of the clock are found if any Sunday may have one.</summary>
    private bool ChangesOnAnySunday()
    {
        static int Changes(Stamp[] placed) => Enumerable.Range(1, placed.Length - 1).Count(k => placed[k].Offset != placed[k - 1].Offset);
        return Changes(rows.Cover(options with { Clock = ClockRule.Elapsed }).Placement.Stamps) > Changes(stamps);
    }

    private bool HasWeekdaysOnly() =>
        !Array.Exists(stamps, stamp => Stamp.IsOnWeekend(stamp.Written))
        && Array.Exists(stamps, stamp => Stamp.Time(stamp.Written).DayOfWeek == DayOfWeek.Friday)
        && placement.Spacing is { Months: 0, Ticks: <= Stamp.Day }
        && placement.End - placement.Start > Stamp.Day;
}
