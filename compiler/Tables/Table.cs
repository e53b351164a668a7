namespace HydroDsl.Compiler.Tables;

/// <param name="Unit">The unit in the header's brackets, as written.</param>
internal sealed record TableColumn(string Name, string? Unit);

/// <summary>A row's trimmed cells, and the line of the file on which it starts. It may have fewer cells than the table has columns.</summary>
internal sealed record TableRow(int Line, string[] Cells);

/// <summary>A CSV file as text.</summary>
internal sealed class Table(string path, TableColumn[] columns, TableRow[] rows, NumberStyle numbers)
{
    private readonly ILookup<string, int> byName = Enumerable.Range(0, columns.Length).ToLookup(i => columns[i].Name);

    public string Path => path;

    public TableColumn[] Columns => columns;

    public TableRow[] Rows => rows;

    public NumberStyle Numbers => numbers;

    public (int Column, Problem? Problem) Find(string name) => byName[name].Count() switch
    {
        0 => (-1, Problems.UnknownColumn(path, name, [.. columns.Select(c => c.Name)])),
        1 => (byName[name].First(), null),
        _ => (-1, Problems.DuplicateColumn(path, name)),
    };

    public string Cell(int row, int column) => column < rows[row].Cells.Length ? rows[row].Cells[column] : "";

    public string Locate(int row, int column) => $"{path}, line {rows[row].Line}, column {column + 1} ({Phrase.Quote(columns[column].Name)})";
}
