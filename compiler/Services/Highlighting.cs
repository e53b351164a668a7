using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

internal enum WordClass
{
    Name,
    Keyword,
    Number,
    Unit,
    Text,
    Comment,
}

/// <summary>Says what each word of a file is, for an editor to colour it.</summary>
internal static class Highlighting
{
    /// <summary>Every token but punctuation and unknown names, in order, with its class. Each is on one line.</summary>
    public static IEnumerable<(TextSpan Span, WordClass Class, Occurrence? Name)> Words(Document document)
    {
        Dictionary<int, Occurrence> namesByStart = document.Occurrences.ToDictionary(name => name.Span.Start);
        foreach (Token token in document.Parsed.Tokens)
        {
            Occurrence? name = token.Type == NAME ? namesByStart.GetValueOrDefault(token.Start) : null;
            if (ClassOf(token, name) is not { } wordClass)
                continue;

            // A block comment is given line by line.
            int start = token.Start;
            while (start < token.End)
            {
                int length = LengthInLine(document.File.Text, start, token.End);
                if (length > 0)
                    yield return (new TextSpan(document.File, start, length), wordClass, name);
                start += length + 1;
            }
        }
    }

    private static WordClass? ClassOf(Token token, Occurrence? name) =>
        token.Type switch
        {
            NAME when name is { Symbol.Role: not SymbolRole.Unknown } => WordClass.Name,
            >= LET and <= FALSE => WordClass.Keyword,
            NUMBER or DATE => WordClass.Number,
            UNIT => WordClass.Unit,
            QUOTE or UNQUOTE or CHARACTERS or ESCAPE => WordClass.Text,
            LINE_COMMENT or BLOCK_COMMENT or OPEN_COMMENT => WordClass.Comment,
            _ => null,
        };

    private static int LengthInLine(string text, int start, int end)
    {
        int lineBreak = text.AsSpan(start..end).IndexOfAny('\r', '\n');
        return lineBreak >= 0 ? lineBreak : end - start;
    }
}
