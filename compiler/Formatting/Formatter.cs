using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Formatting;

/// <summary>Gives a file the canonical layout. Only spaces, line breaks and semicolons change.</summary>
internal static class Formatter
{
    /// <summary>The text is null if the file has syntax errors, since what it means is then unknown.</summary>
    public static (string? Text, IReadOnlyList<Diagnostic> Faults) Format(SourceFile file) => LargeStack.Run<(string?, IReadOnlyList<Diagnostic>)>(() =>
    {
        ParsedFile parsed = SyntaxReader.ReadFile(file);
        if (parsed.Faults.Count > 0)
            return (null, parsed.Faults);

        string text = new Layout(parsed).Print();
        ParsedFile again = SyntaxReader.ReadFile(new SourceFile(file.Path, text));
        return again.Faults.Count == 0 && Words(again).SequenceEqual(Words(parsed))
            ? (text, [])
            : throw new InvalidOperationException($"Formatting would change what {file.Path} says, so it is left as it is.");
    });

    private static IEnumerable<(int, string)> Words(ParsedFile parsed) =>
        parsed.Tokens.Where(token => token.Type is not (NEWLINE or SEMICOLON)).Select(token => (token.Type, token.Type == LINE_COMMENT ? parsed.TextOf(token).TrimEnd() : parsed.TextOf(token)));
}
