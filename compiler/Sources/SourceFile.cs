namespace HydroDsl.Compiler.Sources;

/// <summary>The text of one file of a case, and where its lines start.</summary>
/// <param name="path">As the user would type it: the main file's path as given, and others joined to it.</param>
internal sealed class SourceFile(string path, string text)
{
    private int[]? lineStarts;

    public string Path => path;

    public string Text => text;

    public int LineCount => LineStarts.Length;

    private int[] LineStarts => lineStarts ??= FindLineStarts();

    /// <summary>The 1-based line and column of an offset. Columns count UTF-16 units.</summary>
    public (int Line, int Column) Locate(int offset)
    {
        int found = Array.BinarySearch(LineStarts, offset);
        int line = found >= 0 ? found : ~found - 1;
        return (line + 1, offset - LineStarts[line] + 1);
    }

    public int OffsetOf(int line, int column) => LineStarts[line - 1] + column - 1;

    /// <summary>The text of a 1-based line, without its line break.</summary>
    public string Line(int line)
    {
        int start = LineStarts[line - 1];
        int end = line < LineStarts.Length ? LineStarts[line] : text.Length;
        return text[start..end].TrimEnd('\r', '\n');
    }

    /// <summary>The path of a file that this one names. A backslash separates folders on every system.</summary>
    public string Resolve(string relative)
    {
        string folder = System.IO.Path.GetDirectoryName(path) ?? "";
        return System.IO.Path.Combine(folder, relative.Replace('\\', '/'));
    }

    private int[] FindLineStarts()
    {
        List<int> starts = [0];
        for (int i = 0; i < text.Length; i++)
        {
            bool isLoneReturn = text[i] == '\r' && (i + 1 == text.Length || text[i + 1] != '\n');
            if (text[i] == '\n' || isLoneReturn)
                starts.Add(i + 1);
        }
        return [.. starts];
    }
}
