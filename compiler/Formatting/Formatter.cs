using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Formatting;

/// <summary>Gives a file the canonical layout. Only spaces, line breaks and semicolons change.</summary>
internal static class Formatter
{
    /// <summary>The text is null if the file has syntax errors, since what it means is then unknown.</summary>
    public static (string? Text, IReadOnlyList<Diagnostic> Faults) Format(SourceFile file) =>
        LargeStack.Run(() => FormatOnThisThread(file));

    private static (string? Text, IReadOnlyList<Diagnostic> Faults) FormatOnThisThread(SourceFile file)
    {
        ParsedFile parsed = SyntaxReader.ReadFile(file);
        if (parsed.Faults.Count > 0)
            return (null, parsed.Faults);

        string text = new Layout(parsed).Print();
        ParsedFile reparsed = SyntaxReader.ReadFile(new SourceFile(file.Path, text));
        bool saysTheSame = reparsed.Faults.Count == 0 && Words(reparsed).SequenceEqual(Words(parsed));
        if (!saysTheSame)
            throw new InvalidOperationException($"Formatting would change what {file.Path} says, so it is left as it is.");
        return (text, []);
    }

    /// <summary>The tokens that formatting must keep.</summary>
    private static IEnumerable<(int Type, string Text)> Words(ParsedFile parsed)
    {
        foreach (Token token in parsed.Tokens)
        {
            if (token.Type is NEWLINE or SEMICOLON)
                continue;
            string text = parsed.TextOf(token);
            yield return (token.Type, token.Type == LINE_COMMENT ? text.TrimEnd() : text);
        }
    }
}
