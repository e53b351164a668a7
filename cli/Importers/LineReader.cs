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

    /// <summary>What is not Unicode is Latin-1, the format's own encoding. Real decks mix the two in their comments.</summary>
    public LineReader(string path, byte[] bytes)
    {
        var (text, problem) = TextDecoder.Decode(path, bytes, Utf8.IsValid(bytes) || bytes.Contains((byte)0) ? null : Encoding.Latin1, "Save it as Latin-1 or UTF-8.");
        if (text is null)
            throw new ImportException(Code.NotText, path, null, problem!.Message.Replace(path, "This file", StringComparison.Ordinal), problem.Remedy);
        var file = new SourceFile(path, text.TrimEnd('\u001A', '\r', '\n', ' '));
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
