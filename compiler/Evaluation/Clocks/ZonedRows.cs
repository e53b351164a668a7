using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation.Clocks;

/// <summary>A row that does not fit a change of the clock.</summary>
/// <param name="IsSkipped">Whether it has a value for a time that does not exist. Otherwise its time comes twice, and it only once.</param>
internal readonly record struct ClockMisfit(Stamp Row, bool IsSkipped);

/// <summary>
/// Gives a zone's offsets to local times that are at most an hour apart. A row in the skipped hour is left out. Of two rows with one
/// time in the repeated hour, the first is in summer time; a single one serves for both.
/// </summary>
/// <param name="from">The horizon's start in UTC, in ticks. Misfits count only from there up to <paramref name="to"/>.</param>
internal sealed class ZonedRows(ZoneRules zone, Predicate<int> isEmpty, long from, long to)
{
    /// <summary>
    /// Tables differ in how they name the hour of the change: one whose rows are named by their ends, or have been shifted, shows it
    /// earlier or later than the zone does. Such a reading is taken only if every row fits it.
    /// </summary>
    /// <param name="written">Sorted by their written times, with summer first among equals.</param>
    /// <param name="shift">What has been added to those times, in ticks.</param>
    public (Stamp[] Rows, List<ClockMisfit> Misfits) Resolve(Stamp[] written, long shift)
    {
        var plain = ResolveWith(written, lead: 0);
        if (plain.Misfits.Count == 0)
            return plain;
        foreach (long lead in (ReadOnlySpan<long>)[Stamp.Hour, -Stamp.Hour, -shift])
        {
            var moved = ResolveWith(written, lead);
            if (moved.Misfits.Count == 0 && Unevenness(moved.Rows) == 0)
                return moved;
        }
        return plain;
    }

    /// <summary>How many distances between the horizon's rows there are, beyond one.</summary>
    private int Unevenness(Stamp[] rows)
    {
        long[] starts = [.. rows.Select(row => row.Start).Where(start => start >= from - Stamp.Day && start < to + Stamp.Day).Order()];
        return starts.Zip(starts.Skip(1), (earlier, later) => later - earlier).Distinct().Skip(1).Count();
    }

    /// <param name="lead">How much earlier than the zone the table shows a change.</param>
    private (Stamp[] Rows, List<ClockMisfit> Misfits) ResolveWith(Stamp[] written, long lead)
    {
        List<Stamp> rows = new(written.Length);
        List<ClockMisfit> misfits = [];
        foreach (var (k, stamp) in written.Index())
        {
            long local = stamp.Written + lead;
            Stamp first = stamp with { Offset = zone.OffsetOfLocal(local) };
            int occurrences = zone.Occurrences(local);
            if (occurrences == 1)
            {
                rows.Add(first);
                continue;
            }

            Stamp second = stamp with { Offset = zone.OffsetsAround(local).After };
            if (occurrences == 0)
            {
                if (!isEmpty(stamp.Item) && second.Start >= from && first.Start < to)
                    misfits.Add(new ClockMisfit(stamp, IsSkipped: true));
                continue;
            }

            bool followsTwin = k > 0 && written[k - 1].Written == stamp.Written;
            bool precedesTwin = k + 1 < written.Length && written[k + 1].Written == stamp.Written;
            rows.Add(followsTwin ? second : first);
            if (followsTwin || precedesTwin)
                continue;
            rows.Add(second);
            if (first.Start >= from && second.Start < to)
                misfits.Add(new ClockMisfit(stamp, IsSkipped: false));
        }

        // A table that lies wholly in a skipped hour keeps its rows, so that there is something to report on.
        if (rows.Count == 0)
            rows.AddRange(written.Select(stamp => stamp with { Offset = zone.OffsetOfLocal(stamp.Written) }));
        return ([.. rows], misfits);
    }
}
