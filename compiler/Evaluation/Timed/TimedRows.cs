using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Tables.Cells;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>What one call of <c>by_time</c> is given: at least one time, and a value for each.</summary>
internal sealed record TimedRows(MomentValue[] Times, Value[] Items, Timeline Timeline)
{
    /// <summary>The hour of each time, if another column gives it.</summary>
    public WrittenHour[]? Hours { get; init; }

    public bool HoursAreEnds { get; init; }

    /// <summary>How the first time's column is written, if it comes from a table.</summary>
    public DateStyle? Style => StyleOf(Times[0]);

    public static DateStyle? StyleOf(MomentValue time) => time.Cell is { } cell ? cell.Table.DatesIn(cell.Column).Style : null;

    public Stamp StampOf(int item) => Stamp.Of(Times[item], item, StyleOf(Times[item]));

    /// <summary>The times as new stamps, in the same order, and the position of any hour that its day does not have.</summary>
    public (Stamp[] Stamps, int? WrongHour) Written()
    {
        var stamps = new Stamp[Times.Length];
        for (int k = 0; k < stamps.Length; k++)
            stamps[k] = StampOf(k);
        int? wrongHour = Hours is null ? null : HourColumn.AddTo(stamps, Hours, HoursAreEnds);
        return (stamps, wrongHour);
    }

    public Coverage Cover(TimedOptions options)
    {
        Stamp[] written = Written().Stamps;

        // Days are those of the horizon, whatever zone their header names.
        bool hasTimesOfDay = Array.Exists(written, stamp => stamp.Written % Stamp.Day != 0);
        if (Timeline.Clock!.Zone is not null && options.Zone is null && hasTimesOfDay && Style?.LocalZone is { } name)
            options = options with { Zone = TimeZones.Find(name) };
        return new Coverage(new Placement(written, IsEmpty, options, Timeline), IsEmpty, options);
    }

    /// <summary>A mark such as n/e is text in a column without a unit, but here it can only stand for no value.</summary>
    public bool IsEmpty(int item) =>
        Items[item] is EmptyCell || (Items[item] is TextValue { Cell: not null } text && MissingMarks.IsUsual(text.Text));

    /// <summary>A row's time, with its line if it has one.</summary>
    public string Show(Stamp stamp)
    {
        string time = Stamp.Show(stamp.Written);
        return Times[stamp.Item].Cell is { } cell ? $"{time} in line {cell.Table.Rows[cell.Row].Line} of {cell.Table.Path}" : time;
    }
}
