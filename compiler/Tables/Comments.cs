using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>Passes over the lines that begin with '#' above a table.</summary>
internal static class Comments
{
    /// <summary>The text with those lines left empty, so that the others keep their numbers.</summary>
    /// <param name="headerLine">The header's line, if the case states it.</param>
    public static string Blank(string text, int? headerLine)
    {
        List<int> starts = LeadingLineStarts(text, headerLine);
        if (!text.AsSpan(0, starts[^1]).Contains('#'))
            return text;
        int count = headerLine is null ? CountLinesAboveTable(text, starts) : starts.Count - 1;
        return string.Concat(new string('\n', count), text.AsSpan(starts[count]));
    }

    /// <summary>Where each leading line that is empty or begins with '#' starts, and last where the rest of the text does.</summary>
    private static List<int> LeadingLineStarts(string text, int? headerLine)
    {
        List<int> starts = [0];
        int start = 0;
        while (start < text.Length && text[start] is '#' or '\r' or '\n' && starts.Count != headerLine)
        {
            start = NextLine(text, start);
            starts.Add(start);
        }
        return starts;
    }

    /// <summary>
    /// How many of the lines are no part of the table. A header such as "#,name" or "# time,load" begins with '#' too, as rows such as
    /// "#1,Upper" do: they have as many cells as the table, and no other header follows them.
    /// </summary>
    private static int CountLinesAboveTable(string text, List<int> starts)
    {
        int count = starts.Count - 1;
        string rest = text[starts[^1]..];
        if (string.IsNullOrWhiteSpace(rest))
            return 0;
        char separator = Layout.SeparatorOf(rest, headerLine: null);
        Grid below = Splitter.Split(rest, separator, Layout.SampleRows).Grid;
        if (below.Rows.Count == 0 || Layout.BeginsWithNames(below))
            return count;

        int width = below.Rows[0].Count;
        for (int line = count - 1; line >= 0; line--)
        {
            if (text[starts[line]] != '#')
                continue;
            Grid cells = Splitter.Split(text[starts[line]..starts[line + 1]], separator).Grid;
            bool fitsTable = cells.Rows is [var row] && row.Count == width;
            if (!fitsTable)
                break;
            count = line;

            // Every comment fits a table of one column, so only the nearest is taken for its header.
            if (width == 1)
                break;
        }
        return count;
    }

    private static int NextLine(string text, int from)
    {
        int length = text.AsSpan(from).IndexOfAny('\r', '\n');
        if (length < 0)
            return text.Length;
        int end = from + length;
        return end + Splitter.LengthOfLineBreak(text.AsSpan(end));
    }
}
