using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>
/// Puts a series' rows on the horizon's clock, in the order of time and each with its length. The axis is a clock that
/// is right at the horizon's start and never changes. Without a zone, the start is read on the table's clock as that stands then.
/// </summary>
internal sealed partial class Placement
{
    private readonly TimedOptions options;
    private readonly Timeline timeline;

    /// <summary>1 if the table runs forwards in time, and -1 if it runs backwards.</summary>
    private readonly int direction;

    /// <param name="written">At least one, in the order of the lists. They are changed.</param>
    public Placement(Stamp[] written, Predicate<int> isEmpty, TimedOptions options, Timeline timeline)
    {
        this.options = options;
        this.timeline = timeline;
        Start = StartOf(0);
        End = StartOf(timeline.Stages);
        Stamps = written;
        direction = written[0].Written <= written[^1].Written ? 1 : -1;
        if (timeline.Clock!.Zone is { } zone && !MustFollowInRealTime())
            PlaceInZone(zone, isEmpty);
        else
            PlaceWithoutZone(isEmpty);
    }

    public Stamp[] Stamps { get; private set; }

    /// <summary>The horizon's start, in ticks.</summary>
    public long Start { get; }

    public long End { get; }

    /// <summary>Null if all rows have one time.</summary>
    public Period? Spacing { get; private set; }

    /// <summary>Whether the rows are exactly the starts of the stages.</summary>
    public bool IsByStage { get; private set; }

    /// <summary>How far the table's clock is ahead of UTC at the horizon's start, if the rows say so.</summary>
    public long? OffsetAtStart { get; private set; }

    private void PlaceWithoutZone(Predicate<int> isEmpty)
    {
        if (options.Per is { } per)
            WidenTo(per);
        SetOffsets(isEmpty);
        IsByStage = MatchesStages(stamp => stamp.Written);
        Measure();
        Shift();
        AnchorAtStart();
        if (options.Clock == ClockRule.Local)
            FoldOntoLocalClock();
    }

    private long StartOf(int stage) => timeline.Clock!.Start.AddSeconds(Math.Round(TimeSpan.SecondsPerHour * timeline.Edges[stage])).Ticks;

    private bool MatchesStages(Func<Stamp, long> timeOf) =>
        options is { Shift: null, Per: null }
        && !Stamps[0].HasEnd
        && Stamps.Length - timeline.Stages is 0 or 1
        && Enumerable.Range(0, Stamps.Length).All(t => timeOf(Stamps[t]) == StartOf(t));

    private void WidenTo(Period per)
    {
        foreach (ref Stamp stamp in Stamps.AsSpan())
        {
            stamp.Written = per.Floor(stamp.Written + (options.Shift ?? 0));
            stamp.Length = per.After(stamp.Written) - stamp.Written;
            stamp.HasEnd = true;
        }
    }

    private void SetOffsets(Predicate<int> isEmpty)
    {
        // Rows of a day or more follow the calendar, though some days have 23 or 25 hours.
        long timeOfDay = Stamps[0].Written % Stamp.Day;
        bool isByDay =
            Array.TrueForAll(Stamps, stamp => stamp.Written % Stamp.Day == timeOfDay)
            && Array.Exists(Stamps, stamp => stamp.Written != Stamps[0].Written);
        if (!isByDay && Array.TrueForAll(Stamps, stamp => stamp.HasOffset))
        {
            Sort();
            return;
        }

        foreach (ref Stamp stamp in Stamps.AsSpan())
        {
            stamp.Offset = 0;
            stamp.HasOffset = false;
        }
        Sort();
        Stamps = new ClockChanges(Stamps, isEmpty, onAnySunday: options.Clock is not null).Apply();
        Sort();
    }

    /// <summary>Of rows with one time, summer comes first: by its label, or else by the direction in which the table runs.</summary>
    private void Sort()
    {
        static int Season(Stamp stamp) =>
            stamp.IsSummer switch
            {
                true => 0,
                null => 1,
                false => 2,
            };
        int Compare(Stamp a, Stamp b)
        {
            if (a.Start != b.Start)
                return a.Start.CompareTo(b.Start);
            if (a.IsSummer != b.IsSummer)
                return Season(a).CompareTo(Season(b));
            return direction * a.Item.CompareTo(b.Item);
        }

        int sorted = 1;
        while (sorted < Stamps.Length && Compare(Stamps[sorted - 1], Stamps[sorted]) < 0)
            sorted++;
        if (sorted < Stamps.Length)
            Stamps = [.. Stamps.Order(Comparer<Stamp>.Create(Compare))];
    }

    /// <summary>Finds the spacing of the sorted rows, and the length of each.</summary>
    private void Measure()
    {
        Spacing = options.Per ?? Period.Between(Stamps);
        for (int k = 0; k < Stamps.Length; k++)
        {
            ref Stamp stamp = ref Stamps[k];
            Stamp? next = k + 1 < Stamps.Length ? Stamps[k + 1] : null;
            if (IsByStage)
                stamp.Length = k < timeline.Stages ? StartOf(k + 1) - StartOf(k) : 0;
            else if (!stamp.HasEnd)
                stamp.Length = Spacing?.EndOf(stamp.Start, next?.Start) - stamp.Start ?? 0;
            else if (next?.Written == stamp.Written + stamp.Length)
                stamp.Length = next.Value.Start - stamp.Start; // The end may be on the clock after a change.
            else if (stamp.Length is <= 0 and > -Stamp.Hour)
                stamp.Length += Stamp.Hour; // The clock went back within the row.
        }
    }

    /// <summary>Rows that have been widened to their periods are shifted already.</summary>
    private void Shift()
    {
        if (options is not { Shift: { } ticks, Per: null })
            return;
        foreach (ref Stamp stamp in Stamps.AsSpan())
            stamp.Written += ticks;
    }

    /// <summary>Makes the offsets relative to the table's clock at the horizon's start.</summary>
    private void AnchorAtStart()
    {
        int lastBeforeStart = Array.FindLastIndex(Stamps, stamp => stamp.Written <= Start);
        Stamp anchor = Stamps[Math.Max(0, lastBeforeStart)];
        OffsetAtStart = anchor.HasOffset ? anchor.Offset : null;
        foreach (ref Stamp stamp in Stamps.AsSpan())
            stamp.Offset -= anchor.Offset;
    }

    /// <summary>The row before a skipped hour holds through it, and the rows of a repeated hour are paired.</summary>
    private void FoldOntoLocalClock()
    {
        List<Stamp> folded = new(Stamps.Length);
        for (int k = 0; k < Stamps.Length; k++)
        {
            Stamp stamp = Stamps[k];
            if (k + 1 < Stamps.Length && Stamps[k + 1].Offset > stamp.Offset)
                stamp.Length += Stamps[k + 1].Offset - stamp.Offset;

            // Only a row from before the clock went back can be written as late as this one, without being a plain repeat.
            int twin = folded.Count;
            while (twin > 0 && folded[twin - 1].Written >= stamp.Written && folded[twin - 1].Offset > stamp.Offset)
                twin--;
            if (twin < folded.Count && folded[twin].Written == stamp.Written)
                folded[twin] = folded[twin] with { Twin = stamp.Item };
            else
                folded.Insert(twin, stamp);
        }
        Stamps = [.. folded.Select(stamp => stamp with { Offset = 0 })];
    }
}
