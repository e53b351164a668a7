using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>A file or a sheet as text: a header, and the rows below it.</summary>
internal sealed class Table
{
    private readonly Grid grid;
    private readonly ILookup<string, int> byName;

    // What has been worked out so far. A loop over the rows asks the same of a column many times.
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
        byName = Enumerable.Range(0, Columns.Length).ToLookup(column => Normalize(Columns[column].Name));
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
    /// The column with a name, or -1 and the problem. Letter case and spaces matter only between columns that differ in nothing else.
    /// What follows a bracket may be left out.
    /// </summary>
    public (int Column, Problem? Problem) Find(string name)
    {
        if (found.TryGetValue(name, out var known))
            return known;
        var answer = Search(name);
        found[name] = answer;
        return answer;
    }

    public ReadOnlySpan<char> Cell(int row, int column) => grid[Rows[row], column];

    public bool IsStoredNumber(int row, int column) => grid.IsStoredNumber(Rows[row], column);

    /// <summary>Null for a sound cell, and for one that the case says stands for no value.</summary>
    public CellFlaw? FlawAt(int row, int column)
    {
        if (grid.Flaws.Count == 0 || !grid.Flaws.TryGetValue((Rows[row].Line, column), out CellFlaw? flaw))
            return null;
        bool standsForNoValue = Options.Missing?.Has(flaw.Shown) == true;
        return standsForNoValue ? null : flaw;
    }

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
        bool hasOnlyText = hasText && !rows.Any(row => Layout.IsNumber(Cell(row, column)));
        holdsNames[column] = hasOnlyText;
        return hasOnlyText;
    }

    public NumberEvidence NumbersIn(int column) => numbers[column] ??= NumberEvidence.Of(this, column);

    public (DateStyle Style, Problem? Problem) DatesIn(int column) => dates[column] ??= DateStyle.Detect(this, column);

    public string Locate(int row, int column) =>
        $"{Path}, line {Rows[row].Line}, column {column + 1} ({Phrase.Quote(Columns[column].Name)})";

    /// <summary>A name in capitals, with one space for each run of spaces and underscores.</summary>
    private static string Normalize(string name)
    {
        string[] words = name.Replace('_', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return string.Join(' ', words).ToUpperInvariant();
    }

    private (int Column, Problem? Problem) Search(string name)
    {
        string wanted = Normalize(name);
        int[] alike = [.. byName[wanted]];
        if (alike.Length == 1)
            return (alike[0], null);
        if (alike.Length > 1)
        {
            int[] exact = Array.FindAll(alike, column => Columns[column].Name == name);
            return exact.Length == 1 ? (exact[0], null) : (-1, Problems.DuplicateColumn(Path, name, alike[0] + 1, alike[1] + 1));
        }

        bool HasAsOtherName(int column) =>
            wanted == $"COLUMN {column + 1}"
            || wanted == Normalize(Columns[column].ShortName)
            || wanted == Normalize($"{Columns[column].Name} [{Columns[column].Unit}]");
        int[] byOtherName = [.. Enumerable.Range(0, Columns.Length).Where(HasAsOtherName)];
        return byOtherName.Length == 1 ? (byOtherName[0], null) : (-1, UnknownColumn(name));
    }

    /// <summary>The problem of a missing column, with a hint if the header has a flaw or seems to be in another line.</summary>
    private Problem UnknownColumn(string name)
    {
        bool IsUsed(int column) => Columns[column].Name.Length > 0 || (Rows.Length > 0 && !Cell(0, column).IsEmpty);
        string[] known = [.. Enumerable.Range(0, Columns.Length).Where(IsUsed).Select(NameOf)];
        Problem problem = Problems.UnknownColumn(Path, name, known);

        var (place, flaw) = grid.Flaws.FirstOrDefault(entry => entry.Key.Line <= HeaderLine);
        if (flaw is not null)
            return problem with { Remedy = $"The cell in line {place.Line}, column {place.Column + 1} {flaw.Cause}. {problem.Remedy}" };
        if (OtherLineWith(Normalize(name)) is { } line)
            return problem with { Remedy = $"{problem.Remedy} If the header is in line {line}, write csv(…, header = {line})." };
        return problem;
    }

    /// <summary>The first line near the top, apart from the header's, that would have a column of this name.</summary>
    private int? OtherLineWith(string normalizedName)
    {
        IEnumerable<TableRow> others = grid.Rows.Where(row => row.Extent > 0 && row.Line != HeaderLine);
        foreach (TableRow row in others.Take(Layout.SampleRows))
        {
            for (int column = 0; column < row.Extent; column++)
            {
                string name = TableColumn.Of(grid[row, column].ToString()).Name;
                if (Normalize(name) == normalizedName)
                    return row.Line;
            }
        }
        return null;
    }
}
