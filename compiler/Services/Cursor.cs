using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>A place in a file: the blocks around it, and the tokens of its statement, which need not parse.</summary>
internal sealed class Cursor
{
    public Cursor(Document document, int offset)
    {
        (Document, Offset) = (document, offset);
        ParsedFile parsed = document.Parsed;
        List<Statement> path = [];
        int limit = parsed.File.Text.Length;
        for (Statement[] block = parsed.Mended; Array.FindLastIndex(block, statement => statement.Span.Start <= offset) is var k; block = Blocks.Within(block[k]))
        {
            limit = k + 1 < block.Length ? block[k + 1].Span.Start : limit;
            if (k < 0)
                break;
            path.Add(block[k]);
        }

        int depth = 0;
        foreach (Token token in parsed.Tokens.AsSpan(parsed.TokenFrom(path.Count > 0 ? path[^1].Span.Start : 0)..parsed.TokenFrom(limit)))
        {
            IsInComment |= token.Start < offset && (token.Type == BLOCK_COMMENT ? offset < token.End : token.Type is LINE_COMMENT or OPEN_COMMENT && offset <= token.End);
            if (token.Type is OPEN_BRACE or CLOSE_BRACE or SEMICOLON || (token.Type == NEWLINE && depth == 0))
            {
                if (token.Start >= offset)
                    break;
                Tokens.Clear();
                depth = 0;
            }
            else if (token.Type is not (NEWLINE or LINE_COMMENT or BLOCK_COMMENT or OPEN_COMMENT))
            {
                depth = Math.Max(0, depth + Nesting(token));
                Tokens.Add(token);
            }
        }

        int typed = Tokens.FindIndex(token => token.Start < offset && offset <= token.End && token.Type is NAME or UNIT or CHARACTERS or (>= LET and <= FALSE));
        Word = typed < 0 ? new TextSpan(parsed.File, offset, 0) : parsed.SpanOf(Tokens[typed]);
        Lead = Tokens.FindAll(token => token.Start < Word.Start);

        // A block that was closed for the user at the end of the file has no brace to be past.
        int start = Math.Min(Tokens.Count > 0 ? Tokens[0].Start : offset, offset);
        bool IsOpenAt(int end) => end == parsed.File.Text.Length && parsed.Tokens[^1].Type != CLOSE_BRACE;
        Enclosing = path.FindAll(s => s is Declaration { Body: not null } or Loop or Choice && s.Span.Start < start && (start < s.Span.End || (start == s.Span.End && IsOpenAt(start))));
    }

    public Document Document { get; }

    public int Offset { get; }

    public bool IsInComment { get; }

    /// <summary>The statements whose blocks it is in, outermost first.</summary>
    public List<Statement> Enclosing { get; }

    /// <summary>Its statement's tokens, up to any block.</summary>
    public List<Token> Tokens { get; } = [];

    /// <summary>The name, unit or text that is being typed; it may be empty.</summary>
    public TextSpan Word { get; }

    /// <summary>The tokens before that word.</summary>
    public List<Token> Lead { get; }

    public Declaration? Owner => Enclosing.OfType<Declaration>().LastOrDefault();

    public KindSpec? Kind => Owner is null ? null : Kinds.Find(Owner.Kind.Text);

    public string? Variant => (Owner?.Heading?.Value as NameExpression)?.Name;

    /// <summary>The index of the innermost bracket that is open here; -1 if there is none.</summary>
    public int Bracket => Opening(Lead.Count);

    public static int Nesting(Token token) => token.Type is OPEN_PAREN or OPEN_BRACKET ? 1 : token.Type is CLOSE_PAREN or CLOSE_BRACKET ? -1 : 0;

    public int TypeAt(int index) => index >= 0 && index < Tokens.Count ? Tokens[index].Type : 0;

    public string TextAt(int index) => Document.Parsed.TextOf(Tokens[index]);

    /// <summary>The index of the innermost bracket that is open before a token; -1 if there is none.</summary>
    public int Opening(int index)
    {
        int depth = 0;
        while (--index >= 0 && (depth += Nesting(Tokens[index])) <= 0)
        {
        }
        return index;
    }

    /// <summary>The index of the first token from one on that is of a type and outside further brackets, or that closes an earlier bracket; else the count.</summary>
    public int Next(int index, params ReadOnlySpan<int> types)
    {
        for (int depth = 0; index < Tokens.Count && !(depth == 0 && types.Contains(Tokens[index].Type)) && (depth += Nesting(Tokens[index])) >= 0;)
            index++;
        return index;
    }

    /// <summary>How many commas of its own lie between a bracket and here.</summary>
    public int CommasAfter(int bracket)
    {
        int count = 0;
        for (int k = Next(bracket + 1, COMMA); k < Lead.Count && TypeAt(k) == COMMA; k = Next(k + 1, COMMA))
            count++;
        return count;
    }

    /// <summary>The name with indices, members and calls that ends before a token; null if there is none.</summary>
    public Expression? Operand(int end)
    {
        int k = end - 1;
        while (TypeAt(k) is CLOSE_PAREN or CLOSE_BRACKET || (TypeAt(k) == NAME && TypeAt(k - 1) == DOT))
            k = TypeAt(k) == NAME ? k - 2 : Opening(k) - 1;
        return TypeAt(k) == NAME ? Parse(k, end) : null;
    }

    /// <summary>The tokens from one index up to another, as an expression.</summary>
    public Expression Parse(int from, int to, string suffix = "") => SyntaxReader.ReadExpression(
        new SourceFile(Document.File.Path, from < to ? Document.File.Text[Tokens[from].Start..Tokens[to - 1].End] + suffix : ""), DiagnosticBag.Muted);
}
