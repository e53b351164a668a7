namespace HydroDsl.Compiler.Tables;

/// <param name="Unit">The unit in the header's brackets, as written.</param>
internal sealed record TableColumn(string Name, string? Unit)
{
    public static TableColumn Of(string header) => header.EndsWith(']') && header.LastIndexOf('[') is >= 0 and int open
        ? new TableColumn(header[..open].TrimEnd(), header[(open + 1)..^1].Trim() is [_, ..] unit and not "-" ? unit : null)
        : new TableColumn(header, null);
}

/// <summary>A file or a sheet as text: a header, and the rows below it.</summary>
internal sealed class Table
{
    private readonly Grid grid;
    private readonly ILookup<string, int> byName;
    private readonly NumberEvidence?[] numbers;
    private readonly (DateStyle Style, Problem? Problem)?[] dates;

    /// <param name="separator">Null for a sheet.</param>
    public Table(string path, Grid grid, TableRow header, TableRow[] rows, char? separator, TableOptions options)
    {
        (Path, this.grid, Rows, Separator, Options) = (path, grid, rows, separator, options);
        Columns = [.. Enumerable.Range(0, header.Count).Select(column => TableColumn.Of(grid[header, column].ToString()))];
        byName = Enumerable.Range(0, Columns.Length).ToLookup(column => Loosely(Columns[column].Name));
        (numbers, dates) = (new NumberEvidence?[Columns.Length], new (DateStyle, Problem?)?[Columns.Length]);
    }

    public string Path { get; }

    public TableColumn[] Columns { get; }

    public TableRow[] Rows { get; }

    public char? Separator { get; }

    public TableOptions Options { get; }

    /// <summary>Letter case and spaces matter only between columns that differ in nothing else.</summary>
    public (int Column, Problem? Problem) Find(string name)
    {
        int[] alike = [.. byName[Loosely(name)]];
        if (alike.Length > 1 && Array.FindAll(alike, column => Columns[column].Name == name) is [int exact])
            return (exact, null);
        return alike.Length == 1 ? (alike[0], null) : (-1, alike.Length > 1 ? Problems.DuplicateColumn(Path, name) : Unknown(name));
    }

    public ReadOnlySpan<char> Cell(int row, int column) => grid[Rows[row], column];

    public bool IsStoredNumber(int row, int column) => grid.IsStoredNumber(Rows[row], column);

    public NumberEvidence NumbersIn(int column) => numbers[column] ??= NumberEvidence.Of(this, column);

    public (DateStyle Style, Problem? Problem) DatesIn(int column) => dates[column] ??= DateStyle.Detect(this, column);

    public string Locate(int row, int column) => $"{Path}, line {Rows[row].Line}, column {column + 1} ({Phrase.Quote(Columns[column].Name)})";

    private static string Loosely(string name) => string.Join(' ', name.Replace('_', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)).ToUpperInvariant();

    private Problem Unknown(string name)
    {
        Problem problem = Problems.UnknownColumn(Path, name, [.. Columns.Select(column => column.Name)]);
        string wanted = Loosely(name);
        foreach (TableRow row in grid.Rows.Take(Layout.SampleRows))
        {
            if (Enumerable.Range(0, row.Extent).Any(column => Loosely(TableColumn.Of(grid[row, column].ToString()).Name) == wanted))
                return problem with { Remedy = $"{problem.Remedy} If the header is in line {row.Line}, write csv(…, header = {row.Line})." };
        }
        return problem;
    }
}
