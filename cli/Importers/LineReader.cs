using System.Text;
using System.Text.Unicode;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers;

/// <summary>Walks the lines of a fixed-width file.</summary>
internal sealed class LineReader
{
    private readonly Line[] lines;
    private int next;

    /// <summary>A byte-order mark names the encoding. Without one, what is not valid UTF-8 is Latin-1.</summary>
    public LineReader(string path, byte[] bytes)
    {
        using var reader = new StreamReader(new MemoryStream(bytes), Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1, detectEncodingFromByteOrderMarks: true);
        var file = new SourceFile(path, reader.ReadToEnd().TrimStart('\uFEFF').TrimEnd('\u001A', '\r', '\n', ' '));
        if (file.Text.Contains('\0', StringComparison.Ordinal))
            throw new ImportException(Code.NotText, path, null, "This file is not text, or is UTF-16 without a byte-order mark.", "Save it as Latin-1 or UTF-8.");
        if (string.IsNullOrWhiteSpace(file.Text))
            throw new ImportException(Code.BadTable, path, null, "This file is empty.", "Even a file without records has its headings.");
        lines = [.. Enumerable.Range(1, file.Locate(file.Text.Length).Line).Select(number => new Line(file, number, file.Line(number)))];
    }

    public Line? Peek => next < lines.Length ? lines[next] : null;

    public Line Next(string what) => Peek is not null ? lines[next++]
        : throw new Field(lines[^1], lines[^1].Text.Length + 1, 1).Fault($"The file ends before {what}.", "Check that it is complete.");

    /// <summary>Passes over headings, which the format counts rather than marks.</summary>
    public LineReader Skip(int count)
    {
        next += count;
        return this;
    }

    /// <summary>The records up to the row of nines, which must be there. The caller may read further lines between two of them.</summary>
    public IEnumerable<Line> UntilEnd()
    {
        while (Next("the row of nines that closes this list") is { IsEnd: false } line)
        {
            if (!line.IsBlank)
                yield return line;
        }
    }

    /// <summary>The records up to a row of nines or the end of the file.</summary>
    public IEnumerable<Line> Rest()
    {
        while (Peek is not null && lines[next++] is { IsEnd: false } line)
        {
            if (!line.IsBlank)
                yield return line;
        }
    }
}
