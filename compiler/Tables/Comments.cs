using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>Passes over the lines that begin with '#' above a table.</summary>
internal static class Comments
{
    /// <summary>The text with those lines left empty, so that the others keep their numbers.</summary>
    /// <param name="headerLine">The header's line, if the case states it.</param>
    public static string Blank(string text, int? headerLine)
    {
        List<int> starts = [0];
        while (starts[^1] < text.Length && (text[starts[^1]] is '#' or '\r' or '\n') && starts.Count != headerLine)
            starts.Add(NextLine(text, starts[^1]));
        int count = starts.Count - 1;
        if (!text.AsSpan(0, starts[^1]).Contains('#'))
            return text;
        if (headerLine is null)
            count = WithoutTable(text, starts);
        return string.Concat(new string('\n', count), text.AsSpan(starts[count]));
    }

    /// <summary>
    /// How many of the lines are no part of the table. A header such as "#,name" or "# time,load" begins with '#' too, as rows such as
    /// "#1,Upper" do: they have as many cells as the table, and no other header follows them.
    /// </summary>
    private static int WithoutTable(string text, List<int> starts)
    {
        int count = starts.Count - 1;
        string rest = text[starts[^1]..];
        if (string.IsNullOrWhiteSpace(rest))
            return 0;
        char separator = Layout.SeparatorOf(rest, null);
        Grid below = Splitter.Split(rest, separator, Layout.SampleRows).Grid;
        if (below.Rows.Count == 0 || Layout.BeginsWithNames(below))
            return count;

        int width = below.Rows[0].Count;
        for (int line = count - 1; line >= 0; line--)
        {
            if (text[starts[line]] != '#')
                continue;
            if (Splitter.Split(text[starts[line]..starts[line + 1]], separator).Grid.Rows is not [var row] || row.Count != width)
                break;
            count = line;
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
        return from + length + text.AsSpan(from + length) switch { ['\r', '\n', ..] => 2, ['\r', '\r', '\n', ..] => 3, _ => 1 };
    }
}
