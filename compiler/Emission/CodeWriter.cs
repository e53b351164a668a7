using System.Text;

namespace HydroDsl.Compiler.Emission;

/// <summary>A line of C#, with a braced body if it opens one.</summary>
internal sealed record CodeLine(string Text, List<CodeLine>? Body = null)
{
    public static readonly CodeLine Blank = new("");
}

internal static class CodeWriter
{
    private const int IndentSize = 4;
    private const int MaxCommentLength = 120;
    private const string SafePunctuation = " _-.,:()[]";

    public static string Print(IEnumerable<CodeLine> lines)
    {
        var text = new StringBuilder();
        Print(text, lines, indent: 0);
        return text.ToString();
    }

    /// <summary>The only way from a user's text into a comment: nothing survives that could end the comment or its line.</summary>
    public static string Comment(string text) => string.Concat(text.Take(MaxCommentLength).Select(c => IsSafe(c) ? c : '_'));

    /// <summary>A name of the schema or a lowering, which is in snake case, as a local's name.</summary>
    public static string Camel(string name) => string.Concat(name.Split('_').Select((word, k) => k == 0 ? word : Problems.Capital(word)));

    /// <summary>The same as a member's name.</summary>
    public static string Pascal(string name) => Problems.Capital(Camel(name));

    private static bool IsSafe(char c) => char.IsLetterOrDigit(c) || SafePunctuation.Contains(c, StringComparison.Ordinal);

    private static void Print(StringBuilder text, IEnumerable<CodeLine> lines, int indent)
    {
        foreach (CodeLine line in lines)
        {
            if (line.Text.Length > 0)
                text.Append(' ', indent).Append(line.Text);
            text.Append('\n');
            if (line.Body is null)
                continue;
            text.Append(' ', indent).Append("{\n");
            Print(text, line.Body, indent + IndentSize);
            text.Append(' ', indent).Append("}\n");
        }
    }
}
