using System.Globalization;

namespace HydroDsl.Compiler.Tables;

/// <summary>How one column writes its dates.</summary>
/// <param name="Clock">The first cell's time zone, to which the others are converted.</param>
internal sealed record DateStyle(DateOrder Order, TimeSpan? Clock)
{
    public static string Show(DateTime moment) =>
        moment.ToString(moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : moment.Second == 0 ? "yyyy-MM-dd HH:mm" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    /// <summary>Lets the column's dates decide, unless the case states the order. A date such as 03/04/2026 has no say.</summary>
    public static (DateStyle Style, Problem? Problem) Detect(Table table, int column)
    {
        int dayFirst = -1, monthFirst = -1, either = -1, shortYear = -1, zoned = -1, local = -1;
        TimeSpan? clock = null;
        for (int row = table.Rows.Length - 1; row >= 0; row--)
        {
            ReadOnlySpan<char> cell = table.Cell(row, column);

            // The usual 2027-01-31 13:00 shows all that matters at a glance.
            if (cell is [_, _, _, _, '-', _, _, '-', _, _, _, _, _, ':', _, _] or [_, _, _, _, '-', _, _, '-', _, _, _, _, _, ':', _, _, ':', _, _])
            {
                local = row;
                continue;
            }
            if (WrittenDate.Read(cell) is not { } date)
                continue;
            (zoned, local, clock) = date.Offset is null ? (zoned, row, clock) : (row, local, date.Offset);
            shortYear = date.HasCentury ? shortYear : row;
            if (date.Order is not null)
                continue;
            switch (date.In(DateOrder.Dmy), date.In(DateOrder.Mdy))
            {
                case ({ } a, { } b):
                    either = a == b ? either : row;
                    break;
                case (not null, null):
                    dayFirst = row;
                    break;
                case (null, not null):
                    monthFirst = row;
                    break;
            }
        }

        string Example(int row) => $"{table.Cell(row, column)} in line {table.Rows[row].Line}";
        string place = $"in the column {Phrase.Quote(table.Columns[column].Name)}";
        return (new DateStyle(table.Options.Dates ?? (monthFirst >= 0 ? DateOrder.Mdy : DateOrder.Dmy), clock),
            zoned >= 0 && local >= 0 ? Problems.BadTable(table.Path, $"has times with and without a zone {place}: {Example(zoned)}, and {Example(local)}", "Give all of them a zone, or none.")
            : table.Options.Dates is not null ? null
            : shortYear >= 0 ? Problems.Ambiguous(table.Path, $"has years of two digits {place}, such as {Example(shortYear)}", $"{Problems.StateDates} The years are then from 2000 on.")
            : dayFirst >= 0 && monthFirst >= 0 ? Problems.BadTable(table.Path, $"mixes orders of day and month {place}: {Example(dayFirst)}, and {Example(monthFirst)}", "Use one order throughout.")
            : either >= 0 && dayFirst < 0 && monthFirst < 0 ? Problems.Ambiguous(table.Path, $"does not show whether the day or the month comes first {place}: all its dates are like {Example(either)}", Problems.StateDates)
            : null);
    }

    /// <summary>Null if the text is not a date in this style.</summary>
    public DateTime? Read(ReadOnlySpan<char> text) => WrittenDate.Read(text) is { } date ? date.In(Order) + (Clock - date.Offset ?? TimeSpan.Zero) : null;
}
