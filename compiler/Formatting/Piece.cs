using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Formatting;

/// <summary>A token, a comment or a whole quoted text, with what separated it from the piece before.</summary>
/// <param name="Breaks">The line breaks before it.</param>
internal sealed record Piece(int Type, string Text, int Breaks, bool AfterSemicolon)
{
    public bool IsComment => Type is LINE_COMMENT or BLOCK_COMMENT;

    public bool EndsOperand => Type is NAME or NUMBER or UNIT or DATE or TRUE or FALSE or QUOTE or CLOSE_PAREN or CLOSE_BRACKET;

    public static List<Piece> Of(ParsedFile parsed)
    {
        List<Piece> pieces = [];
        int breaks = 0;
        bool afterSemicolon = false;
        for (int i = 0; i < parsed.Tokens.Length; i++)
        {
            Token token = parsed.Tokens[i];
            if (token.Type == SEMICOLON)
            {
                afterSemicolon = true;
            }
            else if (token.Type == NEWLINE)
            {
                breaks += parsed.File.Locate(token.End).Line - parsed.File.Locate(token.Start).Line;
            }
            else
            {
                if (token.Type == QUOTE)
                    i = FindClosingQuote(parsed.Tokens, i);
                string text = parsed.File.Text[token.Start..parsed.Tokens[i].End].TrimEnd();
                pieces.Add(new Piece(token.Type, text, breaks, afterSemicolon));
                breaks = 0;
                afterSemicolon = false;
            }
        }
        return pieces;
    }

    /// <summary>The holes in a text may hold texts of their own, so quotes nest.</summary>
    private static int FindClosingQuote(Token[] tokens, int openingQuote)
    {
        int i = openingQuote;
        int depth = 1;
        while (depth > 0)
        {
            i++;
            if (tokens[i].Type == QUOTE)
                depth++;
            else if (tokens[i].Type == UNQUOTE)
                depth--;
        }
        return i;
    }
}
