using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>What keeps a series' rows from covering the horizon.</summary>
internal enum TimeFault
{
    LateStart,
    Repeat,
    LoneRow,
    Gap,
    Uneven,
    EarlyEnd,
    EmptyValue,
}

/// <summary>A span of the horizon, up to the start of the next, and the rows that give its value.</summary>
/// <param name="Item">Null where the case's own value for gaps holds.</param>
internal readonly record struct Piece(long Start, int? Item, int? Twin = null);

/// <summary>Covers the horizon with a series' rows. Only the rows that the horizon reaches have to be sound.</summary>
internal sealed class Coverage
{
    private readonly Stamp[] stamps;
    private readonly Predicate<int> isEmpty;
    private readonly TimedOptions options;

    public Coverage(Placement placement, Predicate<int> isEmpty, TimedOptions options)
    {
        Placement = placement;
        stamps = placement.Stamps;
        this.isEmpty = isEmpty;
        this.options = options;
        First = Array.FindLastIndex(stamps, stamp => stamp.Start <= placement.Start);
        Last = Array.FindLastIndex(stamps, stamp => stamp.Start < placement.End);
        Fault = FindRepeat() ?? CoverStart() ?? CoverRows();
    }

    public Placement Placement { get; }

    /// <summary>The last stamp at or before the horizon's start; -1 if there is none.</summary>
    public int First { get; }

    /// <summary>The last stamp before the horizon's end.</summary>
    public int Last { get; }

    public List<Piece> Pieces { get; } = [];

    /// <summary>What keeps the rows from covering the horizon, and at which stamp.</summary>
    public (TimeFault Kind, int Stamp)? Fault { get; }

    private bool HoldsThroughGaps => options.Gaps is TextValue;

    private static bool IsWeekend(long from, long to)
    {
        DateTime start = Stamp.Time(from);
        int daysToMonday = start.DayOfWeek switch
        {
            DayOfWeek.Saturday => 2,
            DayOfWeek.Sunday => 1,
            _ => 0,
        };
        return to <= start.Date.Ticks + daysToMonday * Stamp.Day;
    }

    private (TimeFault, int)? FindRepeat()
    {
        for (int k = Math.Max(1, First); k <= Last; k++)
        {
            if (stamps[k].Start == stamps[k - 1].Start)
                return (TimeFault.Repeat, k);
        }
        return null;
    }

    private (TimeFault, int)? CoverStart()
    {
        if (First >= 0)
            return null;
        if (HoldsThroughGaps || !MayBridge(Placement.Start, stamps[0].Start))
            return (TimeFault.LateStart, 0);
        Pieces.Add(new Piece(Placement.Start, null));
        return null;
    }

    private (TimeFault, int)? CoverRows()
    {
        if (Placement is { Spacing: null, IsByStage: false } && !stamps[0].HasEnd)
            return (TimeFault.LoneRow, 0);
        Pieces.Capacity = Last - First + 2;
        int lastWithValue = HoldsThroughGaps ? Array.FindLastIndex(stamps, First, HasValue) : -1;
        (TimeFault, int)? firstEmpty = null;
        for (int k = Math.Max(0, First); k <= Last; k++)
        {
            Stamp stamp = stamps[k];
            long next = k < Last ? stamps[k + 1].Start : Placement.End;
            bool leavesGap = stamp.End < next;
            if (leavesGap && k == stamps.Length - 1 && !MayBridge(stamp.End, next))
                return (TimeFault.EarlyEnd, k);
            if (options.Gaps is null && leavesGap)
                return (TimeFault.Gap, k);
            if (options.Gaps is null && stamp.End > next && k < Last)
                return (TimeFault.Uneven, k);

            if (HasValue(stamp))
                lastWithValue = k;
            if (lastWithValue == k || (HoldsThroughGaps && lastWithValue >= 0))
                Add(new Piece(stamp.Start, stamps[lastWithValue].Item, stamps[lastWithValue].Twin));
            else if (options.Gaps is not null && !HoldsThroughGaps)
                Add(new Piece(stamp.Start, null));
            else
                firstEmpty ??= (TimeFault.EmptyValue, k);
            if (leavesGap && !HoldsThroughGaps)
                Add(new Piece(stamp.End, null));
        }
        return firstEmpty;
    }

    private bool HasValue(Stamp stamp) => !isEmpty(stamp.Item) && (stamp.Twin is not { } twin || !isEmpty(twin));

    /// <summary>A piece that starts by the horizon's start replaces any before it.</summary>
    private void Add(Piece piece)
    {
        if (piece.Start <= Placement.Start)
            Pieces.Clear();
        Pieces.Add(piece with { Start = Math.Max(piece.Start, Placement.Start) });
    }

    /// <summary>Beyond the table's ends, a gap is filled if it is a weekend, or no longer than one between its rows.</summary>
    private bool MayBridge(long from, long to)
    {
        if (options.Gaps is null)
            return false;
        long GapBefore(int k) => stamps[k].Start - stamps[k - 1].End;
        return IsWeekend(from, to) || Enumerable.Range(1, stamps.Length - 1).Any(k => GapBefore(k) >= to - from);
    }
}
