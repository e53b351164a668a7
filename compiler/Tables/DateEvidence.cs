using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>What the cells of a column say about how it writes dates: the first row of each sort.</summary>
internal sealed class DateEvidence
{
    private readonly Table table;
    private readonly int column;

    // The first row whose date can only be read day first, only month first, or either way with different results.
    private int? dayFirstRow;
    private int? monthFirstRow;
    private int? ambiguousRow;

    // The first row with a year of two digits, with a zone, and without one.
    private int? shortYearRow;
    private int? zonedRow;
    private int? localRow;

    private TimeSpan firstOffset;
    private TimeSpan minOffset = TimeSpan.MaxValue;
    private TimeSpan maxOffset = TimeSpan.MinValue;

    public DateEvidence(Table table, int column)
    {
        this.table = table;
        this.column = column;
        for (int row = 0; row < table.Rows.Length; row++)
        {
            ReadOnlySpan<char> cell = table.Cell(row, column);

            // The usual 2027-01-31 13:00 shows all that matters at a glance.
            bool isUsual = cell is [_, _, _, _, '-', _, _, '-', _, _, _, _, _, ':', _, _, .. "" or [':', _, _]];
            if (isUsual && cell[11..13] is not "24")
                localRow ??= row;
            else if (WrittenInterval.Read(cell) is { } interval)
                Weigh(interval, row);
        }
    }

    public DateOrder Order => monthFirstRow is null ? DateOrder.Dmy : DateOrder.Mdy;

    public bool HasDetails { get; private set; }

    public int? RowAtHour24 { get; private set; }

    /// <summary>Offsets that differ by more than an hour are not those of one place in summer and winter.</summary>
    public TimeSpan? CommonOffset => zonedRow is not null && maxOffset - minOffset > TimeSpan.FromHours(1) ? firstOffset : null;

    public Problem? Problem()
    {
        string Example(int? row) => $"{table.Cell(row!.Value, column)} in line {table.Rows[row.Value].Line}";
        string place = $"in the column {Phrase.Quote(table.NameOf(column))}";
        if (zonedRow is not null && localRow is not null)
        {
            string fault = $"has times with and without a zone {place}: {Example(zonedRow)}, and {Example(localRow)}";
            return Problems.BadTable(table.Path, fault, "Give all of them a zone, or none.");
        }
        if (table.Options.Dates is not null)
            return null;
        if (shortYearRow is not null)
        {
            string doubt = $"has years of two digits {place}, such as {Example(shortYearRow)}";
            return Problems.Ambiguous(table.Path, doubt, $"{Problems.StateDates} The years are then from 2000 on.");
        }
        if (dayFirstRow is not null && monthFirstRow is not null)
        {
            string fault = $"mixes orders of day and month {place}: {Example(dayFirstRow)}, and {Example(monthFirstRow)}";
            return Problems.BadTable(table.Path, fault, "Use one order throughout.");
        }
        if (ambiguousRow is not null && dayFirstRow is null && monthFirstRow is null)
        {
            string doubt =
                $"does not show whether the day or the month comes first {place}: all its dates are like {Example(ambiguousRow)}";
            return Problems.Ambiguous(table.Path, doubt, Problems.StateDates);
        }
        return null;
    }

    /// <summary>
    /// Whether an interval can be read in an order of day and month. One that runs from 23:00 or later to midnight must then be at most
    /// an hour long, which tells 01/02 to 02/02 (a day later) from the reading that is a month later.
    /// </summary>
    private static bool Fits(WrittenInterval interval, DateOrder order)
    {
        if (interval.Start.In(order) is not { } start)
            return false;
        if (interval.End is not { } end)
            return true;
        bool endsTheDay = end.Time.OfDay == TimeSpan.Zero && interval.Start.Time.OfDay >= TimeSpan.FromHours(23);
        return end.In(order) is { } until && (!endsTheDay || until - start <= TimeSpan.FromHours(1));
    }

    private void Weigh(WrittenInterval interval, int row)
    {
        WrittenDate date = interval.Start;
        HasDetails |= interval.End is not null || date.Time.Offset is not null || date.Time.IsSummer is not null;
        if (date.Time.OfDay == TimeSpan.FromDays(1))
            RowAtHour24 ??= row;
        if (!date.HasCentury)
            shortYearRow ??= row;
        if (date.Time.Offset is { } offset)
            WeighOffset(offset, row);
        else
            localRow ??= row;
        if (date.Order is not null)
            return;

        bool fitsDayFirst = Fits(interval, DateOrder.Dmy);
        bool fitsMonthFirst = Fits(interval, DateOrder.Mdy);
        bool orderMatters = date.First != date.Second || interval.End?.First != interval.End?.Second;
        if (fitsDayFirst && !fitsMonthFirst)
            dayFirstRow ??= row;
        else if (fitsMonthFirst && !fitsDayFirst)
            monthFirstRow ??= row;
        else if (fitsDayFirst && orderMatters)
            ambiguousRow ??= row;
    }

    private void WeighOffset(TimeSpan offset, int row)
    {
        if (zonedRow is null)
        {
            zonedRow = row;
            firstOffset = offset;
        }
        if (offset < minOffset)
            minOffset = offset;
        if (offset > maxOffset)
            maxOffset = offset;
    }
}
