using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>The spacing of a series' rows: a duration in ticks, or else a number of calendar months.</summary>
internal readonly record struct Period(long Ticks, int Months = 0)
{
    /// <summary>A bound on a span's number, in seconds or in months, that keeps its ticks from overflowing.</summary>
    private const double MaxSpan = 1e7;

    private const int FirstDayOfWeek52 = 51 * 7 + 1;

    /// <summary>Where a year has 52 weeks, the last has 8 days, or 9 in a leap year.</summary>
    private const long LongestWeek = 9 * Stamp.Day;

    public bool IsWithinDay => Months == 0 && Ticks < Stamp.Day;

    /// <summary>A part of a day or of a year, or a week; null for any other value.</summary>
    public static Period? OfCalendar(Value value)
    {
        if (value is not Quantity { Number: > 0 and < MaxSpan } span)
            return null;
        Dimension dimension = span.Measure.Dimension;
        if (dimension == ModelUnits.Hours.Dimension)
        {
            long ticks = Stamp.TicksOf(span.Number);
            return ticks > 0 && (Stamp.Day % ticks == 0 || ticks == Stamp.Week) ? new Period(ticks) : null;
        }
        if (dimension != ModelUnits.Years.Dimension && dimension != ModelUnits.Months.Dimension)
            return null;
        double months = dimension == ModelUnits.Years.Dimension ? 12 * span.Number : span.Number;
        return months is 1 or 2 or 3 or 4 or 6 or 12 ? new Period(0, (int)months) : null;
    }

    /// <summary>The usual distance between sorted stamps; null if all have one time.</summary>
    public static Period? Between(Stamp[] stamps)
    {
        DateTime first = Stamp.Time(stamps[0].Start);
        bool IsSameTimeOfMonth(DateTime time) => time.Day == first.Day && time.TimeOfDay == first.TimeOfDay;
        bool isMonthly = Array.TrueForAll(stamps, stamp => IsSameTimeOfMonth(Stamp.Time(stamp.Start)));
        long usual = UsualStep(Array.ConvertAll(stamps, stamp => isMonthly ? MonthOf(stamp.Start) : stamp.Start));
        if (usual == 0)
            return null;
        return isMonthly ? new Period(0, (int)usual) : new Period(usual);
    }

    /// <summary>The start of the period in which a time lies. Periods count from midnight, from Monday, or from January.</summary>
    public long Floor(long time)
    {
        if (Months == 0)
            return time - time % Ticks;
        DateTime date = Stamp.Time(time);
        return new DateTime(date.Year, date.Month - (date.Month - 1) % Months, 1).Ticks;
    }

    public long After(long time)
    {
        if (Months == 0)
            return time + Ticks;
        return MonthOf(time) + Months > MonthOf(long.MaxValue) ? DateTime.MaxValue.Ticks : Stamp.Time(time).AddMonths(Months).Ticks;
    }

    /// <summary>
    /// When a row ends, given the next one's start. Weeks may start anew on 1 January, which cuts or stretches the last one.
    /// </summary>
    public long EndOf(long start, long? next)
    {
        DateTime date = Stamp.Time(start);
        if (Ticks != Stamp.Week || date.Month != 12 || date.Year == DateTime.MaxValue.Year)
            return After(start);
        long newYear = new DateTime(date.Year + 1, 1, 1).Ticks + date.TimeOfDay.Ticks;
        bool isWeek52 = date.DayOfYear == FirstDayOfWeek52;
        bool startsAnew = next is null ? isWeek52 : next == newYear;
        return startsAnew && newYear - start <= LongestWeek ? newYear : After(start);
    }

    public override string ToString() => Months > 0 ? Phrase.Count(Months, "month") : Stamp.Span(Ticks);

    private static long MonthOf(long time) => 12L * Stamp.Time(time).Year + Stamp.Time(time).Month;

    /// <summary>The lower median of the distances between neighbours that differ.</summary>
    private static long UsualStep(long[] times)
    {
        var steps = new long[times.Length];
        int count = 0;
        for (int k = 1; k < times.Length; k++)
        {
            if (times[k] <= times[k - 1])
                continue;
            steps[count] = times[k] - times[k - 1];
            count++;
        }
        if (steps.AsSpan(0, count).ContainsAnyExcept(steps[0]))
            Array.Sort(steps, 0, count);
        return steps[(count - 1) / 2];
    }
}
