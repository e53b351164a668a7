using System.Text.RegularExpressions;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

internal sealed record Fix(string Title, TextEdit Edit);

/// <summary>
/// Edits that mend a diagnostic: a misspelling, a missing unit, a missing attribute, or a call that its remedy writes out.
/// </summary>
internal static partial class Fixes
{
    /// <summary>A longer replacement is described in a fix's title rather than shown.</summary>
    private const int MaxShownLength = 40;

    private const string IndentStep = "  ";

    /// <param name="span">The diagnostic's, in the document.</param>
    public static IEnumerable<Fix> For(Document document, Problem problem, TextSpan span, CancellationToken cancel)
    {
        if (Phrase.Suggested(problem.Remedy) is { } meant)
            return Respell(span, meant);
        if (WrittenCall().Match(problem.Remedy) is { Success: true } call)
            return [ReplaceCall(span, call.Value)];
        if (problem.Addition is { } alternatives)
            return AddStatement(document, span, alternatives.Split(", or ")[0]);
        return problem.Code == Code.WrongDimension ? GiveUnit(document, span, cancel) : [];
    }

    private static Fix ReplaceCall(TextSpan span, string call)
    {
        string text = span.Text.StartsWith('(') ? $"({call})" : call;
        return new Fix($"Change to {call}", new TextEdit(span, text));
    }

    /// <summary>The slip may be only a part of the text at fault: what is in quotes, or one factor of a unit.</summary>
    private static IEnumerable<Fix> Respell(TextSpan span, string meant)
    {
        bool isQuoted = span.Text is ['"', .., '"'];
        bool isUnit = UnitParser.Read(meant).Unit is not null;
        if (!isQuoted && !isUnit && !Renamer.IsName(meant))
            return [];

        IEnumerable<TextSpan> parts = isQuoted ? [span with { Start = span.Start + 1, Length = span.Length - 2 }] : NamesIn(span);
        TextSpan[] slips = [.. parts.Where(part => Phrase.Nearest(part.Text, [meant]) is not null)];
        if (slips.Length == 0)
            return [];
        TextSpan slip = isUnit ? slips.MinBy(part => Math.Abs(part.Length - meant.Length)) : slips[0];
        return [new Fix($"Change to '{meant}'", new TextEdit(slip, meant))];
    }

    /// <summary>The whole text and then each run of letters in it, as far as they are names.</summary>
    private static IEnumerable<TextSpan> NamesIn(TextSpan span)
    {
        IEnumerable<TextSpan> words = Letters()
            .Matches(span.Text)
            .Select(word => new TextSpan(span.File, span.Start + word.Index, word.Length));
        return words.Prepend(span).Where(part => Renamer.IsName(part.Text));
    }

    /// <summary>Puts a statement at the end of the innermost declaration around a span, laid out as that block is.</summary>
    private static IEnumerable<Fix> AddStatement(Document document, TextSpan span, string statement)
    {
        bool Surrounds(Declaration declaration) => declaration.Span.Start <= span.Start && span.End <= declaration.Span.End;
        if (Blocks.Declarations(document.Parsed.Mended).LastOrDefault(Surrounds) is not { Body: not null } owner)
            return [];

        SourceFile file = document.File;
        int closingBrace = owner.Span.End - 1;
        Token last = document.Parsed.Tokens[document.Parsed.TokenFrom(closingBrace) - 1];
        var afterLast = new TextSpan(file, last.End, 0);
        string newline = file.Text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        TextEdit edit = last.Type switch
        {
            NEWLINE => new TextEdit(afterLast, IndentWithin(owner, file) + statement + newline),
            OPEN_BRACE or SEMICOLON => new TextEdit(afterLast with { Length = closingBrace - last.End }, $" {statement} "),
            _ => new TextEdit(afterLast, $"; {statement}"),
        };
        return [new Fix($"Add {statement}", edit)];
    }

    /// <summary>That of a block's last statement, unless that shares the declaration's line.</summary>
    private static string IndentWithin(Declaration owner, SourceFile file)
    {
        int LineOf(Statement statement) => file.Locate(statement.Span.Start).Line;
        string IndentOf(Statement statement) => string.Concat(file.Line(LineOf(statement)).TakeWhile(char.IsWhiteSpace));

        return owner.Body is [.., var last] && LineOf(last) > LineOf(owner) ? IndentOf(last) : IndentOf(owner) + IndentStep;
    }

    /// <summary>For a value without a unit, one fix for each unit that the schema expects there.</summary>
    private static IEnumerable<Fix> GiveUnit(Document document, TextSpan span, CancellationToken cancel)
    {
        Expression written = SyntaxReader.ReadExpression(new SourceFile(document.File.Path, span.Text), DiagnosticBag.Muted);
        var cursor = new Cursor(document, span.Start);
        if (!IsPlain(CursorScopes.FirstValue(cursor, written, cancel)))
            yield break;
        foreach (Unit expected in Expectation.Units(cursor, cancel) ?? [])
        {
            Unit unit = expected with { Text = document.View.Currency.Name(expected.Text) };
            if (WithUnit(written, span.Text, unit) is not { } text)
                continue;
            string title = text.Length <= MaxShownLength ? $"Change to {text}" : $"Give it the unit {unit.Text}";
            yield return new Fix(title, new TextEdit(span, text));
        }
    }

    private static bool IsPlain(Value? value) =>
        value switch
        {
            Data data => data.Measure.IsPlain,
            ListValue list => list.Items.All(item => item is Data { Measure.IsPlain: true }),
            RangeValue range => IsPlain(range.From) && (range.To is null || IsPlain(range.To)),
            _ => false,
        };

    /// <summary>An expression's text with a unit added; null if there is no short way to write that.</summary>
    private static string? WithUnit(Expression written, string text, Unit unit)
    {
        bool isShare = unit == ModelUnits.Share;
        string followed = $"{text} {unit.Text}";
        string times = isShare ? "* 100 %" : $"* 1 {unit.Text}";
        return written switch
        {
            NumberExpression { Value: <= 1 } fraction when isShare => $"{Phrase.Number(100 * fraction.Value)} %",
            RangeExpression range => IsBareNumber(range.From) && IsBareNumber(range.To) ? followed : null,
            _ when IsBareNumber(written) => followed,
            ListExpression when text[^1] == ']' && !isShare => followed,
            ChainExpression { Rest: [("+" or "-", _), ..] } => $"({text}) {times}",
            _ => $"{text} {times}",
        };
    }

    /// <summary>Whether a unit can follow: it is a number with any sign, and not in parentheses.</summary>
    private static bool IsBareNumber(Expression? expression) =>
        expression is NumberExpression or UnaryExpression { Operand: NumberExpression } && expression.Span.Text[^1] != ')';

    [GeneratedRegex(@"(?<=write: )by_time\(.*\)$")]
    private static partial Regex WrittenCall();

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Letters();
}
