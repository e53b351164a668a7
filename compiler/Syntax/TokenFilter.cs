using Antlr4.Runtime;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Prepares tokens for the parser: checks braces and nesting, and marks where statements end.</summary>
internal sealed class TokenFilter(SourceFile file, DiagnosticBag diagnostics)
{
    /// <summary>Returns null if the file's structure is too broken to parse, which has been reported.</summary>
    public List<IToken>? Filter(List<IToken> written)
    {
        List<IToken> tokens = written.FindAll(token => token.Channel == TokenConstants.DefaultChannel);
        return IsWellNested(tokens) ? MarkEnds(tokens, FindEnclosed(tokens)) : null;
    }

    public TextSpan SpanOf(IToken token) => new(file, token.StartIndex, token.StopIndex - token.StartIndex + 1);

    /// <summary>
    /// For each token, whether brackets that do close surround it. A bracket still open at a token that no expression contains
    /// does not count, so it cannot swallow the statements after it.
    /// </summary>
    private static bool[] FindEnclosed(List<IToken> tokens)
    {
        var depthChange = new int[tokens.Count];
        Stack<int> open = [];
        for (int i = 0; i < tokens.Count; i++)
        {
            if (tokens[i].Type is OPEN_PAREN or OPEN_BRACKET)
            {
                open.Push(i);
            }
            else if (tokens[i].Type is CLOSE_PAREN or CLOSE_BRACKET && open.Count > 0)
            {
                int opening = open.Pop();
                depthChange[opening] = 1;
                depthChange[i] = -1;
            }
            else if (IsOutsideExpressions(tokens, i))
            {
                open.Clear();
            }
        }

        var enclosed = new bool[tokens.Count];
        int depth = 0;
        for (int i = 0; i < tokens.Count; i++)
        {
            depth += depthChange[i];
            enclosed[i] = depth > 0;
        }
        return enclosed;
    }

    /// <summary>
    /// Whether no expression can hold a token. A reserved word before something that cannot follow it is meant as a name, so it stays
    /// within its expression and is reported there.
    /// </summary>
    private static bool IsOutsideExpressions(List<IToken> tokens, int i) =>
        tokens[i].Type switch
        {
            OPEN_BRACE or CLOSE_BRACE => true,
            ASSIGN => !NamesAnArgument(tokens, i),
            LET or PARAM => tokens[i + 1].Type == NAME,
            IMPORT => tokens[i + 1].Type is not (COMMA or CLOSE_PAREN or CLOSE_BRACKET or DOT or AS or ASSIGN or PLUS or STAR or SLASH),
            _ => false,
        };

    /// <summary>Whether an '=' is that of a named argument, as in <c>f(a, name = 1)</c>.</summary>
    private static bool NamesAnArgument(List<IToken> tokens, int assign)
    {
        int before = assign - 2;
        while (before >= 0 && tokens[before].Type == NEWLINE)
            before--;
        return before >= 0 && tokens[before].Type is OPEN_PAREN or COMMA;
    }

    /// <summary>Replaces the line breaks and semicolons that end a statement by one END token, and drops the other line breaks.</summary>
    private static List<IToken> MarkEnds(List<IToken> tokens, bool[] enclosed)
    {
        List<IToken> marked = new(tokens.Count);
        IToken? pendingEnd = null;
        for (int i = 0; i < tokens.Count; i++)
        {
            IToken token = tokens[i];
            bool isSeparator = token.Type is NEWLINE or SEMICOLON && !enclosed[i];
            if (isSeparator || token.Type is CLOSE_BRACE or TokenConstants.EOF)
                pendingEnd ??= token;
            if (isSeparator || token.Type == NEWLINE)
                continue;

            bool continuesStatement = token.Type is ELSE or OPEN_BRACE;
            bool followsStatement = marked is [.., { Type: not OPEN_BRACE }];
            if (pendingEnd is not null && followsStatement && !continuesStatement)
                marked.Add(new CommonToken(pendingEnd) { Type = END });
            pendingEnd = null;
            marked.Add(token);
        }
        return marked;
    }

    private bool IsWellNested(List<IToken> tokens)
    {
        Stack<IToken> braces = [];
        IToken? suspect = null;
        int brackets = 0;
        foreach (IToken token in tokens)
        {
            brackets = token.Type switch
            {
                OPEN_PAREN or OPEN_BRACKET or HOLE_OPEN => brackets + 1,
                CLOSE_PAREN or CLOSE_BRACKET or HOLE_CLOSE => Math.Max(0, brackets - 1),
                ASSIGN or OPEN_BRACE or CLOSE_BRACE => 0, // Brackets that earlier statements left open do not add up.
                _ => brackets,
            };
            if (token.Type == OPEN_BRACE)
                braces.Push(token);
            if (brackets + braces.Count > Limits.BracketDepth)
                return Refuse(Problems.TooDeep(), SpanOf(token));
            if (token.Type == OPEN_COMMENT)
                return Refuse(Problems.UnclosedComment(), SpanOf(token) with { Length = 2 });
            if (token.Type != CLOSE_BRACE)
                continue;
            if (braces.Count == 0)
                return Refuse(Problems.StrayBrace(), SpanOf(token));
            IToken open = braces.Pop();

            // A brace that is closed from further left most likely took the closing brace of the block around it.
            if (token.Line != open.Line && IndentOf(token) < IndentOf(open))
                suspect ??= open;
        }
        if (braces.Count == 0)
            return true;

        // Text that is not closed takes the rest of its line with it, braces too.
        if (OpenQuote(tokens) is { } quote)
            return Refuse(Problems.UnclosedText(), SpanOf(quote));
        return Refuse(Problems.UnclosedBrace(), SpanOf(suspect ?? braces.Peek()));
    }

    /// <summary>The first quote that is still open at the end of its line.</summary>
    public static IToken? OpenQuote(IEnumerable<IToken> tokens)
    {
        Stack<IToken> open = [];
        foreach (IToken token in tokens)
        {
            if (open.Count > 0 && token.Line != open.Peek().Line)
                break;
            if (token.Type == QUOTE)
                open.Push(token);
            else if (token.Type == UNQUOTE)
                open.TryPop(out _);
        }
        return open.LastOrDefault();
    }

    private int IndentOf(IToken token)
    {
        ReadOnlySpan<char> line = file.Text.AsSpan(token.StartIndex - token.Column, token.Column);
        return line.Length - line.TrimStart().Length;
    }

    private bool Refuse(Problem problem, TextSpan span)
    {
        diagnostics.Add(problem, span);
        return false;
    }
}
