using HydroDsl.Compiler.Tables.Cells;
using HydroDsl.Compiler.Tables.Workbooks;
using HydroDsl.Compiler.Text;

namespace HydroDsl.Compiler.Tables;

/// <summary>Makes a table of a text file or a workbook.</summary>
internal sealed class TableReader
{
    /// <summary>What the first cell of a row of totals says, in English, Portuguese and Spanish.</summary>
    private static readonly string[] Totals = ["total", "totals", "grand total", "sum", "soma", "suma", "total geral"];

    private readonly TableOptions options;
    private readonly List<Problem> problems = [];
    private string path;

    private TableReader(string path, TableOptions options)
    {
        this.path = path;
        this.options = options;
    }

    /// <summary>The table is null after an error. Problems that come with a table are warnings.</summary>
    public static (Table? Table, IReadOnlyList<Problem> Problems) Read(string path, byte[] bytes, TableOptions options)
    {
        var reader = new TableReader(path, options);
        Table? table = Workbook.IsOne(bytes) ? reader.ReadWorkbook(bytes) : reader.ReadText(bytes);
        return (table, reader.problems);
    }

    private static bool IsMarkup(string text)
    {
        ReadOnlySpan<char> start = text.AsSpan().TrimStart();
        return start.StartsWith("<?xml", StringComparison.Ordinal)
            || start.StartsWith("<!doctype", StringComparison.OrdinalIgnoreCase)
            || start.StartsWith("<html", StringComparison.OrdinalIgnoreCase)
            || start.StartsWith("<table", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>The separator that a first line such as "sep=;" names, as Excel reads it; null without such a line.</summary>
    private static char? DeclaredSeparator(string text)
    {
        if (text is not ['s', 'e', 'p', '=', var separator, '\r' or '\n', ..])
            return null;
        return Layout.Separators.Contains(separator) ? separator : null;
    }

    private Table? ReadWorkbook(byte[] bytes)
    {
        if (options.Separator is not null || options.Encoding is not null)
            return Refuse("is a workbook, which has neither a separator nor an encoding", "Leave that option out.");
        var (sheet, fault) = Workbook.Read(path, bytes, options.Sheet);
        if (sheet is null)
            return Refuse(fault!);
        path = $"{path}[{sheet.Name}]";
        if (sheet.MayHideFlaws)
            problems.Add(Problems.LockedWorkbook(path));
        if (Rows(sheet.Grid, FindHeader(sheet.Grid)) is not { } rows)
            return null;
        bool isFilled = MergedCells.Fill(sheet, rows, options);
        if (!isFilled)
            return Refuse("has too many merged cells", "Unmerge them.");
        return new Table(path, sheet.Grid, rows[0], rows[1..], separator: null, options);
    }

    private Table? ReadText(byte[] bytes)
    {
        if (options.Sheet is not null)
            return Refuse("is not a workbook, so it has no sheets", "Leave 'sheet' out, or name an .xlsx file.");
        var stated = options.Encoding is null ? null : TextDecoder.Named(options.Encoding);
        var (text, doubt) = TextDecoder.Decode(path, bytes, stated, Problems.StateEncoding);
        if (doubt is not null)
            problems.Add(doubt);
        if (text is null)
            return null;
        if (IsMarkup(text))
            return Refuse("is a web page or XML, whatever its name says", "Open it in a spreadsheet program, and save it as .xlsx.");

        char? declared = DeclaredSeparator(text);
        if (declared is not null)
            text = text["sep=;".Length..];
        text = Comments.Blank(text, options.Header);
        char separator = options.Separator ?? declared ?? Layout.SeparatorOf(text, options.Header);
        var (grid, badQuote) = Splitter.Split(text, separator);
        if (badQuote is not null)
        {
            return Refuse(
                $"has a quote in line {badQuote} that is not closed at the end of its cell",
                "Put a cell that holds a quote between quotes, and double the quote inside it."
            );
        }

        int header = FindHeader(grid);
        bool mayBeRdb = separator == '\t' || header > 0;
        if (mayBeRdb && RdbFile.BeginsAt(grid, header))
        {
            if (RdbFile.Join(grid, header) is not { } joined)
                return Refuse("has too many sites for one table", "Split it.");
            grid = joined;
            header = 0;
        }
        return Rows(grid, header) is { } rows ? new Table(path, grid, rows[0], rows[1..], separator, options) : null;
    }

    private int FindHeader(Grid grid) =>
        options.Header is { } line ? grid.Rows.FindIndex(row => row.Line == line && row.Extent > 0) : Layout.HeaderOf(grid);

    /// <summary>The header, and then the rows of data. Null after an error.</summary>
    private TableRow[]? Rows(Grid grid, int top)
    {
        if (top < 0)
        {
            problems.Add(NoHeader(grid));
            return null;
        }

        List<TableRow> all = grid.Rows;
        TableRow header = all[top];
        int end = EndOfData(all, top);
        var rows = new TableRow[end - top];
        int count = 0;
        for (int r = top; r < end; r++)
        {
            if (all[r].Extent > header.Count)
            {
                problems.Add(Problems.LongRow(path, all[r].Count, all[r].Line, header.Count, header.Line));
                return null;
            }

            // Empty rows are padding, but within a single column an empty row is an empty cell.
            if (all[r].Extent > 0 || header.Count == 1)
            {
                rows[count] = all[r];
                count++;
            }
        }
        Array.Resize(ref rows, count);
        WarnOfRows(grid, rows);
        return rows;
    }

    /// <summary>The index after the last row of data, which leaves out the footer and any empty rows at the end.</summary>
    private int EndOfData(List<TableRow> rows, int header)
    {
        int last = rows.FindLastIndex(row => row.Extent > 0);
        for (int dropped = 0; dropped < options.Footer && last > header; dropped++)
            last = rows.FindLastIndex(last - 1, row => row.Extent > 0);
        return last + 1;
    }

    private Problem NoHeader(Grid grid)
    {
        if (grid.Flaws.Count > 0 && grid.Rows.TrueForAll(row => row.Extent == 0))
        {
            CellFlaw flaw = grid.Flaws.Values.First();
            return Problems.BadTable(path, $"has no values: its first cell {flaw.Cause}", flaw.Remedy);
        }
        return options.Header is null
            ? Problems.EmptyTable(path)
            : Problems.BadTable(path, $"has no header in line {options.Header}", "Give the number of the line that names the columns.");
    }

    private void WarnOfRows(Grid grid, TableRow[] rows)
    {
        if (rows.Length == 1 && !options.MayBeEmpty)
            problems.Add(Problems.NoRows(path, rows[0].Line));
        if (options.Footer is null && rows.Length > 2)
        {
            string label = grid[rows[^1], 0].TrimEnd(':').ToString();
            if (Totals.Contains(label, StringComparer.OrdinalIgnoreCase))
                problems.Add(Problems.TotalRow(path, label, rows[^1].Line));
        }
        if (grid.Flaws.Count > 0)
            WarnOfLostRows(grid, rows);
    }

    /// <summary>A row that has nothing but flaws looks empty, and is left out.</summary>
    private void WarnOfLostRows(Grid grid, TableRow[] rows)
    {
        HashSet<int> keptLines = [.. rows.Select(row => row.Line)];
        int lastLine = options.Footer > 0 ? rows[^1].Line : int.MaxValue;
        bool IsLost(int line) => line > rows[0].Line && line < lastLine && !keptLines.Contains(line);
        bool StandsForNoValue(CellFlaw flaw) => options.Missing?.Has(flaw.Shown) == true;

        var lostFlaws = grid.Flaws.Where(flaw => IsLost(flaw.Key.Line) && !StandsForNoValue(flaw.Value));
        var lost = lostFlaws.DistinctBy(flaw => flaw.Key.Line).ToArray();
        if (lost.Length > 0)
            problems.Add(Problems.LostRows(path, lost[0].Key.Line, lost.Length, lost[0].Value));
    }

    private Table? Refuse(string fault, string remedy) => Refuse(Problems.BadTable(path, fault, remedy));

    private Table? Refuse(Problem problem)
    {
        problems.Add(problem);
        return null;
    }
}
