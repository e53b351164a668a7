using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>What the cells of a column say about how it writes dates: the first row of each sort.</summary>
internal sealed class DateEvidence
{
    private readonly Table table;
    private readonly int column;
    private int? dayFirst, monthFirst, either, shortYear, zoned, local;
    private TimeSpan firstOffset, leastOffset = TimeSpan.MaxValue, greatestOffset = TimeSpan.MinValue;

    public DateEvidence(Table table, int column)
    {
        this.table = table;
        this.column = column;
        for (int row = 0; row < table.Rows.Length; row++)
        {
            ReadOnlySpan<char> cell = table.Cell(row, column);

            // The usual 2027-01-31 13:00 shows all that matters at a glance.
            bool isUsual = cell is [_, _, _, _, '-', _, _, '-', _, _, _, _, _, ':', _, _, .. "" or [':', _, _]] && cell[11..13] is not "24";
            if (isUsual)
                local ??= row;
            else if (WrittenInterval.Read(cell) is { } interval)
                Weigh(interval, row);
        }
    }

    public DateOrder Order => monthFirst is null ? DateOrder.Dmy : DateOrder.Mdy;

    public bool HasDetails { get; private set; }

    public int? RowAtHour24 { get; private set; }

    /// <summary>Offsets that differ by more than an hour are not those of one place in summer and winter.</summary>
    public TimeSpan? CommonOffset => zoned is not null && greatestOffset - leastOffset > TimeSpan.FromHours(1) ? firstOffset : null;

    public Problem? Problem()
    {
        string Example(int? row) => $"{table.Cell(row!.Value, column)} in line {table.Rows[row.Value].Line}";
        string place = $"in the column {Phrase.Quote(table.NameOf(column))}";
        if (zoned is not null && local is not null)
        {
            string fault = $"has times with and without a zone {place}: {Example(zoned)}, and {Example(local)}";
            return Problems.BadTable(table.Path, fault, "Give all of them a zone, or none.");
        }
        if (table.Options.Dates is not null)
            return null;
        if (shortYear is not null)
        {
            string doubt = $"has years of two digits {place}, such as {Example(shortYear)}";
            return Problems.Ambiguous(table.Path, doubt, $"{Problems.StateDates} The years are then from 2000 on.");
        }
        if (dayFirst is not null && monthFirst is not null)
        {
            string fault = $"mixes orders of day and month {place}: {Example(dayFirst)}, and {Example(monthFirst)}";
            return Problems.BadTable(table.Path, fault, "Use one order throughout.");
        }
        if (either is not null && dayFirst is null && monthFirst is null)
        {
            string doubt = $"does not show whether the day or the month comes first {place}: all its dates are like {Example(either)}";
            return Problems.Ambiguous(table.Path, doubt, Problems.StateDates);
        }
        return null;
    }

    /// <summary>
    /// Whether an interval has its dates in an order. One that ends at midnight, hours after its start, ends on the next day.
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
            shortYear ??= row;
        if (date.Time.Offset is { } offset)
            WeighOffset(offset, row);
        else
            local ??= row;
        if (date.Order is not null)
            return;

        bool fitsDayFirst = Fits(interval, DateOrder.Dmy), fitsMonthFirst = Fits(interval, DateOrder.Mdy);
        if (fitsDayFirst && !fitsMonthFirst)
            dayFirst ??= row;
        else if (fitsMonthFirst && !fitsDayFirst)
            monthFirst ??= row;
        else if (fitsDayFirst && (date.A != date.B || interval.End?.A != interval.End?.B))
            either ??= row;
    }

    private void WeighOffset(TimeSpan offset, int row)
    {
        firstOffset = zoned is null ? offset : firstOffset;
        zoned ??= row;
        leastOffset = offset < leastOffset ? offset : leastOffset;
        greatestOffset = offset > greatestOffset ? offset : greatestOffset;
    }
}
