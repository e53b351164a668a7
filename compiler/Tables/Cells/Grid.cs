using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HydroDsl.Compiler.Tables.Cells;

/// <summary>A row of a <see cref="Grid"/>, and the line of the file on which it starts.</summary>
/// <param name="First">The index of its first cell among all those of the grid.</param>
/// <param name="Count">How many cells were written, empty ones included.</param>
/// <param name="Extent">How many there are up to the last that is not empty.</param>
internal readonly record struct TableRow(int Line, int First, int Count, int Extent);

/// <summary>
/// The trimmed cells of a file or a sheet. Most are only places in the file's text, so that a million rows are not millions of objects.
/// </summary>
/// <param name="source">The file's text; empty for a sheet.</param>
/// <param name="cells">How many cells to make room for.</param>
/// <param name="rows">How many rows to make room for.</param>
internal sealed class Grid(string source = "", int cells = 0, int rows = 0)
{
    /// <summary>Two numbers for each cell: its start and its length. A start in <see cref="copiedText"/> is stored as ~start.</summary>
    private readonly List<int> places = new(2 * cells);

    /// <summary>The text of the cells that are not part of the source, as those of a sheet and those with doubled quotes.</summary>
    private readonly List<char> copiedText = [];
    private readonly List<bool> isNumberCell = new(cells);

    // The row that is being added.
    private int rowFirst;
    private int rowExtent;

    public List<TableRow> Rows { get; } = new(rows);

    public Dictionary<(int Line, int Column), CellFlaw> Flaws { get; } = [];

    /// <summary>A measure of the memory that it takes besides the source: its cells and its copied characters.</summary>
    public int Size => copiedText.Count + CellCount;

    private int CellCount => isNumberCell.Count;

    public ReadOnlySpan<char> this[in TableRow row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (column >= row.Extent)
                return [];
            int cell = row.First + column;
            int start = places[2 * cell];
            int length = places[2 * cell + 1];
            return start >= 0 ? source.AsSpan(start, length) : CollectionsMarshal.AsSpan(copiedText).Slice(~start, length);
        }
    }

    /// <summary>Whether a workbook holds the cell as a number, whose text then has a decimal point whatever the other cells have.</summary>
    public bool IsStoredNumber(in TableRow row, int column) => column < row.Extent && isNumberCell[row.First + column];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddCell(ReadOnlySpan<char> text, bool isStoredNumber = false)
    {
        text = text.Trim();
        bool isInSource = source.AsSpan().Overlaps(text, out int start);
        if (!isInSource)
        {
            start = ~copiedText.Count;
            copiedText.AddRange(text);
        }
        places.Add(start);
        places.Add(text.Length);
        isNumberCell.Add(isStoredNumber);
        if (!text.IsEmpty)
            rowExtent = CellCount - rowFirst;
    }

    public void EndRow(int line) => Rows.Add(TakeRow(line));

    /// <summary>Ends a row without adding it to <see cref="Rows"/>.</summary>
    public TableRow TakeRow(int line)
    {
        var row = new TableRow(line, rowFirst, CellCount - rowFirst, rowExtent);
        rowFirst = CellCount;
        rowExtent = 0;
        return row;
    }
}
