using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation.Timed;

// Rows on a horizon that has a time zone. Until they are put on the axis, their offsets are from UTC.
internal sealed partial class Placement
{
    /// <summary>Whether the rows have been placed by the rules of the horizon's zone.</summary>
    public bool IsInZone { get; private set; }

    /// <summary>The rows within the horizon that do not fit a change of the clock.</summary>
    public List<ClockMisfit> Misfits { get; private set; } = [];

    /// <summary>A time on the axis, as the horizon's clock shows it.</summary>
    public string Show(long time) => Stamp.Show(timeline.Clock!.SecondAt(new TimeSpan(time - Start).TotalHours).Ticks);

    private static bool IsHourly(Period? spacing) => spacing is { Months: 0, Ticks: <= Stamp.Hour };

    /// <summary>Whether the case says that rows within the day, which show no zone, follow one another whatever the clock does.</summary>
    private bool MustFollowInRealTime() =>
        options is { Clock: ClockRule.Elapsed, Zone: null }
        && !Array.Exists(Stamps, stamp => stamp.HasOffset)
        && Array.Exists(Stamps, stamp => (stamp.Written - Stamps[0].Written) % Stamp.Day != 0);

    private void PlaceInZone(ZoneRules horizonZone, Predicate<int> isEmpty)
    {
        IsInZone = true;
        ZoneRules zone = options.Zone ?? horizonZone;
        Sort();
        bool keepsOffsets = Array.TrueForAll(Stamps, stamp => stamp.HasOffset) && !FollowLocalCalendar(zone);
        if (!keepsOffsets)
            RewriteOnClockOf(zone);
        if (options.Per is { } per)
            WidenTo(per);
        Sort();

        if (!keepsOffsets && IsHourly(options.Per ?? Period.Between(Stamps)))
        {
            Shift();
            long utcStart = timeline.Clock!.StartInUtc;
            (Stamps, Misfits) = new ZonedRows(zone, isEmpty, utcStart, utcStart + End - Start).Resolve(Stamps, options.Shift ?? 0);
            Sort();
            Measure();
        }
        else
        {
            Measure();
            Shift();
            if (!keepsOffsets)
                StretchWithClockOf(zone);
        }

        foreach (ref Stamp stamp in Stamps.AsSpan())
            stamp.Offset -= timeline.Clock!.StartOffset;
        IsByStage = MatchesStages(stamp => stamp.Start);
        if (IsByStage)
            Measure();
    }

    /// <summary>
    /// Whether rows with offsets mark the periods of a zone's calendar, such as its midnights in UTC, rather than spans of real time.
    /// </summary>
    private bool FollowLocalCalendar(ZoneRules zone)
    {
        if (options.Per is { } per)
            return !IsHourly(per);
        if (Period.Between(Stamps) is not { } spacing || IsHourly(spacing))
            return false;

        // Across a change of the clock, real spacings are an hour off, so those on the zone's clock are measured.
        Stamp[] local = Array.ConvertAll(Stamps, stamp => stamp with { Offset = stamp.Offset - zone.OffsetAt(stamp.Start) });
        long period = Period.Between(local) is { IsWithinDay: true } onClock ? onClock.Ticks : Stamp.Day;
        return Array.TrueForAll(local, stamp => stamp.Start % period == 0);
    }

    /// <summary>Takes the offsets off the rows. Midnights that stand for their days or months keep their dates.</summary>
    private void RewriteOnClockOf(ZoneRules zone)
    {
        bool areDates = options.Per is { IsWithinDay: false } && Array.TrueForAll(Stamps, stamp => stamp.Written % Stamp.Day == 0);
        foreach (ref Stamp stamp in Stamps.AsSpan())
        {
            if (stamp.HasOffset && !areDates)
                stamp.Written = stamp.Start + zone.OffsetAt(stamp.Start);
            stamp.Offset = 0;
            stamp.HasOffset = false;
        }
    }

    /// <summary>A row of more than an hour lasts from one local time to another, so a change of the clock alters its length.</summary>
    private void StretchWithClockOf(ZoneRules zone)
    {
        foreach (ref Stamp stamp in Stamps.AsSpan())
        {
            stamp.Offset = zone.OffsetOfLocal(stamp.Written);
            stamp.Length -= zone.OffsetOfLocal(stamp.Written + stamp.Length) - stamp.Offset;
        }
    }
}
