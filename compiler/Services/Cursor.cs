using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>A place in a file: the blocks around it, and the tokens of its statement, which need not parse.</summary>
internal sealed class Cursor
{
    public Cursor(Document document, int offset)
    {
        Document = document;
        Offset = offset;

        var (path, end) = FindStatements();
        int start = path.Count > 0 ? path[^1].Span.Start : 0;
        ParsedFile parsed = document.Parsed;
        Token[] nearby = parsed.Tokens[parsed.TokenFrom(start)..parsed.TokenFrom(end)];
        IsInComment = Array.Exists(nearby, IsCommentAroundCursor);
        Tokens = TokensOfStatement(nearby);

        int typed = Tokens.FindIndex(IsBeingTyped);
        Word = typed < 0 ? new TextSpan(parsed.File, offset, 0) : parsed.SpanOf(Tokens[typed]);
        Lead = Tokens.FindAll(token => token.Start < Word.Start);

        int startOfStatement = Tokens.Count > 0 ? Math.Min(Tokens[0].Start, offset) : offset;
        Enclosing = path.FindAll(statement => HasBlockAround(statement, startOfStatement));
    }

    public Document Document { get; }

    public int Offset { get; }

    public bool IsInComment { get; }

    /// <summary>The statements whose blocks it is in, outermost first.</summary>
    public List<Statement> Enclosing { get; }

    /// <summary>Its statement's tokens, up to any block.</summary>
    public List<Token> Tokens { get; }

    /// <summary>The name, unit or text that is being typed; it may be empty.</summary>
    public TextSpan Word { get; }

    /// <summary>The tokens before that word.</summary>
    public List<Token> Lead { get; }

    /// <summary>The index that the word has among <see cref="Tokens"/>, or would have.</summary>
    public int Here => Lead.Count;

    /// <summary>The innermost declaration whose block it is in.</summary>
    public Declaration? Owner => Enclosing.OfType<Declaration>().LastOrDefault();

    public KindSpec? Kind => Owner is null ? null : Kinds.Find(Owner.Kind.Text);

    public string? Variant => (Owner?.Heading?.Value as NameExpression)?.Name;

    /// <summary>The index of the innermost bracket that is open here; -1 if there is none.</summary>
    public int Bracket => Opening(Here);

    /// <summary>A token's type; 0 outside the statement.</summary>
    public int TypeAt(int index) => index >= 0 && index < Tokens.Count ? Tokens[index].Type : 0;

    public string TextAt(int index) => Document.Parsed.TextOf(Tokens[index]);

    /// <summary>The text from one token up to, but without, another.</summary>
    public string TextBetween(int from, int to) => Document.File.Text[Tokens[from].Start..Tokens[to - 1].End];

    /// <summary>Whether a token is a parenthesis after a name.</summary>
    public bool OpensCall(int index) => TypeAt(index) == OPEN_PAREN && TypeAt(index - 1) == NAME;

    /// <summary>Whether an opening bracket belongs to what is before it, as those of an index or a call do.</summary>
    public bool FollowsOperand(int bracket) => TypeAt(bracket - 1) is NAME or CLOSE_BRACKET or CLOSE_PAREN;

    /// <summary>The index of the innermost bracket that is open before a token; negative if there is none.</summary>
    public int Opening(int index)
    {
        int depth = 0;
        int k = index - 1;
        for (; k >= 0; k--)
        {
            depth += DepthChange(Tokens[k]);
            if (depth > 0)
                break;
        }
        return k;
    }

    /// <summary>The indices of the brackets that are open here, innermost first.</summary>
    public IEnumerable<int> OpenBrackets()
    {
        for (int open = Bracket; open >= 0; open = Opening(open))
            yield return open;
    }

    /// <summary>
    /// Searches from an index for a token of some types, passing over what is in further brackets. The search also ends at a token that
    /// closes an earlier bracket, and at the end of the statement. Returns the index at which it ended.
    /// </summary>
    public int Next(int index, params ReadOnlySpan<int> types)
    {
        int depth = 0;
        for (; index < Tokens.Count; index++)
        {
            if (depth == 0 && types.Contains(Tokens[index].Type))
                break;
            depth += DepthChange(Tokens[index]);
            if (depth < 0)
                break;
        }
        return index;
    }

