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
        int firstLine = headerLine ?? 0;
        char best = Splitter.None;
        (int LongestRun, int RowsOfOneWidth) bestScore = (0, 0);
        foreach (char separator in Separators)
        {
            var (grid, badQuote) = Splitter.Split(text, separator, SampleRows + firstLine);
            bool holdsOnlySeparators = badQuote is null && grid.Rows.Count < SampleRows && grid.Rows.TrueForAll(row => row.Extent == 0);
            if (holdsOnlySeparators)
                return separator;

            TableRow[] rows = [.. grid.Rows.Where(row => row.Extent > 0 && row.Line >= firstLine)];
            TableRow[] splitRows = Array.FindAll(rows, row => row.Count > 1);
            if (splitRows.Length == 0)
                continue;
            bool isDecimalComma = separator == ',' && rows[0].Count == 1 && Array.TrueForAll(splitRows, row => IsOneNumber(grid, row));
            if (isDecimalComma)
                continue;

            int rowsOfOneWidth = splitRows.CountBy(row => row.Count).Max(width => width.Value);
            (int, int) score = (LongestRunOfSplitRows(rows), rowsOfOneWidth);
            if (score.CompareTo(bestScore) > 0)
            {
                best = separator;
                bestScore = score;
            }
        }
        return best;
    }

    /// <summary>
    /// The index of the header's row: the first with content, unless what comes first is narrower than the table and so a title.
    /// It is -1 if no row has content.
    /// </summary>
    public static int HeaderOf(Grid grid)
    {
        int[] filled = [.. Enumerable.Range(0, grid.Rows.Count).Where(r => grid.Rows[r].Extent > 0).Take(SampleRows)];
        if (filled.Length == 0)
            return -1;
        if (filled.Length == 1)
            return filled[0];

        int width = UsualWidth(grid, filled);
        if (width == 1)
            return HeaderOfOneColumn(grid, filled);
        int firstFullRow = Array.Find(filled, r => grid.Rows[r].Extent >= width);
        return HasNumber(grid, firstFullRow) ? HeaderWithNumbers(grid, filled) : firstFullRow;
    }

    /// <summary>Whether the first row has neither numbers nor dates, and some other has, as names above data do.</summary>
    public static bool BeginsWithNames(Grid grid)
    {
        static bool IsData(ReadOnlySpan<char> cell) => IsNumber(cell) || WrittenInterval.Read(cell) is not null;
        bool HasData(TableRow row) => Enumerable.Range(0, row.Extent).Any(column => IsData(grid[row, column]));

        return !HasData(grid.Rows[0]) && grid.Rows.Exists(HasData);
    }

    /// <summary>Whether a text is a number or a percentage, with either decimal mark.</summary>
    public static bool IsNumber(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> number = text.TrimEnd("% ");
        return NumberStyle.Point.Read(number) is not null || NumberStyle.Comma.Read(number) is not null;
    }

    private static int LongestRunOfSplitRows(TableRow[] rows)
    {
        int run = 0;
        int longest = 0;
        foreach (TableRow row in rows)
        {
            run = row.Count > 1 ? run + 1 : 0;
            longest = Math.Max(longest, run);
        }
        return longest;
    }

    /// <summary>The commonest width above one cell, and the greater of two that are equally common. It is 1 if no row is wider.</summary>
    private static int UsualWidth(Grid grid, int[] filled)
    {
        IEnumerable<KeyValuePair<int, int>> rowsByWidth = filled.CountBy(r => grid.Rows[r].Extent);
        return rowsByWidth.MaxBy(pair => (IsWide: pair.Key > 1, Rows: pair.Value, Width: pair.Key)).Key;
    }

    /// <summary>Above a single column, a first row is a title only if a gap, a name and a number follow it.</summary>
    private static int HeaderOfOneColumn(Grid grid, int[] filled)
    {
        bool hasGap = filled[1] > filled[0] + 1;
        bool hasTitle = hasGap && filled.Length > 2 && !HasNumber(grid, filled[1]) && HasNumber(grid, filled[2]);
        return hasTitle ? filled[1] : filled[0];
    }

    /// <summary>
    /// A header may hold numbers, such as years. Then only rows of one cell are a title, and not if they head a column of numbers.
    /// </summary>
    private static int HeaderWithNumbers(Grid grid, int[] filled)
    {
        int firstWide = Array.FindIndex(filled, r => grid.Rows[r].Extent > 1);
        if (firstWide == 0)
            return filled[0];
        int above = filled[firstWide - 1];
        bool aboveHeadsNumbers = IsNumber(grid[grid.Rows[filled[firstWide]], 0]) && grid.Rows[above].Count > 1;
        return aboveHeadsNumbers ? above : filled[firstWide];
    }

    private static bool HasNumber(Grid grid, int r)
    {
        TableRow row = grid.Rows[r];
        return Enumerable.Range(0, row.Extent).Any(column => IsNumber(grid[row, column]));
    }

    /// <summary>Whether a row that was split at commas is one number when it is put together again.</summary>
    private static bool IsOneNumber(Grid grid, TableRow row)
    {
        IEnumerable<string> cells = Enumerable.Range(0, row.Count).Select(column => grid[row, column].ToString());
        return IsNumber(string.Join(',', cells));
    }
}
