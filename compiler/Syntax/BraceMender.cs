using Antlr4.Runtime;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Balances the braces of a half-typed file. A block that lacks its brace ends where the indentation says.</summary>
internal static class BraceMender
{
    public static List<IToken> Mend(List<IToken> tokens)
    {
        int lacking = tokens.Aggregate(0, (depth, token) => token.Type == OPEN_BRACE ? depth + 1 : token.Type == CLOSE_BRACE ? Math.Max(0, depth - 1) : depth);
        List<IToken> mended = new(tokens.Count + lacking);
        Stack<int> indents = [];
        int indent = 0;
        bool startsLine = true;
        foreach (IToken token in tokens.Where(token => token is { Channel: TokenConstants.DefaultChannel, Type: not OPEN_COMMENT }))
        {
            bool isFirst = startsLine && token.Type != NEWLINE;
            indent = isFirst ? token.Column : indent;
            bool Leaves(int open) => token.Type == TokenConstants.EOF || (isFirst && lacking > 0 && (token.Type == CLOSE_BRACE ? indent < open : indent <= open));
            for (; indents.TryPeek(out int open) && Leaves(open); lacking--)
            {
                indents.Pop();
                mended.Add(new CommonToken(token) { Type = CLOSE_BRACE, Text = "}", StopIndex = token.StartIndex - 1 });
                mended.Add(new CommonToken(mended[^1]) { Type = NEWLINE });
            }
            if (token.Type == OPEN_BRACE)
                indents.Push(indent);
            if (token.Type != CLOSE_BRACE || indents.TryPop(out _))
                mended.Add(token);
            startsLine = token.Type == NEWLINE;
        }
        return mended;
    }
}