    /// <summary>How many commas of its own lie between a bracket and here.</summary>
    public int CommasAfter(int bracket)
    {
        int count = 0;
        for (int k = Next(bracket + 1, COMMA); k < Here && TypeAt(k) == COMMA; k = Next(k + 1, COMMA))
            count++;
        return count;
    }

    /// <summary>The name with indices, members and calls that ends before a token; null if there is none.</summary>
    public Expression? Operand(int end)
    {
        int k = end - 1;
        while (true)
        {
            if (TypeAt(k) is CLOSE_PAREN or CLOSE_BRACKET)
                k = Opening(k) - 1;
            else if (TypeAt(k) == NAME && TypeAt(k - 1) == DOT)
                k -= 2;
            else
                return TypeAt(k) == NAME ? Parse(k, end) : null;
        }
    }

    /// <summary>The tokens from one index up to another, as an expression.</summary>
    public Expression Parse(int from, int to, string suffix = "")
    {
        string text = from < to ? TextBetween(from, to) + suffix : "";
        return SyntaxReader.ReadExpression(new SourceFile(Document.File.Path, text), DiagnosticBag.Muted);
    }

    private static int DepthChange(Token token) =>
        token.Type switch
        {
            OPEN_PAREN or OPEN_BRACKET => 1,
            CLOSE_PAREN or CLOSE_BRACKET => -1,
            _ => 0,
        };

    /// <summary>
    /// At each depth, the last statement that starts before the cursor; and the offset at which the next statement starts.
    /// </summary>
    private (List<Statement> Path, int End) FindStatements()
    {
        List<Statement> path = [];
        int end = Document.File.Text.Length;
        Statement[] block = Document.Parsed.Mended;
        while (true)
        {
            int k = Array.FindLastIndex(block, statement => statement.Span.Start <= Offset);
            if (k + 1 < block.Length)
                end = block[k + 1].Span.Start;
            if (k < 0)
                return (path, end);
            path.Add(block[k]);
            block = Blocks.Within(block[k]);
        }
    }

    /// <summary>Of some tokens, those between the last end of a statement before the cursor and the first after it.</summary>
    private List<Token> TokensOfStatement(Token[] nearby)
    {
        List<Token> tokens = [];
        int depth = 0;
        foreach (Token token in nearby)
        {
            bool endsStatement = token.Type is OPEN_BRACE or CLOSE_BRACE or SEMICOLON || (token.Type == NEWLINE && depth == 0);
            if (endsStatement)
            {
                if (token.Start >= Offset)
                    break;
                tokens.Clear();
                depth = 0;
            }
            else if (token.Type is not (NEWLINE or LINE_COMMENT or BLOCK_COMMENT or OPEN_COMMENT))
            {
                depth = Math.Max(0, depth + DepthChange(token));
                tokens.Add(token);
            }
        }
        return tokens;
    }

    /// <summary>At the very end of a comment, the cursor is outside only if the comment is closed.</summary>
    private bool IsCommentAroundCursor(Token token) =>
        token.Type switch
        {
            BLOCK_COMMENT => token.Start < Offset && Offset < token.End,
            LINE_COMMENT or OPEN_COMMENT => token.Start < Offset && Offset <= token.End,
            _ => false,
        };

    private bool IsBeingTyped(Token token)
    {
        bool isWord = token.Type is NAME or UNIT or CHARACTERS or (>= LET and <= FALSE);
        return isWord && token.Start < Offset && Offset <= token.End;
    }

    private bool HasBlockAround(Statement statement, int offset)
    {
        bool hasBlock = statement is Declaration { Body: not null } or Loop or Choice;
        if (!hasBlock || offset <= statement.Span.Start)
            return false;
        if (offset != statement.Span.End)
            return offset < statement.Span.End;

        // A block that was closed for the user at the end of the file has no brace to be past.
        return offset == Document.File.Text.Length && Document.Parsed.Tokens[^1].Type != CLOSE_BRACE;
    }
}
