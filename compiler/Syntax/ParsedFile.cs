namespace HydroDsl.Compiler.Syntax;

/// <param name="Type">One of the lexer's constants.</param>
internal readonly record struct Token(int Type, int Start, int Length)
{
    public int End => Start + Length;
}

/// <summary>All that parsing finds in one file. It never changes, so compilations share it.</summary>
/// <param name="tokens">As written: with comments and line breaks, and without spaces.</param>
/// <param name="statements">Null if the file's structure is too broken to say what it declares.</param>
internal sealed class ParsedFile(SourceFile file, Token[] tokens, Statement[]? statements, IReadOnlyList<Diagnostic> faults)
{
    private readonly Lazy<Statement[]> mended = new(() => statements ?? SyntaxReader.ReadMended(file));

    public SourceFile File => file;

    public Token[] Tokens => tokens;

    public Statement[]? Statements => statements;

    public IReadOnlyList<Diagnostic> Faults => faults;

    /// <summary>The statements, with a guess at any missing braces. It is for an editor's help, and never for checking.</summary>
    public Statement[] Mended => mended.Value;

    public string TextOf(Token token) => file.Text.Substring(token.Start, token.Length);

    public TextSpan SpanOf(Token token) => new(file, token.Start, token.Length);

    /// <summary>The index of the first token that starts at or after an offset; the count if there is none.</summary>
    public int TokenFrom(int offset)
    {
        int low = 0;
        int high = tokens.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (tokens[middle].Start < offset)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }
}
