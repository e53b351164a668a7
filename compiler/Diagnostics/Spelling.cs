using HydroDsl.Grammar;

namespace HydroDsl.Compiler.Diagnostics;

/// <summary>Writes pieces of a case, for remedies that can be pasted into one.</summary>
internal static class Spelling
{
    public static string Text(string text)
    {
        string escaped = text.Replace("\"", "\"\"", StringComparison.Ordinal)
            .Replace("{", "{{", StringComparison.Ordinal)
            .Replace("}", "}}", StringComparison.Ordinal);
        return $"\"{escaped}\"";
    }

    /// <summary>A column as <c>csv(…)</c> names it before <c>as</c>. Any space in a name matches any other.</summary>
    public static string Column(string name) => IsName(name) ? name : Text(name.ReplaceLineEndings(" "));

    /// <summary>A column of a table or a row, as in <c>t.load</c> or <c>t["max power"]</c>.</summary>
    public static string ColumnOf(string owner, string name) => IsName(name) ? $"{owner}.{name}" : $"{owner}[{Column(name)}]";

    private static bool IsName(string text) =>
        text is [var first, ..]
        && !char.IsDigit(first)
        && text.All(c => char.IsLetterOrDigit(c) || c == '_')
        && !HydroLexerBase.IsReserved(text);
}
