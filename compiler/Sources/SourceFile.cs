namespace HydroDsl.Compiler.Sources;

/// <param name="path">As the user would type it: the main file's path as given, and others joined to it.</param>
internal sealed class SourceFile(string path, string text)
{
    private int[]? lineStarts;

    public string Path => path;

    public string Text => text;

    private int[] LineStarts => lineStarts ??= FindLineStarts();

    /// <summary>The 1-based line and column of an offset. Columns count UTF-16 units.</summary>
    public (int Line, int Column) Locate(int offset)
    {
        int line = Array.BinarySearch(LineStarts, offset);
        line = line >= 0 ? line : ~line - 1;
        return (line + 1, offset - LineStarts[line] + 1);
    }

    public int OffsetOf(int line, int column) => LineStarts[line - 1] + column - 1;

    public string Line(int line) => text[LineStarts[line - 1]..(line < LineStarts.Length ? LineStarts[line] : text.Length)].TrimEnd('\r', '\n');

    /// <summary>The path of a file that this one names. A backslash separates folders on every system.</summary>
    public string Resolve(string relative) => System.IO.Path.Combine(System.IO.Path.GetDirectoryName(path) ?? "", relative.Replace('\\', '/'));

    private int[] FindLineStarts()
    {
        List<int> starts = [0];
        for (int i = 0; i < text.Length; i++)
        {
            if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == text.Length || text[i + 1] != '\n')))
                starts.Add(i + 1);
        }
        return [.. starts];
    }
}

internal readonly record struct TextSpan(SourceFile File, int Start, int Length)
{
    public int End => Start + Length;

    public string Text => File.Text.Substring(Start, Length);

    public TextSpan To(TextSpan last) => this with { Length = last.End - Start };

    public override string ToString() => File.Locate(Start) is var (line, column) ? $"{File.Path}({line},{column})" : "";
}
