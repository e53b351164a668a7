using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>
/// Gives the cells of a merged range the value that it shows, which the file holds in its first cell alone. This follows the search
/// for the header, so that a title across the sheet is not taken for a row of names.
/// </summary>
internal static class MergedCells
{
    private const int MaxCells = 1_000_000;

    /// <summary>Replaces the rows that have merged cells. Returns false if there are too many.</summary>
    /// <param name="rows">The header, and then the rows below it.</param>
    public static bool Fill(Sheet sheet, TableRow[] rows, TableOptions options)
    {
        Grid grid = sheet.Grid;
        int[] lines = Array.ConvertAll(rows, row => row.Line);

        // By row and then by column, the range that covers each merged cell.
        Dictionary<int, Dictionary<int, CellRange>> covered = [];
        long count = 0;
        foreach (CellRange range in sheet.Merges.Where(range => range is { FirstLine: > 0, FirstColumn: >= 0 }))
        {
            if (range.FirstLine > grid.Rows.Count || grid[grid.Rows[range.FirstLine - 1], range.FirstColumn].IsEmpty)
                continue;

            // A range that begins in or above the header names a column, and is no data.
            int lastLine = range.FirstLine <= lines[0] ? Math.Min(range.LastLine, lines[0]) : range.LastLine;
            int lastColumn = Math.Min(range.LastColumn, rows[0].Count - 1);
            int found = Array.BinarySearch(lines, range.FirstLine);
            int firstRow = found < 0 ? ~found : found;
            for (int row = firstRow; row < rows.Length && lines[row] <= lastLine; row++)
            {
                count += Math.Max(1, lastColumn - range.FirstColumn + 1);
                if (count > MaxCells)
                    return false;
                covered.TryAdd(row, []);
                for (int column = range.FirstColumn; column <= lastColumn; column++)
                    covered[row][column] = range;
            }
        }
        foreach (var (row, ranges) in covered)
            rows[row] = Refill(grid, rows[row], ranges, isHeader: row == 0, options.RepeatsMerged);
        return true;
    }

    /// <param name="repeats">What the case says; null if it says nothing, and is then warned.</param>
    private static TableRow Refill(Grid grid, TableRow row, Dictionary<int, CellRange> ranges, bool isHeader, bool? repeats)
    {
        int extent = Math.Max(row.Extent, ranges.Keys.DefaultIfEmpty().Max() + 1);
        for (int column = 0; column < extent; column++)
        {
            if (!grid[row, column].IsEmpty || !ranges.TryGetValue(column, out CellRange range))
            {
                grid.AddCell(grid[row, column].ToString(), grid.IsStoredNumber(row, column));
                continue;
            }

            // Text across a row is a heading or a remark, which the columns beside it do not share.
            TableRow source = grid.Rows[range.FirstLine - 1];
            bool isNumber = grid.IsStoredNumber(source, range.FirstColumn);
            bool isBelow = column == range.FirstColumn;
            bool takesValueInData = repeats ?? (isBelow || isNumber);
            bool takesValue = isHeader ? isBelow : takesValueInData;
            if (takesValue)
                grid.AddCell(grid[source, range.FirstColumn].ToString(), isNumber);
            else
                grid.AddCell([]);
            if (!isHeader && repeats is null)
                grid.Flaws[(row.Line, column)] = takesValue ? CellFlaw.MergedValue : CellFlaw.MergedHeading;
        }
        return grid.TakeRow(row.Line) with { Count = row.Count };
    }
}
