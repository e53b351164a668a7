using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Clocks;

/// <summary>The time for which one row of a series holds. Times and lengths are in ticks.</summary>
internal struct Stamp
{
    public const long Hour = TimeSpan.TicksPerHour;
    public const long Day = TimeSpan.TicksPerDay;
    public const long Week = 7 * Day;

    /// <summary>The row's position in the lists of times and values.</summary>
    public int Item;

    /// <summary>Another row that shares its time, since the clock went back, and with which it is averaged.</summary>
    public int? Twin;

    /// <summary>The time on the row's own clock.</summary>
    public long Written;

    /// <summary>How far that clock is ahead of one that never changes. Once the rows are placed, that is the horizon's clock.</summary>
    public long Offset;

    public long Length;

    /// <summary>Whether the row says when it ends. Otherwise the spacing of the rows does.</summary>
    public bool HasEnd;

    public bool HasOffset;

    public bool? IsSummer;

    public readonly long Start => Written - Offset;

    public readonly long End => Start + Length;

    /// <summary>A moment, with what else its cell says.</summary>
    public static Stamp Of(MomentValue moment, int item, DateStyle? style)
    {
        var stamp = new Stamp
        {
            Item = item,
            Written = moment.Moment.Ticks,
            HasOffset = style?.HeaderOffset is not null,
        };
        if (style is not { HasDetails: true } || moment.Cell is not { } cell)
            return stamp;
        if (style.Read(cell.Table.Cell(cell.Row, cell.Column)) is not { } time)
            return stamp;
        stamp.Offset = time.Offset?.Ticks ?? 0;
        stamp.HasOffset |= time.Offset is not null;
        stamp.Length = (time.End - time.Moment)?.Ticks ?? 0;
        stamp.HasEnd = time.End is not null;
        stamp.IsSummer = time.IsSummer;
        return stamp;
    }

    public static DateTime Time(long ticks) => new(Math.Clamp(ticks, 0, DateTime.MaxValue.Ticks));

    /// <summary>Rounds to a whole second.</summary>
    public static long TicksOf(double seconds) => (long)Math.Round(seconds) * TimeSpan.TicksPerSecond;

    public static bool IsOnWeekend(long ticks) => Time(ticks).DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday;

    public static string Show(long ticks) => DateStyle.Show(Time(ticks));

    /// <summary>A duration as a case would write it.</summary>
    public static string Span(long ticks) =>
        ticks % Hour == 0 ? $"{ticks / Hour} h" : $"{Phrase.Number((double)ticks / TimeSpan.TicksPerMinute)} min";
}
