namespace HydroDsl.Compiler.Tables;

/// <summary>A row of a <see cref="Grid"/>, and the line of the file on which it starts.</summary>
/// <param name="Count">How many cells were written, empty ones included.</param>
/// <param name="Extent">How many there are up to the last that is not empty.</param>
internal readonly record struct TableRow(int Line, int First, int Count, int Extent);

/// <summary>The trimmed cells of a file or a sheet. They share one buffer, so that a million rows are not millions of objects.</summary>
internal sealed class Grid(int capacity)
{
    private readonly List<int> ends = [0];
    private readonly List<bool> stored = [];
    private char[] characters = GC.AllocateUninitializedArray<char>(capacity);
    private int first, extent;

    public List<TableRow> Rows { get; } = [];

    public int Size => ends[^1] + ends.Count;

    public ReadOnlySpan<char> this[in TableRow row, int column] =>
        column < row.Extent ? characters.AsSpan(ends[row.First + column]..ends[row.First + column + 1]) : [];

    /// <summary>Whether a workbook holds the cell as a number, whose text then has a decimal point whatever the other cells have.</summary>
    public bool IsStoredNumber(in TableRow row, int column) => column < row.Extent && stored[row.First + column];

    public void AddCell(ReadOnlySpan<char> text, bool isStoredNumber = false)
    {
        text = text.Trim();
        int start = ends[^1];
        if (start + text.Length > characters.Length)
            Array.Resize(ref characters, 2 * (start + text.Length));
        text.CopyTo(characters.AsSpan(start));
        ends.Add(start + text.Length);
        stored.Add(isStoredNumber);
        extent = text.IsEmpty ? extent : stored.Count - first;
    }

    public void EndRow(int line)
    {
        Rows.Add(new TableRow(line, first, stored.Count - first, extent));
        (first, extent) = (stored.Count, 0);
    }
}
