using Antlr4.Runtime;
using Antlr4.Runtime.Atn;
using HydroDsl.Grammar;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Parses text into the compiler's own tree.</summary>
internal static class SyntaxReader
{
    /// <summary>Null if the file's structure is too broken to say what it declares.</summary>
    public static Statement[]? ReadFile(SourceFile file, DiagnosticBag diagnostics) =>
        Read(file, diagnostics, (parser, builder) => builder.Statements(parser.file().statement()));

    public static Expression ReadExpression(SourceFile file, DiagnosticBag diagnostics) =>
        Read(file, diagnostics, (parser, builder) => parser.loneExpression() is { exception: null } lone ? builder.Expression(lone.expression()) : null)
        ?? new MissingExpression(new TextSpan(file, 0, file.Text.Length));

    private static T? Read<T>(SourceFile file, DiagnosticBag diagnostics, Func<HydroParser, TreeBuilder, T?> read) where T : class
    {
        var filter = new TokenFilter(file, diagnostics);
        if (filter.Filter(new HydroLexer(new AntlrInputStream(file.Text), TextWriter.Null, TextWriter.Null)) is not { } tokens)
            return null;
        var stream = new CommonTokenStream(new ListTokenSource(tokens));
        var parser = new HydroParser(stream, TextWriter.Null, TextWriter.Null) { ErrorHandler = new StatementRecovery(filter, diagnostics) };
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
