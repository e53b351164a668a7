using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HydroDsl.Compiler.Tables.Cells;

/// <summary>A row of a <see cref="Grid"/>, and the line of the file on which it starts.</summary>
/// <param name="Count">How many cells were written, empty ones included.</param>
/// <param name="Extent">How many there are up to the last that is not empty.</param>
internal readonly record struct TableRow(int Line, int First, int Count, int Extent);

/// <summary>The trimmed cells of a file or a sheet. Most are only places in the file's text, so that a million rows are not millions of objects.</summary>
/// <param name="cells">How many cells to make room for, and <paramref name="rows"/> how many rows.</param>
internal sealed class Grid(string source = "", int cells = 0, int rows = 0)
{
    /// <summary>Each cell's start and length. A start below zero is the complement of one in <see cref="others"/>.</summary>
    private readonly List<int> places = new(2 * cells);
    private readonly List<char> others = [];
    private readonly List<bool> stored = new(cells);
    private int first, extent;

    public List<TableRow> Rows { get; } = new(rows);

    public Dictionary<(int Line, int Column), CellFlaw> Flaws { get; } = [];

    public int Size => others.Count + stored.Count;

    public ReadOnlySpan<char> this[in TableRow row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (column >= row.Extent)
                return [];
            int start = places[2 * (row.First + column)], length = places[2 * (row.First + column) + 1];
            return start >= 0 ? source.AsSpan(start, length) : CollectionsMarshal.AsSpan(others).Slice(~start, length);
        }
    }

    /// <summary>Whether a workbook holds the cell as a number, whose text then has a decimal point whatever the other cells have.</summary>
    public bool IsStoredNumber(in TableRow row, int column) => column < row.Extent && stored[row.First + column];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddCell(ReadOnlySpan<char> text, bool isStoredNumber = false)
    {
        text = text.Trim();
        if (!source.AsSpan().Overlaps(text, out int start))
        {
            start = ~others.Count;
            others.AddRange(text);
        }
        places.Add(start);
        places.Add(text.Length);
        stored.Add(isStoredNumber);
        extent = text.IsEmpty ? extent : stored.Count - first;
    }

    public void EndRow(int line) => Rows.Add(TakeRow(line));

    /// <summary>Ends a row without adding it to <see cref="Rows"/>.</summary>
    public TableRow TakeRow(int line)
    {
        var row = new TableRow(line, first, stored.Count - first, extent);
        first = stored.Count;
        extent = 0;
        return row;
    }
}
