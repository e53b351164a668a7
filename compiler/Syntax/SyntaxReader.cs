using Antlr4.Runtime;
using Antlr4.Runtime.Atn;
using HydroDsl.Grammar;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Parses text into the compiler's own tree.</summary>
internal static class SyntaxReader
{
    public static ParsedFile ReadFile(SourceFile file) => ReadFile(file, blamesWords: true);

    /// <summary>The offsets at which a text breaks the grammar.</summary>
    public static IEnumerable<int> SyntaxFaults(string text)
    {
        ParsedFile parsed = ReadFile(new SourceFile("", text), blamesWords: false);
        return parsed.Faults.Where(fault => fault.Problem.Code == Code.Syntax).Select(fault => fault.Span!.Value.Start);
    }

    private static ParsedFile ReadFile(SourceFile file, bool blamesWords)
    {
        List<IToken> tokens = Lex(file);
        var diagnostics = new DiagnosticBag();
        Statement[]? statements = null;
        try
        {
            statements = Read(file, tokens, diagnostics, Statements, blamesWords);
        }
        catch (CompilationAbortedException)
        {
            // The diagnostics say why.
        }
        return new ParsedFile(file, ToOwnTokens(tokens), statements, diagnostics.ToList());
    }

    /// <summary>Reads a file whose braces do not match, or that has too many errors, as well as it can.</summary>
    public static Statement[] ReadMended(SourceFile file) => Read(file, BraceMender.Mend(Lex(file)), DiagnosticBag.Muted, Statements) ?? [];

    /// <summary>Reads a text that is one value, such as that of <c>--set</c>.</summary>
    public static Expression ReadExpression(SourceFile file, DiagnosticBag diagnostics) =>
        Read(file, Lex(file), diagnostics, LoneExpression) ?? new MissingExpression(new TextSpan(file, 0, file.Text.Length));

    public static Token[] ReadTokens(string text) => ToOwnTokens(Lex(new SourceFile("", text)));

    private static Statement[] Statements(HydroParser parser, TreeBuilder builder) => builder.Statements(parser.file().statement());

    private static Expression? LoneExpression(HydroParser parser, TreeBuilder builder)
    {
        HydroParser.LoneExpressionContext lone = parser.loneExpression();
        return lone.exception is null ? builder.Expression(lone.expression()) : null;
    }

    /// <summary>Converts ANTLR's tokens, without the last, which marks the end of the file.</summary>
    private static Token[] ToOwnTokens(List<IToken> tokens) =>
        [.. tokens.SkipLast(1).Select(token => new Token(token.Type, token.StartIndex, token.StopIndex - token.StartIndex + 1))];

    private static List<IToken> Lex(SourceFile file)
    {
        var lexer = new HydroLexer(new AntlrInputStream(file.Text), TextWriter.Null, TextWriter.Null);
        List<IToken> tokens = [];
        while (tokens.Count == 0 || tokens[^1].Type != TokenConstants.EOF)
            tokens.Add(lexer.NextToken());
        return tokens;
    }

    /// <summary>Runs one rule of the parser. The result is null if the text is too broken to parse, which has been reported.</summary>
    private static T? Read<T>(
        SourceFile file,
        List<IToken> written,
        DiagnosticBag diagnostics,
        Func<HydroParser, TreeBuilder, T?> read,
        bool blamesWords = true
    )
        where T : class
    {
        var filter = new TokenFilter(file, diagnostics);
        if (filter.Filter(written) is not { } tokens)
            return null;
        var stream = new CommonTokenStream(new ListTokenSource(tokens));
        var recovery = new StatementRecovery(filter, diagnostics, blamesWords && diagnostics != DiagnosticBag.Muted);
        var parser = new HydroParser(stream, TextWriter.Null, TextWriter.Null) { ErrorHandler = recovery };
        parser.Interpreter.PredictionMode = PredictionMode.SLL;
        try
        {
            return read(parser, new TreeBuilder(file, stream, diagnostics));
        }
        catch (NestingException e)
        {
            diagnostics.Add(Problems.TooDeep(), filter.SpanOf(e.Token));
            return null;
        }
    }
}
