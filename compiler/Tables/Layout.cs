using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>
/// Finds a table's separator and its header from its first rows. Columns are only ever taken by name, so a wrong answer here ends
/// in an error about a column, and never in wrong numbers.
/// </summary>
internal static class Layout
{
    /// <summary>In order of preference: a comma may also be a decimal mark, so it comes last.</summary>
    public const string Separators = "\t;|,";

    public const int SampleRows = 50;

    /// <summary>The separator that splits the most rows in a run; of equals, the one that splits them most evenly.</summary>
    /// <param name="headerLine">The header's line, if the case states it.</param>
    public static char SeparatorOf(string text, int? headerLine)
    {
        (char best, (int Run, int Even) score) = (Splitter.None, (0, 0));
        foreach (char separator in Separators)
        {
            var (grid, badQuote) = Splitter.Split(text, separator, SampleRows + (headerLine ?? 0));
            if (badQuote is null && grid.Rows.Count < SampleRows && grid.Rows.TrueForAll(row => row.Extent == 0))
                return separator;
            TableRow[] rows = [.. grid.Rows.Where(row => row.Extent > 0 && row.Line >= (headerLine ?? 0))], split = Array.FindAll(rows, row => row.Count > 1);
            if (split.Length == 0 || (separator == ',' && rows[0].Count == 1 && Array.TrueForAll(split, row => IsOneNumber(grid, row))))
                continue;
            int run = 0, longest = 0;
            foreach (TableRow row in rows)
                longest = Math.Max(longest, run = row.Count > 1 ? run + 1 : 0);
            (int, int) mine = (longest, split.CountBy(row => row.Count).Max(pair => pair.Value));
            if (mine.CompareTo(score) > 0)
                (best, score) = (separator, mine);
        }
        return best;
    }

    /// <summary>The header's row: the first with content, unless what comes first is narrower than the table and so a title.</summary>
    public static int HeaderOf(Grid grid)
    {
        int[] rows = [.. Enumerable.Range(0, grid.Rows.Count).Where(r => grid.Rows[r].Extent > 0).Take(SampleRows)];
        if (rows.Length < 2)
            return rows.Length == 0 ? -1 : rows[0];
        int width = rows.CountBy(r => grid.Rows[r].Extent).MaxBy(pair => (pair.Key > 1, pair.Value, pair.Key)).Key;
        if (width == 1)
            return rows[1] > rows[0] + 1 && rows.Length > 2 && !HasNumber(grid, rows[1]) && HasNumber(grid, rows[2]) ? rows[1] : rows[0];

        int wide = Array.FindIndex(rows, r => grid.Rows[r].Extent >= width);
        if (!HasNumber(grid, rows[wide]))
            return rows[wide];

        // A header may hold numbers, such as years. Then only rows of one cell are a title, and not if they head a column of numbers.
        int second = Array.FindIndex(rows, r => grid.Rows[r].Extent > 1);
        return second > 0 && IsNumber(grid[grid.Rows[rows[second]], 0]) && grid.Rows[rows[second - 1]].Count > 1 ? rows[second - 1] : rows[second];
    }

    /// <summary>Whether the first row has neither numbers nor dates, and some other has, as names above data do.</summary>
    public static bool BeginsWithNames(Grid grid)
    {
        bool HasData(TableRow row) =>
            Enumerable.Range(0, row.Extent)
                .Any(column => IsNumber(grid[row, column]) || WrittenInterval.Read(grid[row, column]) is not null);
        return !HasData(grid.Rows[0]) && grid.Rows.Exists(HasData);
    }

    private static bool HasNumber(Grid grid, int row) => Enumerable.Range(0, grid.Rows[row].Extent).Any(column => IsNumber(grid[grid.Rows[row], column]));

    private static bool IsOneNumber(Grid grid, TableRow row) => IsNumber(string.Join(',', Enumerable.Range(0, row.Count).Select(column => grid[row, column].ToString())));

    public static bool IsNumber(ReadOnlySpan<char> text) =>
        (NumberStyle.Point.Read(text.TrimEnd("% ")) ?? NumberStyle.Comma.Read(text.TrimEnd("% "))) is not null;
}
