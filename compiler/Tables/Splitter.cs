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
    public static (Grid Grid, int? BadQuote) Split(string source, char separator, int mostRows = int.MaxValue)
    {
        ReadOnlySpan<char> text = source;
        int lines = mostRows == int.MaxValue ? text.Count('\n') + 1 : 0;
        var grid = new Grid(source, lines == 0 ? 0 : lines + text.Count(separator), lines);
        int i = 0, line = 1, start = 1;
        while (i < text.Length && grid.Rows.Count < mostRows)
        {
            while (i < text.Length && text[i] == ' ')
                i++;
            int end;
            if (i < text.Length && text[i] == '"')
            {
                if (ClosingQuote(text, i + 1) is not { } close || !text[(close + 1)..(end = EndOfCell(text, close + 1, separator))].IsWhiteSpace())
                    return (grid, line);
                ReadOnlySpan<char> content = text[(i + 1)..close];
                if (content.ContainsAny('"', '\r', '\n'))
                {
                    content = content.ToString().Replace("\"\"", "\"", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
                    line += content.Count('\n');
                }
                grid.AddCell(content);
            }
            else
            {
                grid.AddCell(text[i..(end = EndOfCell(text, i, separator))]);
            }

            i = end + 1;
            if (end < text.Length && text[end] == separator)
            {
                if (i < text.Length)
                    continue;
                grid.AddCell([]);
            }

            // CR CR LF is what CR LF becomes when it is converted once too often.
            i += text[Math.Min(end, text.Length)..] switch { ['\r', '\n', ..] => 1, ['\r', '\r', '\n', ..] => 2, _ => 0 };
            grid.EndRow(start);
            start = ++line;
        }
        return (grid, null);
    }

    private static int EndOfCell(ReadOnlySpan<char> text, int from, char separator) =>
        text[from..].IndexOfAny(separator, '\r', '\n') is >= 0 and int length ? from + length : text.Length;

    private static int? ClosingQuote(ReadOnlySpan<char> text, int from)
    {
        while (text[from..].IndexOf('"') is >= 0 and int length)
        {
            from += length;
            if (text[from..] is not ['"', '"', ..])
                return from;
            from += 2;
        }
        return null;
    }
}
