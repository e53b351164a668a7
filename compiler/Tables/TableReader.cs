using nietras.SeparatedValues;

namespace HydroDsl.Compiler.Tables;

/// <summary>Splits CSV text into a header and rows, whatever its separator.</summary>
internal static class TableReader
{
    /// <summary>In order of preference: a comma may also be a decimal mark, so it comes last.</summary>
    private const string Separators = "\t;|,";

    private const int SampleLines = 50;

    /// <summary>With a table, the problem is a warning.</summary>
    public static (Table? Table, Problem? Problem) Read(string path, string text)
    {
        char? declared = text is ['s', 'e', 'p', '=', var c, '\r' or '\n', ..] && Separators.Contains(c, StringComparison.Ordinal) ? c : null;
        text = declared is null ? text : text[5..];
        char? separator = declared ?? Detect(text);
        if (UnclosedQuote(text) is { } quoteLine)
            return (null, Problems.BadTable(path, $"has a quote in line {quoteLine} that is never closed", "Put a cell that holds a quote between quotes, and double the quote inside it."));

        List<TableRow> rows;
        try
        {
            rows = Split(text, separator ?? ';');
        }
        catch (NotSupportedException)
        {
            return (null, Problems.BadTable(path, "has a line of more than 16 million characters", "Check that it is a CSV file."));
        }

        // Empty rows around the table are padding. Within it, only a blank line is, and only if it cannot be an empty cell.
        rows.RemoveRange(0, rows.FindIndex(HasContent) is >= 0 and int first ? first : rows.Count);
        if (rows.Count == 0)
            return (null, Problems.BadTable(path, "is empty", "Give it a header line that names its columns."));
        rows.RemoveRange(rows.FindLastIndex(HasContent) + 1, rows.Count - rows.FindLastIndex(HasContent) - 1);
        string[] header = rows[0].Cells;
        TableRow[] body = [.. rows.Skip(1).Where(row => header.Length == 1 || row.Cells is not [""])];

        if (Array.Find(body, row => row.Cells.Skip(header.Length).Any(cell => cell.Length > 0)) is { } wide)
        {
            return (null, Problems.BadTable(
                path,
                $"has {wide.Cells.Length} cells in line {wide.Line}, but its header in line {rows[0].Line} has {header.Length}",
                "Make the header the first line, and quote any cell that holds the separator. A comma-separated file needs decimal points."));
        }

        var (numbers, problem) = NumberStyle.Detect(path, body, separator == ',');
        return (problem is { IsError: true } ? null : new Table(path, Array.ConvertAll(header, Column), body, numbers), problem);
    }

    private static bool HasContent(TableRow row) => Array.Exists(row.Cells, cell => cell.Length > 0);

    private static TableColumn Column(string header) => header.EndsWith(']') && header.LastIndexOf('[') is >= 0 and int open
        ? new TableColumn(header[..open].TrimEnd(), header[(open + 1)..^1].Trim() is [_, ..] unit and not "-" ? unit : null)
        : new TableColumn(header, null);

    private static List<TableRow> Split(string text, char separator)
    {
        using SepReader reader = Sep.New(separator).Reader(o => o with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.All }).FromText(text);
        List<TableRow> rows = [];
        foreach (SepReader.Row row in reader)
        {
            var cells = new string[row.ColCount];
            for (int i = 0; i < cells.Length; i++)
                cells[i] = row[i].Span.Trim().ToString();

            // Sep reads the first row ahead, and then gives it the number of the second.
            rows.Add(new TableRow(rows.Count == 0 ? 1 : row.LineNumberFrom, cells));
        }
        return rows;
    }

    private static int? UnclosedQuote(string text)
    {
        if (text.AsSpan().Count('"') % 2 == 0)
            return null;
        int line = 0;
        foreach (ReadOnlySpan<char> content in text.AsSpan().EnumerateLines())
        {
            line++;
            if (content.Count('"') % 2 == 1)
                break;
        }
        return line;
    }

    /// <summary>The separator that the header has and the first lines have equally often; null for a single column.</summary>
    private static char? Detect(string text)
    {
        List<int[]> lines = [];
        var counts = new int[Separators.Length];
        bool quoted = false, blank = true, commaInText = false, letters = false;
        for (int i = 0; i <= text.Length && lines.Count < SampleLines; i++)
        {
            char c = i < text.Length ? text[i] : '\n';
            quoted ^= c == '"';
            if (c is '\r' or '\n' && !quoted)
            {
                if (!blank)
                    lines.Add(counts);
                commaInText |= counts[^1] > 1 || (counts[^1] == 1 && letters);
                (counts, blank, letters) = (new int[Separators.Length], true, false);
                continue;
            }
            blank &= char.IsWhiteSpace(c);
            letters |= char.IsLetter(c) && c is not ('e' or 'E');
            if (!quoted && Separators.IndexOf(c, StringComparison.Ordinal) is >= 0 and int k)
                counts[k]++;
        }

        int[] candidates = [.. Enumerable.Range(0, Separators.Length).Where(k => lines.Count > 0 && lines[0][k] > 0)];
        if (candidates.Length > 0)
            return Separators[candidates.MaxBy(k => lines.Count(line => line[k] == lines[0][k]))];

        // A header without a separator over lines with one is a title, which the caller will refuse as too narrow.
        return Enumerable.Range(0, Separators.Length).Where(k => lines.Exists(line => line[k] > 0) && (Separators[k] != ',' || commaInText)).Select(k => (char?)Separators[k]).FirstOrDefault();
    }
}
