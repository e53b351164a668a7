using System.Text.RegularExpressions;
using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>
/// Looks for the column that tells apart rows with one timestamp: an hour beside the day, or the name of a series in a table that
/// holds several.
/// </summary>
internal sealed partial class RepeatedRows(TimedCall call, RowValue[] rows, Stamp[] written, Site site)
{
    /// <summary>A column with fewer values than this is taken for hours only by its name or its spelling.</summary>
    private const int HoursOfShortestDay = 23;

    /// <summary>Tables are searched this far, so that a wide one does not take long.</summary>
    private const int MaxColumns = 30;

    /// <summary>What to do about two rows with one timestamp; null if no column explains them.</summary>
    public string? Remedy(int item, int other, bool hasHours)
    {
        Dictionary<string, Value[]> columns = UnusedColumns(rows[item].Table.Table);
        bool areDays = !hasHours && Array.TrueForAll(written, stamp => stamp.Written % Stamp.Day == 0);
        if (areDays)
        {
            foreach (var (name, cells) in columns)
            {
                if (ByHour(name, cells) is { } remedy)
                    return remedy;
            }
        }
        return BySeries(columns, item, other);
    }

    [GeneratedRegex("hour|hora|time|stund|period|^h[er]?$", RegexOptions.IgnoreCase)]
    private static partial Regex HourName();

    private static string Literal(Value value) => value is TextValue text ? Spelling.Text(text.Text) : Texts.Show(value);

    /// <summary>The full columns that the call does not take, by name.</summary>
    private Dictionary<string, Value[]> UnusedColumns(Table table)
    {
        HashSet<int> used = [.. call.Columns().Select(name => table.Find(name).Column)];
        bool IsCandidate(int column) => !used.Contains(column) && table.Find(table.NameOf(column)).Column == column;
        IEnumerable<int> candidates = Enumerable.Range(0, table.Columns.Length).Where(IsCandidate).Take(MaxColumns);

        Dictionary<string, Value[]> columns = [];
        foreach (string name in candidates.Select(table.NameOf))
        {
            if (Cells(name) is { } cells)
                columns[name] = cells;
        }
        return columns;
    }

    /// <summary>A column's cells; null unless every row has a number or text there.</summary>
    private Value[]? Cells(string name)
    {
        site.Workspace.Charge(rows.Length / 4, site);
        var cells = new Value[rows.Length];
        for (int k = 0; k < cells.Length; k++)
        {
            TableValue table = rows[k].Table;
            int column = table.Table.Find(name).Column;
            if (column < 0 || table.Readings[column] is { IsDate: true } or { Problem: not null })
                return null;
            cells[k] = CellReader.Peek(table, rows[k].Index, column);
            if (cells[k] is not (Quantity or TextValue))
                return null;
        }
        return cells;
    }

    private string? ByHour(string name, Value[] cells)
    {
        string column = Spelling.ColumnOf(call.SourceText!, name);
        WrittenHour[] hours = [.. cells.Select(HourColumn.Read).OfType<WrittenHour>()];
        if (hours.Length < cells.Length)
            return ByPeriod(name, column, cells);

        long[] times = [.. hours.Select(hour => hour.Time).Distinct()];
        bool isNumbered = Array.TrueForAll(hours, hour => hour.IsNumbered);
        bool countsHours =
            Array.TrueForAll(times, time => time % Stamp.Hour == 0) && (times.Length >= HoursOfShortestDay || HourName().IsMatch(name));
        if (times.Length < 2 || (isNumbered && !countsHours))
            return null;
        if (HourColumn.RunsTo24(hours) || (isNumbered && times.Min() == Stamp.Hour))
            return $"If {Phrase.Quote(name)} is the hour at which a row ends, write: {call.With($"hour_ending = {column}")}";
        return $"If {Phrase.Quote(name)} is the hour at which a row starts, write: {call.With($"hour = {column}")}";
    }

    /// <summary>For a column that numbers the half or quarter hours of a day, or its periods of five minutes.</summary>
    private string? ByPeriod(string name, string column, Value[] cells)
    {
        static double NumberOf(Value cell) => cell is Quantity { Measure.IsPlain: true } plain ? plain.Number : double.NaN;
        double[] numbers = [.. cells.Select(NumberOf).Distinct()];
        if (numbers.Length is not (48 or 96 or 288) || numbers.Min() != 1 || numbers.Max() != numbers.Length)
            return null;
        string times = $"{call.TimesText} + ({column} - 1) * {Stamp.Span(Stamp.Day / numbers.Length)}";
        return $"If {Phrase.Quote(name)} numbers the periods of a day, write: {call.WithTimes(times)}";
    }

    /// <summary>Prefers the column that leaves the fewest repeats and, of those, the most rows.</summary>
    private string? BySeries(Dictionary<string, Value[]> columns, int item, int other)
    {
        var choices =
            from column in columns
            where Array.TrueForAll(column.Value, cell => cell.GetType() == column.Value[item].GetType())
            let keys = Array.ConvertAll(column.Value, Literal)
            where keys[item] != keys[other]
            let times = written.Where(stamp => keys[stamp.Item] == keys[item]).Select(stamp => stamp.Start).ToArray()
            let distinct = times.Distinct().Count()
            where distinct > 1
            orderby distinct descending, times.Length
            select (Name: column.Key, Keys: keys);
        if (choices.FirstOrDefault() is not ({ } name, { } series))
            return null;

        string filtered = $"[r for r in {call.SourceText} if {Spelling.ColumnOf("r", name)} == {series[item]}]";
        string found = $"The column {Phrase.Quote(name)} tells several series apart: {Phrase.List(series.Distinct(), "and")}.";
        return call.WithSource(filtered) is { } text
            ? $"{found} To take one, write: {text}"
            : $"{found} Take the times and values from the rows of one, such as {filtered}.";
    }
}
