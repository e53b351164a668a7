using System.Text;

namespace HydroDsl.Compiler.Diagnostics;

/// <summary>Writes diagnostics as <c>hydro check</c> prints them.</summary>
internal static class DiagnosticPrinter
{
    /// <summary>A longer source line is cut down to the part around the fault.</summary>
    private const int MaxLineWidth = 160;

    private const char ReplacementCharacter = '\uFFFD';

    public static string Print(Diagnostic diagnostic)
    {
        Problem problem = diagnostic.Problem;
        string severity = problem.IsError ? "error" : "warning";
        string message = $"{severity} HY{(int)problem.Code}: {problem.Message}";

        var text = new StringBuilder(Print(diagnostic.Path, diagnostic.Span, message));
        foreach (string note in diagnostic.Notes)
            text.Append("  note: ").Append(Phrase.Visible(note)).Append('\n');
        if (problem.Remedy.Length > 0)
            text.Append("  help: ").Append(Phrase.Visible(problem.Remedy)).Append('\n');
        return text.ToString();
    }

    /// <summary>A message at a place, followed by the source line with the place marked.</summary>
    public static string Print(string path, TextSpan? span, string message)
    {
        string place = span?.ToString() ?? path;
        string head = Phrase.Visible($"{place}: {message}") + "\n";
        if (span is not { } at)
            return head;

        var (lineNumber, column) = at.File.Locate(at.Start);
        string wholeLine = at.File.Line(lineNumber);
        var (excerpt, start) = Excerpt(wholeLine, Math.Min(column - 1, wholeLine.Length));
        string line = string.Concat(excerpt.Select(AsOneColumn));

        int markedLength = Math.Min(at.Length, line.Length - start);
        string marks = new string(' ', start) + new string('^', Math.Max(1, markedLength));
        return $"{head}{lineNumber, 5} | {line}\n      | {marks}\n";
    }

    /// <summary>The part of a line around an index, and that index within the part.</summary>
    private static (string Text, int Index) Excerpt(string line, int index)
    {
        if (line.Length <= MaxLineWidth)
            return (line, index);
        int from = Math.Max(0, index - MaxLineWidth / 2);
        int to = Math.Min(line.Length, from + MaxLineWidth);
        string before = from > 0 ? "…" : "";
        string after = to < line.Length ? "…" : "";
        return (before + line[from..to] + after, index - from + before.Length);
    }

    /// <summary>Tabs and invisible characters would put the marks out of line.</summary>
    private static char AsOneColumn(char c)
    {
        if (c == '\t')
            return ' ';
        return Phrase.IsInvisible(c) ? ReplacementCharacter : c;
    }
}
