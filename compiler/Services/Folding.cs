using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>Lines that an editor may fold away. They count from 1, and both ends are included.</summary>
internal readonly record struct Fold(int First, int Last, bool IsComment);

/// <summary>Finds the blocks, brackets and comments that span several lines. It reads tokens alone, so it works on broken text.</summary>
internal static class Folding
{
    /// <summary>In the order of the text, with the longest of those that start in one line.</summary>
    public static List<Fold> Of(ParsedFile parsed)
    {
        IEnumerable<Fold> multiLine = FindAll(parsed).Where(fold => fold.Last > fold.First);
        IEnumerable<Fold> ordered = multiLine.OrderBy(fold => fold.First).ThenByDescending(fold => fold.Last);
        return [.. ordered.DistinctBy(fold => fold.First)];
    }

    private static List<Fold> FindAll(ParsedFile parsed)
    {
        int LineOf(int offset) => parsed.File.Locate(offset).Line;

        List<Fold> folds = [];
        Stack<Token> open = [];
        foreach (var (k, token) in parsed.Tokens.Index())
        {
            bool startsLine = k == 0 || parsed.Tokens[k - 1].Type == NEWLINE;
            switch (token.Type)
            {
                case OPEN_BRACE or OPEN_BRACKET or OPEN_PAREN:
                    open.Push(token);
                    break;
                case CLOSE_BRACE or CLOSE_BRACKET or CLOSE_PAREN:
                    // A line that starts with the closing bracket stays visible.
                    int lastLine = LineOf(token.Start) - (startsLine ? 1 : 0);
                    Token? opening = PopOpening(open, token);
                    if (opening is not null)
                        folds.Add(new Fold(LineOf(opening.Value.Start), lastLine, IsComment: false));
                    break;
                case LINE_COMMENT when startsLine:
                    AddCommentLine(folds, LineOf(token.Start));
                    break;
                case BLOCK_COMMENT:
                    folds.Add(new Fold(LineOf(token.Start), LineOf(token.End), IsComment: true));
                    break;
            }
        }
        return folds;
    }

    /// <summary>
    /// Takes the token that a closing one matches, if any. A brace also ends the brackets that were left open in its block.
    /// </summary>
    private static Token? PopOpening(Stack<Token> open, Token closing)
    {
        bool isBrace = closing.Type == CLOSE_BRACE;
        while (isBrace && open.Count > 0 && open.Peek().Type != OPEN_BRACE)
            open.Pop();
        if (open.Count == 0 || (!isBrace && open.Peek().Type == OPEN_BRACE))
            return null;
        return open.Pop();
    }

    /// <summary>Comments in successive lines fold as one.</summary>
    private static void AddCommentLine(List<Fold> folds, int line)
    {
        if (folds is [.., { IsComment: true } above] && above.Last == line - 1)
            folds[^1] = above with { Last = line };
        else
            folds.Add(new Fold(line, line, IsComment: true));
    }
}
