using System.Globalization;
using System.Text.RegularExpressions;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Clocks;

/// <summary>A cell of a column of hours, in ticks from midnight.</summary>
/// <param name="Length">Only for an interval such as "00 - 01".</param>
/// <param name="IsNumbered">Whether it is a number, which may count the day's hours rather than read the clock.</param>
internal readonly record struct WrittenHour(long Time, long? Length, bool IsNumbered);

/// <summary>The hours of a table that has the day in one column and the hour in another.</summary>
internal static partial class HourColumn
{
    private const int HoursOfLongestDay = 25;
    private const string TimePattern = "[0-9]{1,2}(:[0-5][0-9])?";

    /// <summary>
    /// Reads 7, 7 h, "H7", "07:00", "07 - 08" or "07:00 - 07:15". The mark of a repeated hour, as in "3B", is passed over.
    /// </summary>
    public static WrittenHour? Read(Value value)
    {
        if (value is Quantity quantity)
        {
            if (quantity.Measure.Dimension == ModelUnits.Hours.Dimension)
                return Numbered(quantity.Number / TimeSpan.SecondsPerHour);
            return quantity.Measure.IsPlain ? Numbered(quantity.Number) : null;
        }
        if (value is not TextValue { Text: var text })
            return null;
        if (WrittenTime.Read(text) is { Offset: null } clock)
            return new WrittenHour(clock.OfDay.Ticks, Length: null, IsNumbered: false);
        if (Spelled().Match(text) is not { Success: true } match)
            return null;

        long from = TimeOf(match.Groups["from"].Value);
        if (from > HoursOfLongestDay * Stamp.Hour)
            return null;
        if (!match.Groups["to"].Success)
            return new WrittenHour(from, Length: null, IsNumbered: !text.Contains(':', StringComparison.Ordinal));
        long to = TimeOf(match.Groups["to"].Value);
        return new WrittenHour(from, (to == 0 ? Stamp.Day : to) - from, IsNumbered: false);
    }

    /// <summary>Whether the hours are named by their ends: they reach 24, and none is 0.</summary>
    public static bool RunsTo24(WrittenHour[] hours) =>
        Array.Exists(hours, hour => hour.Time >= Stamp.Day) && Array.TrueForAll(hours, hour => hour.Time > 0 && hour.Length is null);

    /// <summary>Moves each stamp from its day to its hour. Returns the position of an hour that its day does not have.</summary>
    public static int? AddTo(Stamp[] stamps, WrittenHour[] hours, bool areEnds)
    {
        long step = areEnds ? MinStep(hours) : 0;
        long[] starts = Array.ConvertAll(hours, hour => hour.Length is null ? hour.Time - step : hour.Time);
        bool IsNumberedOnSunday(int k) => hours[k].IsNumbered && Stamp.Time(stamps[k].Written).DayOfWeek == DayOfWeek.Sunday;
        IEnumerable<int> sundayRows = Enumerable.Range(0, stamps.Length).Where(IsNumberedOnSunday);
        ILookup<long, long> startsByDay = sundayRows.ToLookup(k => stamps[k].Written, k => starts[k]);
        Dictionary<long, long> changes = startsByDay.ToDictionary(day => day.Key, day => ChangeOf(Stamp.Time(day.Key), [.. day]));
        for (int k = 0; k < stamps.Length; k++)
        {
            // Where the hours of a long or short day are counted, those after the change are an hour off the clock.
            long change = changes.GetValueOrDefault(stamps[k].Written);
            long timeOfChange = (change > 0 ? 2 : 3) * Stamp.Hour;
            long start = starts[k] >= timeOfChange ? starts[k] + change : starts[k];
            if (start is < 0 or >= Stamp.Day)
                return k;
            stamps[k].Written += start;
            stamps[k].Length = hours[k].Length ?? step;
            stamps[k].HasEnd = hours[k].Length is not null;
        }
        return null;
    }

    private static WrittenHour? Numbered(double hours) =>
        hours is >= 0 and <= HoursOfLongestDay
            ? new WrittenHour(Stamp.TicksOf(hours * TimeSpan.SecondsPerHour), Length: null, IsNumbered: true)
            : null;

    private static long TimeOf(string text)
    {
        int[] parts = Array.ConvertAll(text.Split(':'), part => int.Parse(part, CultureInfo.InvariantCulture));
        return new TimeSpan(parts[0], parts.ElementAtOrDefault(1), 0).Ticks;
    }

    private static long MinStep(WrittenHour[] hours)
    {
        long[] times = [.. hours.Select(hour => hour.Time).Distinct().Order()];
        return times.Zip(times.Skip(1), (before, after) => after - before).DefaultIfEmpty(Stamp.Hour).Min();
    }

    /// <summary>How far the European clock moves on a day whose hours are counted to 23 or to 25.</summary>
    private static long ChangeOf(DateTime day, HashSet<long> starts)
    {
        if (day == ClockChanges.LastSunday(day.Year, 10) && starts.Contains(Stamp.Day))
            return -Stamp.Hour;
        bool has23Hours = starts.Contains(2 * Stamp.Hour) && starts.Max() == 22 * Stamp.Hour;
        return day == ClockChanges.LastSunday(day.Year, 3) && has23Hours ? Stamp.Hour : 0;
    }

    [GeneratedRegex($@"^(HE?\s*)?(?<from>{TimePattern})[ABX*]?(\s*[-–]\s*(?<to>{TimePattern})[ABX*]?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Spelled();
}
