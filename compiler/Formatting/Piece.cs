using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Formatting;

/// <summary>A token, a comment or a whole quoted text, with what parted it from the piece before.</summary>
/// <param name="Breaks">The line breaks before it.</param>
internal sealed record Piece(int Type, string Text, int Breaks, bool AfterSemicolon)
{
    public bool IsComment => Type is LINE_COMMENT or BLOCK_COMMENT;

    public bool EndsOperand => Type is NAME or NUMBER or UNIT or DATE or TRUE or FALSE or QUOTE or CLOSE_PAREN or CLOSE_BRACKET;

    public static List<Piece> Of(ParsedFile parsed)
    {
        List<Piece> pieces = [];
        int breaks = 0;
        bool semicolon = false;
        for (int i = 0; i < parsed.Tokens.Length; i++)
        {
            Token first = parsed.Tokens[i];
            if (first.Type is NEWLINE or SEMICOLON)
            {
                semicolon |= first.Type == SEMICOLON;
                breaks = first.Type == SEMICOLON ? breaks : breaks + parsed.File.Locate(first.End).Line - parsed.File.Locate(first.Start).Line;
                continue;
            }
            for (int depth = first.Type == QUOTE ? 1 : 0; depth > 0;)
                depth += parsed.Tokens[++i].Type switch { QUOTE => 1, UNQUOTE => -1, _ => 0 };
            pieces.Add(new Piece(first.Type, parsed.File.Text[first.Start..parsed.Tokens[i].End].TrimEnd(), breaks, semicolon));
            (breaks, semicolon) = (0, false);
        }
        return pieces;
    }
}
