using System.Text;

namespace HydroDsl.Compiler.Emission;

/// <summary>A line of C#, with a braced body if it opens one.</summary>
internal sealed record CodeLine(string Text, List<CodeLine>? Body = null)
{
    public static readonly CodeLine Blank = new("");
}

internal static class CodeWriter
{
    public static string Print(IEnumerable<CodeLine> lines)
    {
        var text = new StringBuilder();
        Print(text, lines, 0);
        return text.ToString();
    }

    /// <summary>The only way from a user's text into a comment: nothing survives that could end the comment or its line.</summary>
    public static string Comment(string text) =>
        string.Concat(text.Take(120).Select(c => char.IsLetterOrDigit(c) || " _-.,:()[]".Contains(c, StringComparison.Ordinal) ? c : '_'));

    private static void Print(StringBuilder text, IEnumerable<CodeLine> lines, int depth)
    {
        foreach (CodeLine line in lines)
        {
            text.Append(' ', line.Text.Length == 0 ? 0 : 4 * depth).Append(line.Text).Append('\n');
            if (line.Body is null)
                continue;
            text.Append(' ', 4 * depth).Append("{\n");
            Print(text, line.Body, depth + 1);
            text.Append(' ', 4 * depth).Append("}\n");
        }
    }
}
