using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>A place in a MATLAB file's tokens.</summary>
internal sealed class TokenStream(SourceFile file)
{
    private const string SaveIt = "Load the case in MATPOWER, save it with savecase, and import that file.";

    private readonly List<Token> tokens = new MatlabLexer(file).Read();

    public int Position { get; set; }

    public Token Current => tokens[Position];

    public Token Following => tokens[Math.Min(Position + 1, tokens.Count - 1)];

    public ReadOnlySpan<char> Text => TextOf(Current);

    public bool AtStatementEnd => Current.Kind is TokenKind.LineEnd or TokenKind.FileEnd || Text is ";" or ",";

    public ReadOnlySpan<char> TextOf(Token token) => file.Text.AsSpan(token.Start, token.Length);

    /// <summary>Never moves past the end of the file.</summary>
    public Token Next()
    {
        Token token = Current;
        if (token.Kind != TokenKind.FileEnd)
            Position++;
        return token;
    }

    public bool Accept(string text)
    {
        if (!Text.SequenceEqual(text))
            return false;
        Next();
        return true;
    }

    public void Expect(string text)
    {
        if (!Accept(text))
            throw Unexpected($"'{text}'");
    }

    /// <summary>A name with any fields after it, such as mpc.bus.</summary>
    public string Path()
    {
        if (Current.Kind != TokenKind.Name)
            throw Unexpected("a name");
        string path = TextOf(Next()).ToString();
        while (Text is "." && Following.Kind == TokenKind.Name)
        {
            Next();
            path += $".{TextOf(Next())}";
        }
        return path;
    }

    /// <summary>Passes over a token or, if it opens a bracket, over all up to the one that closes it.</summary>
    public void SkipGroup()
    {
        Token first = Current;
        int depth = 0;
        do
        {
            if (Current.Kind == TokenKind.FileEnd && depth > 0)
                throw Fault(first, "This bracket is never closed.", "Check that the file is complete.");
            if (Text is "(" or "[" or "{")
                depth++;
            else if (Text is ")" or "]" or "}")
                depth--;
            Next();
        } while (depth > 0);
    }

    public void SkipStatement()
    {
        while (!AtStatementEnd)
            SkipGroup();
    }

    public ImportException Fault(Token token, string message, string remedy = "") =>
        MatlabLexer.Fault(file, token.Start, token.Length, message, remedy);

    /// <summary>For what may be good MATLAB, but is beyond what case files use.</summary>
    public UnsupportedException Unsupported(Token token, string what) => new(Fault(token, $"The import cannot compute {what}.", SaveIt));

    public ImportException Unexpected(string expected)
    {
        string found = Current.Kind switch
        {
            TokenKind.FileEnd => "the end of the file",
            TokenKind.LineEnd => "the end of the line",
            _ => Phrase.Quote(Text.ToString()),
        };
        return Fault(Current, $"Expected {expected}, but found {found}.");
    }
}

/// <summary>A value that cannot be computed here. That is a fault only if the case needs the value.</summary>
internal sealed class UnsupportedException(ImportException fault) : Exception(fault.Message)
{
    public ImportException Fault => fault;
}
