using Antlr4.Runtime;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Balances the braces of a half-typed file. A block that lacks its brace ends where the indentation says.</summary>
internal static class BraceMender
{
    public static List<IToken> Mend(List<IToken> tokens)
    {
        int missingBraces = CountUnclosedBraces(tokens);
        List<IToken> mended = new(tokens.Count + missingBraces);

        // For each open block, the indentation of the line that opened it.
        Stack<int> blockIndents = [];
        int indent = 0;
        bool isAfterNewline = true;
        foreach (IToken token in tokens)
        {
            if (token.Channel != TokenConstants.DefaultChannel || token.Type == OPEN_COMMENT)
                continue;
            bool startsLine = isAfterNewline && token.Type != NEWLINE;
            if (startsLine)
                indent = token.Column;

            while (blockIndents.Count > 0)
            {
                bool leavesBlock = startsLine && missingBraces > 0 && IsOutside(token, blockIndents.Peek());
                if (!leavesBlock && token.Type != TokenConstants.EOF)
                    break;
                blockIndents.Pop();
                missingBraces--;
                var brace = new CommonToken(token)
                {
                    Type = CLOSE_BRACE,
                    Text = "}",
                    StopIndex = token.StartIndex - 1,
                };
                mended.Add(brace);
                mended.Add(new CommonToken(brace) { Type = NEWLINE });
            }

            bool isStray = token.Type == CLOSE_BRACE && blockIndents.Count == 0;
            if (token.Type == OPEN_BRACE)
                blockIndents.Push(indent);
            else if (token.Type == CLOSE_BRACE && !isStray)
                blockIndents.Pop();
            if (!isStray)
                mended.Add(token);
            isAfterNewline = token.Type == NEWLINE;
        }
        return mended;
    }

    private static int CountUnclosedBraces(List<IToken> tokens)
    {
        int depth = 0;
        foreach (IToken token in tokens)
        {
            if (token.Type == OPEN_BRACE)
                depth++;
            else if (token.Type == CLOSE_BRACE && depth > 0)
                depth--;
        }
        return depth;
    }

    /// <summary>
    /// Whether the first token of a line stands too far left to belong to a block. Only the block's own brace is level with it.
    /// </summary>
    private static bool IsOutside(IToken token, int blockIndent) =>
        token.Type == CLOSE_BRACE ? token.Column < blockIndent : token.Column <= blockIndent;
}
