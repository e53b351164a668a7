using System.Runtime.CompilerServices;
using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>
/// Splits text into cells as spreadsheets do. A quote counts only at the start of a cell, so the inch marks of two rows cannot
/// swallow the rows between them, as they do in readers that pair every quote.
/// </summary>
internal static class Splitter
{
    /// <summary>Stands for the separator of a table with one column. Decoded text never holds it.</summary>
    public const char None = '\0';

    /// <returns>The rows, and the line of a quoted cell that is malformed, before which they end.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Grid Grid, int? BadQuote) Split(string source, char separator, int maxRows = int.MaxValue)
    {
        ReadOnlySpan<char> text = source;
        Grid grid = maxRows == int.MaxValue ? GridWithRoomFor(source, separator) : new Grid(source);
        int i = 0;
        int line = 1;
        int firstLineOfRow = 1;
        while (i < text.Length && grid.Rows.Count < maxRows)
        {
            while (i < text.Length && text[i] == ' ')
                i++;

            int end;
            if (i < text.Length && text[i] == '"')
            {
                if (ClosingQuote(text, i + 1) is not { } close)
                    return (grid, line);
                end = EndOfCell(text, close + 1, separator);
                if (!text[(close + 1)..end].IsWhiteSpace())
                    return (grid, line);

                ReadOnlySpan<char> content = text[(i + 1)..close];
                if (content.ContainsAny('"', '\r', '\n'))
                {
                    content = Unescape(content);
                    line += content.Count('\n');
                }
                grid.AddCell(content);
            }
            else
            {
                end = EndOfCell(text, i, separator);
                grid.AddCell(text[i..end]);
            }

            if (end < text.Length && text[end] == separator)
            {
                i = end + 1;
                if (i < text.Length)
                    continue;

                // A separator at the very end of the text has an empty cell after it.
                grid.AddCell([]);
            }

            i = end + LengthOfLineBreak(text[end..]);
            grid.EndRow(firstLineOfRow);
            line++;
            firstLineOfRow = line;
        }
        return (grid, null);
    }

    /// <summary>
    /// Of the line break that a text starts with; 1 if it starts with anything else. CR CR LF is what CR LF becomes when it is
    /// converted once too often.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LengthOfLineBreak(ReadOnlySpan<char> text) =>
        text switch
        {
            ['\r', '\n', ..] => 2,
            ['\r', '\r', '\n', ..] => 3,
            _ => 1,
        };

    private static Grid GridWithRoomFor(string source, char separator)
    {
        int lines = source.AsSpan().Count('\n') + 1;
        return new Grid(source, cells: lines + source.AsSpan().Count(separator), rows: lines);
    }

    /// <summary>Undoubles the quotes in a quoted cell, and makes its line breaks LF.</summary>
    private static string Unescape(ReadOnlySpan<char> content) =>
        content
            .ToString()
            .Replace("\"\"", "\"", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');

    private static int EndOfCell(ReadOnlySpan<char> text, int from, char separator)
    {
        int length = text[from..].IndexOfAny(separator, '\r', '\n');
        return length >= 0 ? from + length : text.Length;
    }

    /// <summary>The next quote that is not doubled; null if there is none.</summary>
    private static int? ClosingQuote(ReadOnlySpan<char> text, int from)
    {
        while (true)
        {
            int distance = text[from..].IndexOf('"');
            if (distance < 0)
                return null;
            int quote = from + distance;
            if (text[quote..] is not ['"', '"', ..])
                return quote;
            from = quote + 2;
        }
    }
}
