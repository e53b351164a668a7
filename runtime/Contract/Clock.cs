using System.Globalization;

namespace HydroDsl.Runtime.Contract;

/// <summary>Turns the hours that have passed since a horizon's start into local times, and back.</summary>
/// <param name="Start">A local time. A midnight that the clock skips stands for the moment at which it does.</param>
/// <param name="Zone">Null for a clock that never changes.</param>
internal sealed record Clock(DateTime Start, ZoneRules? Zone)
{
    private const double MeanHoursPerYear = 8766;

    /// <summary>In hours, the rounding of a sum of steps' lengths.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>How far the clock is ahead of UTC at the start, in ticks; 0 without a zone.</summary>
    public long StartOffset { get; } = Zone?.OffsetOfLocal(Start.Ticks) ?? 0;

    /// <summary>In ticks.</summary>
    public long StartInUtc => Start.Ticks - StartOffset;

    /// <summary>The time of day of the start, as files store it beside the day: null for midnight.</summary>
    public TimeOnly? StartTime => Start.TimeOfDay == TimeSpan.Zero ? null : TimeOnly.FromDateTime(Start);

    /// <summary>The clock that a file stores; null if it has no dates.</summary>
    public static Clock? Of(DateOnly? day, TimeOnly? time, ZoneRules? zone) =>
        day is { } first ? new Clock(first.ToDateTime(time ?? TimeOnly.MinValue), zone) : null;

    /// <summary>The local time after some hours. With a zone, it is rounded to the second.</summary>
    public DateTime TimeAt(double hour) => Zone is null ? Start.AddHours(hour) : SecondAt(hour);

    /// <summary>The local time after some hours, to the second.</summary>
    public DateTime SecondAt(double hour) => WithinCalendar(UtcAt(hour) + OffsetAt(hour));

    /// <summary>The same, except that a day whose midnight the clock skips is said to begin at midnight.</summary>
    public DateTime CalendarTimeAt(double hour)
    {
        DateTime time = SecondAt(hour);
        return Math.Abs(HourOf(time.Date) - hour) < Tolerance ? time.Date : time;
    }

    /// <summary>The time in UTC after some hours, in ticks and to the second.</summary>
    public long UtcAt(double hour) => StartInUtc + (long)Math.Round(hour * TimeSpan.SecondsPerHour) * TimeSpan.TicksPerSecond;

    /// <summary>How far the clock is ahead of UTC after some hours, in ticks.</summary>
    public long OffsetAt(double hour) => Zone?.OffsetAt(UtcAt(hour)) ?? 0;

    /// <summary>
    /// The inverse of <see cref="TimeAt"/>. Of a time that comes twice it gives the first, and a skipped one moves on with the clock.
    /// </summary>
    public double HourOf(DateTime time)
    {
        long utc = time.Ticks - (Zone?.OffsetOfLocal(time.Ticks) ?? 0);
        return new TimeSpan(utc - StartInUtc).TotalHours;
    }

    /// <summary>The number of calendar years that end after just so many hours; 0 if there is no such number.</summary>
    public int WholeYearsIn(double hours)
    {
        int years = (int)Math.Min(Math.Round(hours / MeanHoursPerYear), DateTime.MaxValue.Year - Start.Year);
        return years > 0 && Math.Abs(HourOf(Start.AddYears(years)) - hours) < Tolerance ? years : 0;
    }

    /// <summary>The same for the days of a zone, which differ in length. It is 0 without a zone.</summary>
    public int WholeDaysIn(double hours)
    {
        TimeSpan onClock = CalendarTimeAt(hours) - Start;
        return Zone is not null && onClock.Ticks % TimeSpan.TicksPerDay == 0 ? onClock.Days : 0;
    }

    /// <summary>The time after some hours in ISO 8601, with its offset if there is a zone.</summary>
    public string Format(double hour)
    {
        string local = SecondAt(hour).ToString("s", CultureInfo.InvariantCulture);
        if (Zone is null)
            return local;
        var offset = new TimeSpan(OffsetAt(hour));
        char sign = offset < TimeSpan.Zero ? '-' : '+';
        return local + sign + offset.ToString(offset.Seconds == 0 ? @"hh\:mm" : @"hh\:mm\:ss", CultureInfo.InvariantCulture);
    }

    /// <summary>A time in ticks, or else the end of the calendar that it lies beyond.</summary>
    public static DateTime WithinCalendar(long ticks) => new(Math.Clamp(ticks, 0, DateTime.MaxValue.Ticks));
}
