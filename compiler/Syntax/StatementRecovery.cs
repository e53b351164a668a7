using Antlr4.Runtime;
using Antlr4.Runtime.Misc;
using HydroDsl.Grammar;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Syntax;

/// <summary>
/// After a syntax error, says one thing about it and skips to the end of the statement. No token is guessed or dropped within one.
/// </summary>
/// <param name="blamesWords">Whether to look for a reserved word that is used as a name, which takes another parse.</param>
internal sealed class StatementRecovery(TokenFilter tokens, DiagnosticBag diagnostics, bool blamesWords) : DefaultErrorStrategy
{
    public override void Sync(Parser recognizer) { }

    public override void ReportError(Parser recognizer, RecognitionException e) { }

    public override IToken RecoverInline(Parser recognizer) => throw new InputMismatchException(recognizer);

    public override void Recover(Parser recognizer, RecognitionException e)
    {
        if (recognizer.Context is not (HydroParser.StatementContext or HydroParser.LoneExpressionContext))
            throw e;

        var stream = (BufferedTokenStream)recognizer.TokenStream;
        int start = recognizer.Context.Start.TokenIndex;
        stream.Seek(start);
        SkipToEndOfStatement(stream);

        IList<IToken> statement = stream.GetTokens(start, stream.Index);
        if (TokenFilter.OpenQuote(statement) is { } quote)
            diagnostics.Add(Problems.UnclosedText(), tokens.SpanOf(quote));
        else
            Report(e, statement, recognizer.Context is HydroParser.LoneExpressionContext);
        if (stream.LA(1) == END)
            stream.Consume();
    }

    /// <summary>Skips the statement with any blocks in it, and stops at the token that ends it.</summary>
    private static void SkipToEndOfStatement(BufferedTokenStream stream)
    {
        int openBraces = 0;
        while (true)
        {
            int type = stream.LA(1);
            if (type == TokenConstants.EOF || (type == END && openBraces <= 0))
                return;
            if (type == OPEN_BRACE)
                openBraces++;
            else if (type == CLOSE_BRACE)
                openBraces--;
            stream.Consume();
        }
    }

    private void Report(RecognitionException e, IList<IToken> statement, bool isValue)
    {
        IToken found = e.OffendingToken;
        int index = Math.Clamp(found.TokenIndex - statement[0].TokenIndex, 0, statement.Count - 1);
        IToken? before = index > 0 ? statement[index - 1] : null;
        TextSpan span = tokens.SpanOf(found);
        if (found.Type == END && before is not null)
            span = span with { Start = before.StopIndex + 1, Length = 0 };

        Problem problem = Describe(e, found, before);
        if (blamesWords && ReservedWords.Blame(span.File, statement, index, isValue) is { } word)
        {
            Problem blamed = ReservedWords.Describe(statement, word, index, problem);
            if (blamed.Message != problem.Message)
                span = tokens.SpanOf(statement[word]);
            problem = blamed;
        }
        diagnostics.Add(problem, span);
    }

    private static Problem Describe(RecognitionException e, IToken found, IToken? before)
    {
        string expected = Expected(e, startsStatement: before is null);
        string what = found.Type is END or TokenConstants.EOF ? "the end of the statement" : Phrase.Quote(found.Text);
        return Problems.Syntax(expected, what, Remedy(expected, found, before));
    }

    /// <summary>Names the likeliest of the tokens that could have come, rather than all of them.</summary>
    private static string Expected(RecognitionException e, bool startsStatement)
    {
        IntervalSet allowed = e.GetExpectedTokens();
        return e.Context switch
        {
            HydroParser.StrayContext or HydroParser.StatementContext when startsStatement => "a statement",
            HydroParser.SettingContext or HydroParser.StatementContext when e is NoViableAltException => "'=', '<=', '>=', 'in' or '->'",
            HydroParser.DeclarationContext => "a name, ':' or '{'",
            _ when allowed.Contains(NUMBER) => "a value",
            _ when allowed.Contains(END) => "the end of the statement",
            _ when allowed.Contains(CLOSE_PAREN) => "')'",
            _ when allowed.Contains(CLOSE_BRACKET) => "',' or ']'",
            _ when allowed.Contains(UNQUOTE) || allowed.Contains(HOLE_CLOSE) => "'}'",
            _ when allowed.Contains(UNIT) => "a unit",
            _ when allowed.Contains(NAME) => "a name",
            _ => Phrase.List(allowed.ToList().Select(DefaultVocabulary.GetDisplayName)),
        };
    }

    private static string Remedy(string expected, IToken found, IToken? before) =>
        found.Type switch
        {
            UNIT or NAME when before?.Type is CLOSE_BRACKET or CLOSE_PAREN && UnitLike(found) =>
                $"A unit follows only a number or a list. Write * 1 {found.Text}.",
            NAME when before?.Type == NAME && UnitLike(found) =>
                $"A unit follows only a number or a list. Write {before.Text} * 1 {found.Text}.",
            COMMA when before?.Type == NUMBER => "Write numbers with a decimal point and no thousands separator.",
            COMMA => "Separate statements with ';' or a new line.",
            LESS or GREATER => $"A bound includes its value: write '{found.Text}='.",
            ASSIGN when expected == "'{'" => "To compare, write '=='.",
            EQUAL => "To give a value, write '='.",
            UNKNOWN when found.Text is "#" => "A comment starts with '//'.",
            UNKNOWN when found.Text is "'" or "“" or "”" => "Text goes between straight double quotes.",
            UNKNOWN => "Remove this character.",
            DOT when expected == "a value" => "Write a zero before the decimal point.",
            END when expected == "a value" => "Complete the expression. To go on in the next line, put it in parentheses.",
            _ when HydroLexerBase.IsReserved(found.Text) && expected.Contains("name", StringComparison.Ordinal) =>
                $"'{found.Text}' is a reserved word; choose another name.",
            _ when expected == "the end of the statement" => "Add an operator, or end the statement with ';' or a new line.",
            _ when expected == "a statement" => "A statement starts with a name, 'let', 'param', 'import', 'for' or 'if'.",
            _ => $"Put {expected} here.",
        };

    private static bool UnitLike(IToken token) => Units.UnitParser.Read(token.Text).Unit is not null;
}
