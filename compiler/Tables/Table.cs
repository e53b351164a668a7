using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <param name="Unit">The unit in the header's brackets, as written.</param>
internal sealed record TableColumn(string Name, string? Unit)
{
    /// <summary>The name up to a bracket, as "Price" of "Price (EUR/MWh)".</summary>
    public string ShortName => Name.AsSpan().IndexOfAny('(', '[') is > 0 and int open ? Name[..open] : Name;

    public static TableColumn Of(string header)
    {
        int open = header.LastIndexOf('[');
        if (open < 0 || !header.EndsWith(']'))
            return new TableColumn(header, null);
        string unit = header[(open + 1)..^1].Trim();
        return new TableColumn(header[..open].TrimEnd(), unit is "" or "-" ? null : unit);
    }
}

/// <summary>A file or a sheet as text: a header, and the rows below it.</summary>
internal sealed class Table
{
    private readonly Grid grid;
    private readonly ILookup<string, int> byName;
    private readonly Dictionary<string, (int Column, Problem? Problem)> found = [];
    private readonly NumberEvidence?[] numbers;
    private readonly (DateStyle Style, Problem? Problem)?[] dates;
    private readonly Dictionary<int, bool> holdsNames = [];
    private readonly Dictionary<(int Column, CellFlaw Flaw), Problem> flawWarnings = [];

    /// <param name="separator">Null for a sheet.</param>
    public Table(string path, Grid grid, TableRow header, TableRow[] rows, char? separator, TableOptions options)
    {
        this.grid = grid;
        Path = path;
        HeaderLine = header.Line;
        Rows = rows;
        Separator = separator;
        Options = options;
        Columns = [.. Enumerable.Range(0, header.Count).Select(column => TableColumn.Of(grid[header, column].ToString()))];
        byName = Enumerable.Range(0, Columns.Length).ToLookup(column => Loosely(Columns[column].Name));
        numbers = new NumberEvidence?[Columns.Length];
        dates = new (DateStyle, Problem?)?[Columns.Length];
    }

    public string Path { get; }

    public int HeaderLine { get; }

    public TableColumn[] Columns { get; }

    public TableRow[] Rows { get; }

    public char? Separator { get; }

    public TableOptions Options { get; }

    /// <summary>The name by which a case can ask for a column. One without a name goes by its number, as in "column 1".</summary>
    public string NameOf(int column) => Columns[column].Name.Length > 0 ? Columns[column].Name : $"column {column + 1}";

    /// <summary>
    /// Letter case and spaces matter only between columns that differ in nothing else. What follows a bracket may be left out.
    /// </summary>
    public (int Column, Problem? Problem) Find(string name)
    {
        if (!found.TryGetValue(name, out var answer))
            found[name] = answer = Search(name);
        return answer;
    }

    public ReadOnlySpan<char> Cell(int row, int column) => grid[Rows[row], column];

    public bool IsStoredNumber(int row, int column) => grid.IsStoredNumber(Rows[row], column);

    /// <summary>Null for a sound cell, and for one that the case says stands for no value.</summary>
    public CellFlaw? FlawAt(int row, int column) =>
        grid.Flaws.Count > 0 && grid.Flaws.TryGetValue((Rows[row].Line, column), out CellFlaw? flaw)
            && Options.Missing?.Has(flaw.Shown) != true
            ? flaw
            : null;

    /// <summary>One warning for all the cells of a column that have a flaw.</summary>
    public Problem WarningOf(CellFlaw flaw, int column)
    {
        if (flawWarnings.TryGetValue((column, flaw), out Problem? known))
            return known;
        IEnumerable<int> rows = Enumerable.Range(0, Rows.Length).Where(row => FlawAt(row, column) is not null);
        foreach (IGrouping<CellFlaw, int> alike in rows.GroupBy(row => FlawAt(row, column)!))
            flawWarnings[(column, alike.Key)] = Problems.FlawedCells(Locate(alike.First(), column), alike.Count(), alike.Key);
        return flawWarnings[(column, flaw)];
    }

    /// <summary>Whether a column has text, apart from marks for no value, and no number.</summary>
    public bool HoldsNames(int column)
    {
        if (holdsNames.TryGetValue(column, out bool known))
            return known;
        IEnumerable<int> rows = Enumerable.Range(0, Rows.Length);
        bool hasText = rows.Any(row => Cell(row, column) is not ("" or "NA") && !MissingMarks.IsUsual(Cell(row, column)));
        return holdsNames[column] = hasText && !rows.Any(row => Layout.IsNumber(Cell(row, column)));
    }

    public NumberEvidence NumbersIn(int column) => numbers[column] ??= NumberEvidence.Of(this, column);

    public (DateStyle Style, Problem? Problem) DatesIn(int column) => dates[column] ??= DateStyle.Detect(this, column);

    public string Locate(int row, int column) =>
        $"{Path}, line {Rows[row].Line}, column {column + 1} ({Phrase.Quote(Columns[column].Name)})";

    private static string Loosely(string name) =>
        string.Join(' ', name.Replace('_', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)).ToUpperInvariant();

    private (int Column, Problem? Problem) Search(string name)
    {
        string wanted = Loosely(name);
        int[] alike = [.. byName[wanted]];
        if (alike.Length > 1 && Array.FindAll(alike, column => Columns[column].Name == name) is [int exact])
            return (exact, null);
        if (alike.Length > 0)
            return alike.Length == 1 ? (alike[0], null) : (-1, Problems.DuplicateColumn(Path, name, alike[0] + 1, alike[1] + 1));

        bool Answers(int column) => wanted == $"COLUMN {column + 1}"
            || wanted == Loosely(Columns[column].ShortName)
            || wanted == Loosely($"{Columns[column].Name} [{Columns[column].Unit}]");
        return Enumerable.Range(0, Columns.Length).Where(Answers).ToArray() is [int only] ? (only, null) : (-1, Unknown(name));
    }

    private Problem Unknown(string name)
    {
        bool IsUsed(int column) => Columns[column].Name.Length > 0 || (Rows.Length > 0 && !Cell(0, column).IsEmpty);
        Problem problem = Problems.UnknownColumn(Path, name, [.. Enumerable.Range(0, Columns.Length).Where(IsUsed).Select(NameOf)]);
        var (place, flaw) = grid.Flaws.FirstOrDefault(flaw => flaw.Key.Line <= HeaderLine);
        if (flaw is not null)
            return problem with { Remedy = $"The cell in line {place.Line}, column {place.Column + 1} {flaw.Cause}. {problem.Remedy}" };

        string wanted = Loosely(name);
        foreach (TableRow row in grid.Rows.Where(row => row.Extent > 0 && row.Line != HeaderLine).Take(Layout.SampleRows))
        {
            if (Enumerable.Range(0, row.Extent).Any(column => Loosely(TableColumn.Of(grid[row, column].ToString()).Name) == wanted))
                return problem with { Remedy = $"{problem.Remedy} If the header is in line {row.Line}, write csv(…, header = {row.Line})." };
        }
        return problem;
    }
}
