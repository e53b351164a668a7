namespace HydroDsl.Compiler.Tables;

/// <summary>Makes a table of a text file or a workbook.</summary>
internal static class TableReader
{
    private static readonly string[] Totals = ["total", "totals", "grand total", "sum", "soma", "suma", "total geral"];

    /// <summary>With a table, the problem is a warning.</summary>
    public static (Table? Table, Problem? Problem) Read(string path, byte[] bytes, TableOptions options)
    {
        if (Workbook.IsOne(bytes))
        {
            if (options.Separator is not null || options.Encoding is not null)
                return (null, Problems.BadTable(path, "is a workbook, which has neither a separator nor an encoding", "Leave that option out."));
            var (sheet, name, fault) = Workbook.Read(path, bytes, options.Sheet);
            return sheet is null ? (null, fault) : Shape($"{path}[{name}]", sheet, null, options);
        }
        if (options.Sheet is not null)
            return (null, Problems.BadTable(path, "is not a workbook, so it has no sheets", "Leave 'sheet' out, or name an .xlsx file."));

        var (text, doubt) = TextDecoder.Decode(path, bytes, options.Encoding is null ? null : TextDecoder.Named(options.Encoding), Problems.StateEncoding);
        if (text is null)
            return (null, doubt);
        char? declared = text is ['s', 'e', 'p', '=', var c, '\r' or '\n', ..] && Layout.Separators.Contains(c, StringComparison.Ordinal) ? c : null;
        text = declared is null ? text : text[5..];
        char separator = options.Separator ?? declared ?? Layout.SeparatorOf(text, options.Header);
        var (grid, badQuote) = Splitter.Split(text, separator);
        if (badQuote is not null)
            return (null, Problems.BadTable(path, $"has a quote in line {badQuote} that is not closed at the end of its cell", "Put a cell that holds a quote between quotes, and double the quote inside it."));
        var (table, problem) = Shape(path, grid, separator, options);
        return (table, problem ?? doubt);
    }

    private static (Table? Table, Problem? Problem) Shape(string path, Grid grid, char? separator, TableOptions options)
    {
        List<TableRow> rows = grid.Rows;
        int top = options.Header is { } line ? rows.FindIndex(row => row.Line == line && row.Extent > 0) : Layout.HeaderOf(grid);
        if (top < 0)
        {
            return (null, options.Header is null
                ? Problems.BadTable(path, "is empty", "Give it a header line that names its columns.")
                : Problems.BadTable(path, $"has no header in line {options.Header}", "Give the number of the line that names the columns."));
        }

        // Empty rows are padding, but within a single column an empty row is an empty cell.
        TableRow header = rows[top];
        int width = header.Count, end = rows.FindLastIndex(row => row.Extent > 0) + 1;
        for (int k = 0; k < options.Footer && end > top + 1; k++)
            end = rows.FindLastIndex(end - 2, row => row.Extent > 0) + 1;
        var body = new TableRow[end - top - 1];
        int count = 0;
        for (int r = top + 1; r < end; r++)
        {
            if (rows[r].Extent > width)
            {
                return (null, Problems.BadTable(
                    path,
                    $"has {rows[r].Count} cells in line {rows[r].Line}, but its header in line {header.Line} has {width}",
                    "Quote any cell that holds the separator; a comma-separated file needs decimal points. If the table was misjudged, say how it is, as in csv(…, header = 3, separator = \";\")."));
            }
            if (rows[r].Extent > 0 || width == 1)
                body[count++] = rows[r];
        }
        Array.Resize(ref body, count);
        string last = options.Footer is null && count > 1 ? grid[body[^1], 0].TrimEnd(':').ToString() : "";
        return (new Table(path, grid, header, body, separator, options), Totals.Contains(last, StringComparer.OrdinalIgnoreCase) ? Problems.TotalRow(path, last, body[^1].Line) : null);
    }
}
