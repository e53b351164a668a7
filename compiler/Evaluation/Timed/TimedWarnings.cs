using HydroDsl.Compiler.Evaluation.Clocks;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>Warns where a series covers the horizon, but its rows may not lie where the case means them to.</summary>
internal sealed class TimedWarnings(TimedCall call, TimedRows rows, TimedOptions options, Coverage coverage, Site site)
{
    private readonly Placement placement = coverage.Placement;

    public void Report()
    {
        if ((OffCalendar() ?? ByEnds()) is { } misplaced)
            site.Report(misplaced);
        if ((placement.IsInZone ? Misfit() : ClockChange()) is { } change)
            site.Report(change);
        if (rows.Timeline.Clock!.Zone is null && OtherZone() is { } zone)
            site.Report(zone);
    }

    private static string Zone(long offset)
    {
        string sign = offset > 0 ? "+" : "-";
        return offset == 0 ? "UTC" : $"UTC{sign}{new TimeSpan(Math.Abs(offset)):hh\\:mm}";
    }

    private Problem? OffCalendar()
    {
        Stamp first = placement.Stamps[Math.Max(0, coverage.First)];
        if (first.Start == placement.Start || placement.Spacing is not { } spacing)
            return null;

        // Rows that cover the horizon every 30 days exactly are not calendar months.
        if (spacing.Ticks > Stamp.Week && options.Gaps is null)
            return null;
        if (Proposal.ByCalendar(rows, placement, options) is not { } proposal)
            return null;
        if (rows.Cover(proposal.Options).Fault is (TimeFault.Repeat, _))
            return null;
        return Problems.DoubtfulTimes(
            $"Each value holds from its timestamp for {spacing}, as from {rows.Show(first)} to {Stamp.Show(first.Written + first.Length)}.",
            $"If that is meant, add shift = 0 h. {proposal.Remedy(call)}"
        );
    }

    private Problem? ByEnds()
    {
        if (rows.Style?.RowAtHour24 is not { } row || options.Shift is not null || placement.Stamps[0].HasEnd)
            return null;
        if (placement.Spacing is not { IsWithinDay: true } spacing)
            return null;
        Tables.Table table = rows.Times[0].Cell!.Value.Table;
        return Problems.DoubtfulTimes(
            $"Each value holds from its timestamp, but line {table.Rows[row].Line} of {table.Path} has 24:00, which suggests an end.",
            $"If it is a start, add shift = 0 h. {Proposal.ByEnds(options, spacing.Ticks).Remedy(call)}"
        );
    }

    private Problem? ClockChange()
    {
        int from = Math.Max(0, coverage.First);
        int changed = Array.FindIndex(placement.Stamps, from, coverage.Last + 1 - from, stamp => stamp.Offset != 0);
        if (options.Clock is not null || changed < 0)
            return null;
        Stamp stamp = placement.Stamps[changed];
        return Problems.DoubtfulTimes(
            $"The table's clock goes {(stamp.Offset > 0 ? "forward" : "back")}, and the horizon's does not. "
                + $"Rows follow one another in real time, so {rows.Show(stamp)} falls at {Stamp.Show(stamp.Start)}.",
            $"If that is meant, add clock = \"elapsed\". To keep the rows at their local hours, write: {call.With("clock = \"local\"")}"
        );
    }

    private Problem? Misfit()
    {
        if (options.Clock is not null || placement.Misfits is not [var (row, isSkipped), ..])
            return null;
        string message = isSkipped
            ? $"The clock goes forward over {rows.Show(row)}, so that row is left out."
            : $"The clock goes back over {rows.Show(row)}, but the table has that time only once, so the row serves for both.";
        const string Remedy =
            "If that is meant, add clock = \"local\". If the table's clock never changes, add timezone = \"UTC+01\" or the like.";
        return Problems.DoubtfulTimes(message, Remedy);
    }

    private Problem? OtherZone()
    {
        if (placement.Spacing is not { IsWithinDay: true } || options.Shift is not null || OffsetAtStart() is not { } offset)
            return null;
        site.Workspace.FirstClock ??= new SeriesClock(offset, site.Span);
        SeriesClock first = site.Workspace.FirstClock;
        if (first.Offset == offset)
            return null;
        string shift = $"shift = {Stamp.Span(first.Offset - offset)}";
        return Problems.DoubtfulTimes(
            $"The horizon's start is read in {Zone(offset)} for this series, but in {Zone(first.Offset)} for the one at {first.Call}.",
            $"If that is meant, add shift = 0 h. To put this one on that clock, write: {call.With(shift)}"
        );
    }

    private long? OffsetAtStart()
    {
        if (placement.OffsetAtStart is not null || rows.Style?.WinterOffset is not { } winter)
            return placement.OffsetAtStart;
        bool isSummer = ClockChanges.IsEuropeanSummer(Stamp.Time(placement.Start - winter.Ticks));
        return isSummer ? winter.Ticks + Stamp.Hour : winter.Ticks;
    }
}
