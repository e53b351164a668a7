using static HydroDsl.Compiler.Evaluation.Clocks.Stamp;

namespace HydroDsl.Compiler.Evaluation.Clocks;

/// <summary>
/// Gives offsets to local times that have none, from what the rows show: an hour that comes twice, or one that has no rows or only
/// empty ones. No zone is known, so this counts only on the nights when Europe or North America changes its clocks, or on any night
/// to a Sunday if the case says that the clock changes.
/// </summary>
internal sealed class ClockChanges(Stamp[] stamps, Predicate<int> isEmpty, bool onAnySunday)
{
    /// <summary>The European clock changes at 01:00 UTC.</summary>
    public static bool IsEuropeanSummer(DateTime utc) =>
        utc >= LastSunday(utc.Year, 3).AddHours(1) && utc < LastSunday(utc.Year, 10).AddHours(1);

    public static DateTime LastSunday(int year, int month)
    {
        var last = new DateTime(year, month, DateTime.DaysInMonth(year, month));
        return last.AddDays(-(int)last.DayOfWeek);
    }

    /// <summary>
    /// The stamps with their offsets, without the rows of hours that do not exist. They must be sorted by their written times, with
    /// summer first among equals.
    /// </summary>
    public Stamp[] Apply()
    {
        bool[] isSkipped = new bool[stamps.Length];
        long offset = 0, quietUntil = 0;
        for (int k = 0; k < stamps.Length; k++)
        {
            stamps[k].Offset = offset;
            long time = stamps[k].Written;
            if (time % Hour != 0 || time < quietUntil || Stamp.Time(time).DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday))
                continue;
            if (MayRepeat(Stamp.Time(time)) && EndOfRepeatedHour(k) is { } end)
            {
                for (int row = k; row < end; row++)
                    stamps[row].Offset = (row - k) % 2 == 0 ? offset : offset - Hour;
                offset -= Hour;
                k = end - 1;
                quietUntil = time + Day;
            }
            else if (MayBeSkipped(Stamp.Time(time - Hour)) && StartOfSkippedHour(k) is { } start)
            {
                isSkipped.AsSpan(start..k).Fill(true);
                offset += Hour;
                stamps[k].Offset = offset;
                quietUntil = time + Day;
            }
        }
        return isSkipped.Contains(true) ? [.. stamps.Where((_, k) => !isSkipped[k])] : stamps;
    }

    private static bool IsEuropeanNight(DateTime hour, int month) => hour.Month == month && hour.Day >= 25 && hour.Hour is >= 1 and <= 3;

    /// <summary>In North America the hour from 02:00, or the next where rows are named by their ends.</summary>
    private bool MayBeSkipped(DateTime hour) => hour.DayOfWeek == DayOfWeek.Sunday
        && (IsEuropeanNight(hour, 3) || hour is { Month: 3, Day: >= 8 and <= 14, Hour: 2 or 3 } || (onAnySunday && hour.Hour <= 3));

    private bool MayRepeat(DateTime hour) => hour.DayOfWeek == DayOfWeek.Sunday
        ? IsEuropeanNight(hour, 10) || hour is { Month: 11, Day: <= 7, Hour: 1 or 2 } || (onAnySunday && hour.Hour <= 3)
        : onAnySunday && hour is { DayOfWeek: DayOfWeek.Saturday, Hour: 23 };

    private long? WrittenAt(int k) => k >= 0 && k < stamps.Length ? stamps[k].Written : null;

    /// <summary>Where the rows end of an hour that begins at this one, if each of them comes twice and the rows around them once.</summary>
    private int? EndOfRepeatedHour(int first)
    {
        long time = stamps[first].Written;
        int end = first;
        for (; WrittenAt(end) < time + Hour; end += 2)
        {
            if (WrittenAt(end + 1) != WrittenAt(end) || WrittenAt(end - 1) == WrittenAt(end))
                return null;
        }
        bool followsOn = WrittenAt(first - 1) >= time - Hour && WrittenAt(first - 2) != WrittenAt(first - 1);
        bool goesOn = WrittenAt(end) == time + Hour && WrittenAt(end + 1) != WrittenAt(end);
        return followsOn || (first == 0 && goesOn) ? end : null;
    }

    /// <summary>Where the empty rows begin of a missing hour that ends at this one, if the rows are evenly spaced without it.</summary>
    private int? StartOfSkippedHour(int after)
    {
        long time = stamps[after].Written;
        int start = after;
        for (; WrittenAt(start - 1) >= time - Hour; start--)
        {
            if (!isEmpty(stamps[start - 1].Item))
                return null;
        }
        if (start == 0 || (start < after && (isEmpty(stamps[start - 1].Item) || isEmpty(stamps[after].Item))))
            return null;
        long step = time - Hour - stamps[start - 1].Written;
        bool isEven = WrittenAt(start - 1) - WrittenAt(start - 2) == step || WrittenAt(after + 1) - time == step;
        return step <= Hour && isEven ? start : null;
    }
}
