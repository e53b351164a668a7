using System.Text;

namespace HydroDsl.Compiler.Diagnostics;

internal static class DiagnosticPrinter
{
    private const int WidestLine = 160;

    public static string Print(Diagnostic diagnostic)
    {
        var (problem, path, span, notes) = diagnostic;
        var text = new StringBuilder(Print(path, span, $"{(problem.IsError ? "error" : "warning")} HY{(int)problem.Code}: {problem.Message}"));
        foreach (string note in notes)
            text.Append("  note: ").Append(Phrase.Visible(note)).Append('\n');
        if (problem.Remedy.Length > 0)
            text.Append("  help: ").Append(Phrase.Visible(problem.Remedy)).Append('\n');
        return text.ToString();
    }

    /// <summary>A message at a place, followed by the source line with the place marked.</summary>
    public static string Print(string path, TextSpan? span, string message)
    {
        string head = Phrase.Visible($"{span?.ToString() ?? path}: {message}") + "\n";
        if (span is not { } at)
            return head;

        var (number, column) = at.File.Locate(at.Start);
        string line = at.File.Line(number);
        int start = Math.Min(column - 1, line.Length);
        if (line.Length > WidestLine)
        {
            int from = Math.Max(0, start - WidestLine / 2), to = Math.Min(line.Length, from + WidestLine);
            line = (from > 0 ? "…" : "") + line[from..to] + (to < line.Length ? "…" : "");
            start -= from > 0 ? from - 1 : 0;
        }
        line = string.Concat(line.Select(c => c == '\t' ? ' ' : Phrase.IsInvisible(c) ? '\uFFFD' : c));
        string marks = new('^', Math.Max(1, Math.Min(at.Length, line.Length - start)));
        return $"{head}{number,5} | {line}\n      | {new string(' ', start)}{marks}\n";
    }
}
