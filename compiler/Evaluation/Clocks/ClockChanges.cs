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
        long offset = 0;
        long quietUntil = 0; // A clock does not change twice within a day.
        for (int k = 0; k < stamps.Length; k++)
        {
            stamps[k].Offset = offset;
            long time = stamps[k].Written;
            if (time % Hour != 0 || time < quietUntil || !IsOnWeekend(time))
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
    private bool MayBeSkipped(DateTime hour)
    {
        if (hour.DayOfWeek != DayOfWeek.Sunday)
            return false;
        bool isAmericanNight = hour is { Month: 3, Day: >= 8 and <= 14, Hour: 2 or 3 };
        return IsEuropeanNight(hour, 3) || isAmericanNight || (onAnySunday && hour.Hour <= 3);
    }

    private bool MayRepeat(DateTime hour)
    {
        if (hour.DayOfWeek != DayOfWeek.Sunday)
            return onAnySunday && hour is { DayOfWeek: DayOfWeek.Saturday, Hour: 23 };
        bool isAmericanNight = hour is { Month: 11, Day: <= 7, Hour: 1 or 2 };
        return IsEuropeanNight(hour, 10) || isAmericanNight || (onAnySunday && hour.Hour <= 3);
    }

    private long? WrittenAt(int k) => k >= 0 && k < stamps.Length ? stamps[k].Written : null;

    /// <summary>
    /// The row after the repeated hour that begins at a row. Null unless each time in that hour comes twice, and those around it once.
    /// </summary>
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

    /// <summary>
    /// The first of the empty rows of the skipped hour that ends at a row. Null unless the rows are evenly spaced without that hour.
    /// </summary>
    private int? StartOfSkippedHour(int after)
    {
        long time = stamps[after].Written;
        int start = after;
        for (; WrittenAt(start - 1) >= time - Hour; start--)
        {
            if (!isEmpty(stamps[start - 1].Item))
                return null;
        }
        if (start == 0)
            return null;
        bool isInLongerGap = start < after && (isEmpty(stamps[start - 1].Item) || isEmpty(stamps[after].Item));
        if (isInLongerGap)
            return null;
        long step = time - Hour - stamps[start - 1].Written;
        bool isEven = WrittenAt(start - 1) - WrittenAt(start - 2) == step || WrittenAt(after + 1) - time == step;
        return step <= Hour && isEven ? start : null;
    }
}
