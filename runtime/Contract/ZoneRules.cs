namespace HydroDsl.Runtime.Contract;

/// <summary>A change of a zone's clock.</summary>
/// <param name="At">In UTC.</param>
/// <param name="OffsetSeconds">How far the clock is ahead of UTC from then on.</param>
internal sealed record ClockChange(DateTime At, int OffsetSeconds);

/// <summary>
/// How far a time zone's clock is ahead of UTC. Data files and policies carry it, so the runtime needs no database of zones.
/// Times and offsets are in ticks.
/// </summary>
/// <param name="OffsetSeconds">The offset before the first change.</param>
/// <param name="Changes">In the order of time.</param>
internal sealed record ZoneRules(string Name, int OffsetSeconds, ClockChange[] Changes)
{
    public long OffsetAt(long utc) => OffsetAfter(CountChangesBy(utc));

    /// <summary>The offsets before and after any change of the clock that is near a local time.</summary>
    public (long Before, long After) OffsetsAround(long local) =>
        (OffsetAt(local - TimeSpan.TicksPerDay), OffsetAt(local + TimeSpan.TicksPerDay));

    /// <summary>How often the clock shows a time: never if it skips it, and twice if it goes back over it.</summary>
    public int Occurrences(long local)
    {
        var (before, after) = OffsetsAround(local);
        if (before == after)
            return 1;
        return (Shows(local, before) ? 1 : 0) + (Shows(local, after) ? 1 : 0);
    }

    /// <summary>The offset of a local time. One that is skipped or repeated is read on the clock as it was before the change.</summary>
    public long OffsetOfLocal(long local)
    {
        var (before, after) = OffsetsAround(local);
        return before == after || Shows(local, before) || !Shows(local, after) ? before : after;
    }

    /// <summary>The rules from one time in UTC to another.</summary>
    public ZoneRules Between(long from, long to) =>
        new(Name, (int)(OffsetAt(from) / TimeSpan.TicksPerSecond), Changes[CountChangesBy(from)..CountChangesBy(to)]);

    private bool Shows(long local, long offset) => OffsetAt(local - offset) == offset;

    private long OffsetAfter(int changes) => TimeSpan.TicksPerSecond * (changes == 0 ? OffsetSeconds : Changes[changes - 1].OffsetSeconds);

    private int CountChangesBy(long utc)
    {
        int low = 0;
        int high = Changes.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (Changes[middle].At.Ticks <= utc)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }
}
