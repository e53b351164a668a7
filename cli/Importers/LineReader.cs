using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers;

/// <summary>Walks the lines of a file of records, and accounts for all of them afterwards.</summary>
internal sealed class LineReader
{
    /// <summary>How many runs of lines a remark names before it only counts the rest.</summary>
    private const int MaxListedRuns = 12;

    /// <summary>Ctrl-Z, with which DOS ended a text file.</summary>
    private const char DosEndOfFile = '\u001A';

    private readonly Line[] lines;
    private int next;

    /// <param name="mayBeEmpty">Whether the format does without headings.</param>
    public LineReader(string path, byte[] bytes, bool mayBeEmpty = false)
    {
        var file = new SourceFile(path, ForeignText.Decode(path, bytes).TrimEnd(DosEndOfFile, '\r', '\n', ' '));
        if (string.IsNullOrWhiteSpace(file.Text) && !mayBeEmpty)
            throw new ImportException(Code.BadTable, path, null, "This file is empty.", "Even a file without records has its headings.");
        int count = file.Locate(file.Text.Length).Line;
        lines = [.. Enumerable.Range(1, count).Select(number => new Line(file, number, file.Line(number)))];
    }

    public Line? Peek => next < lines.Length ? lines[next] : null;

    public Line Next(string what)
    {
        if (next < lines.Length)
            return lines[next++];
        throw new Field(lines[^1], lines[^1].Text.Length + 1, 1).Fault($"The file ends before {what}.", "Check that it is complete.");
    }

    /// <summary>Passes over headings, which the format counts rather than marks. Where one is missing, a record takes its place.</summary>
    public LineReader Skip(int count)
    {
        foreach (Line heading in lines.Skip(next).Take(count))
        {
            heading.Ignore();
            if (LooksLikeRecord(heading))
                heading.Note("what stands in the place of a heading is not read, though it looks like a record");
        }
        next += count;
        return this;
    }

    /// <summary>The records up to the row of nines, which must be there. The caller may read further lines between two of them.</summary>
    public IEnumerable<Line> UntilEnd() => Records(needsEnd: true);

    /// <summary>The records up to a row of nines or the end of the file.</summary>
    public IEnumerable<Line> Rest() => Records(needsEnd: false);

    /// <summary>Every line that is left, blank or not.</summary>
    public Line[] Remaining()
    {
        Line[] remaining = [.. lines.Skip(next)];
        next = lines.Length;
        return remaining;
    }

    /// <summary>Lists what the readers said of its lines, and every line and number that none of them used.</summary>
    public void Report(ImportedCase imported)
    {
        foreach (Line line in lines.Where(line => !line.IsBlank))
        {
            if (line.IsUntouched && !line.IsEnd)
                line.Note("lines that are not read");
            else if (!line.IsUntouched && line.UnusedParts.Any(StartsWithValue))
                line.Note("numbers that stand outside the fields of their record, and are not read");
        }

        string name = Path.GetFileName(lines[0].File.Path);
        var remarked = lines.SelectMany(line => line.Remarks, (line, remark) => (line.Number, Remark: remark));
        foreach (IGrouping<Remark, int> group in remarked.GroupBy(entry => entry.Remark, entry => entry.Number))
        {
            string text = $"{group.Key.What} ({Describe([.. group])}).";
            if (group.Key.MayChangeResults)
                imported.Omit(name, text);
            else
                imported.PassOver(name, text);
        }
    }

    private static string Describe(int[] numbers)
    {
        string[] runs = [.. NumberRanges.Of(numbers)];
        string listed = string.Join(", ", runs.Take(MaxListedRuns));
        if (runs.Length > MaxListedRuns)
            return $"{numbers.Length:N0} lines: {listed}, …";
        return numbers.Length == 1 ? $"line {listed}" : $"lines {listed}";
    }

    /// <summary>From its first word on, a stretch of text is a name or a comment. A zero says no more than a blank.</summary>
    private static bool StartsWithValue(string text)
    {
        IEnumerable<double?> leading = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Field.Parse);
        return leading.TakeWhile(number => number is not null).Any(number => number != 0);
    }

    private static bool LooksLikeRecord(Line line)
    {
        if (line.IsBlank || line.IsEnd)
            return false;
        Field[] words = line.Words;
        bool hasDecimal = words.Any(word => word.Text.Contains('.', StringComparison.Ordinal) && Field.Parse(word.Text) is not null);
        return char.IsAsciiDigit(words[0].Text[0]) || hasDecimal;
    }

    private IEnumerable<Line> Records(bool needsEnd)
    {
        while (needsEnd || Peek is not null)
        {
            Line line = Next("the row of nines that closes this list");
            if (line.IsEnd)
            {
                line.Words[0].Take();
                yield break;
            }
            if (!line.IsBlank)
                yield return line;
        }
    }
}
