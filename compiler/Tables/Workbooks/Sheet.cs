using System.Globalization;
using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>A rectangle of cells, with both ends included. Lines count from 1, and columns from 0.</summary>
internal readonly record struct CellRange(int FirstLine, int FirstColumn, int LastLine, int LastColumn);

internal sealed class SheetTooLargeException : Exception;

/// <summary>Collects a sheet's cells, which come in the order of reading, and what their text alone does not show.</summary>
internal sealed class Sheet(string name)
{
    // The size of a sheet in Excel.
    public const int MaxLines = 1 << 20;
    public const int MaxColumns = 1 << 14;

    /// <summary>A cell takes about as much memory as four characters do.</summary>
    private const int MaxCells = Limits.TableBytes / 4;

    // Where the next cell would go.
    private int openLine = 1;
    private int nextColumn;

    // How many columns there are up to the last with content, and up to the last with a format.
    private int filledWidth;
    private int formattedWidth;

    private long cells;

    public string Name => name;

    public Grid Grid { get; } = new();

    public List<CellRange> Merges { get; } = [];

    /// <summary>Whether a cell with an error may have been read as an empty one, with no flaw to show for it.</summary>
    public bool MayHideFlaws { get; init; }

    /// <summary>Takes note of a cell that may have nothing but a format.</summary>
    public void Reach(int column) => formattedWidth = Math.Max(formattedWidth, column + 1);

    public void AddText(int line, int column, string text) => Add(line, column, text, isStoredNumber: false);

    public void AddNumber(int line, int column, double number, bool isPercent)
    {
        string text = isPercent
            ? (100 * number).ToString("G15", CultureInfo.InvariantCulture) + "%"
            : number.ToString(CultureInfo.InvariantCulture);
        Add(line, column, text, isStoredNumber: true);
    }

    public void AddMoment(int line, int column, DateTime moment)
    {
        // A day's fraction is rounded in the file, so 13:00 may be a millisecond short.
        string text = moment.AddMilliseconds(500).ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
        AddText(line, column, text.Replace(" 00:00:00", "", StringComparison.Ordinal));
    }

    /// <summary>Adds a time of day, or a duration such as 24:00.</summary>
    public void AddClock(int line, int column, double days)
    {
        long seconds = (long)Math.Round(days * TimeSpan.SecondsPerDay);
        long minutes = seconds / 60;
        string text = $"{minutes / 60:00}:{minutes % 60:00}";
        AddText(line, column, seconds % 60 == 0 ? text : $"{text}:{seconds % 60:00}");
    }

    public void AddFlaw(int line, int column, CellFlaw flaw)
    {
        Grid.Flaws[(line, column)] = flaw;
        filledWidth = Math.Max(filledWidth, column + 1);
    }

    /// <summary>Ends the last row, and makes all rows equally wide.</summary>
    public Sheet Close()
    {
        Grid.EndRow(openLine);

        // One column of formats alone is kept, since an empty row is padding only in a table of several columns.
        int width = Math.Clamp(formattedWidth, filledWidth, filledWidth + 1);
        for (int k = 0; k < Grid.Rows.Count; k++)
            Grid.Rows[k] = Grid.Rows[k] with { Count = width };
        return this;
    }

    private void Add(int line, int column, string text, bool isStoredNumber)
    {
        if (string.IsNullOrWhiteSpace(text))
            return;
        if (line < openLine || (line == openLine && column < nextColumn))
            throw new InvalidDataException($"its cells are out of order in line {line}");
        for (; openLine < line; openLine++)
        {
            Grid.EndRow(openLine);
            nextColumn = 0;
        }
        cells += column + 1 - nextColumn;
        if (cells > MaxCells || Grid.Size > Limits.TableBytes)
            throw new SheetTooLargeException();
        for (; nextColumn < column; nextColumn++)
            Grid.AddCell([]);
        Grid.AddCell(text, isStoredNumber);
        nextColumn++;
        filledWidth = Math.Max(filledWidth, nextColumn);
    }
}
