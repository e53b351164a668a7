using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Services;

/// <summary>What a name or a unit means, and what it comes to.</summary>
internal static class Hovers
{
    public static (TextSpan Span, string Markdown)? At(Document document, int offset, CancellationToken cancel)
    {
        CaseCurrency currency = document.View.Currency;
        if (UnitAt(document.Parsed, offset) is { } span)
            return UnitParser.Read(span.Text).Unit is { } unit ? (span, currency.Name(SchemaText.Describe(currency.Preview(unit)))) : null;
        if (document.View.Index.At(document.File, offset) is not { } name)
            return null;

        var cursor = new Cursor(document, name.Span.End);
        List<string> paragraphs = [.. Help(name, cursor, cancel)];
        if (name is { Value: not null, Symbol.Role: not (SymbolRole.Function or SymbolRole.CurveArgument or SymbolRole.Unknown) })
        {
            var values = new HoverValues(name);
            string? block = document.View.Evaluate(globals => values.Show(CursorScopes.At(cursor, globals)), cancel);
            paragraphs.Add(block ?? "");
            if (values.Plants.Count > 0)
                paragraphs.AddRange(DecisionsAbout(values.Plants, document, cancel));
        }
        paragraphs.RemoveAll(paragraph => paragraph.Length == 0);

        // A comment is shown as it was written.
        string comment = name.Symbol.Declaration is null ? "" : CommentAbove(name.Symbol);
        IEnumerable<string> shown = paragraphs.Select(paragraph => paragraph == comment ? comment : currency.Name(paragraph));
        return paragraphs.Count == 0 ? null : (name.Span, string.Join("\n\n", shown));
    }

    private static TextSpan? UnitAt(ParsedFile parsed, int offset)
    {
        int index = parsed.TokenFrom(offset + 1) - 1;
        if (index < 0)
            return null;
        Token token = parsed.Tokens[index];
        return token.Type == Grammar.HydroLexer.UNIT && offset <= token.End ? parsed.SpanOf(token) : null;
    }

    private static IEnumerable<string> Help(Occurrence name, Cursor cursor, CancellationToken cancel)
    {
        Symbol symbol = name.Symbol;
        KindSpec? kind = symbol.Kind;
        if (symbol.Role == SymbolRole.Member && name.Value is MemberExpression member)
            kind = (CursorScopes.FirstValue(cursor, member.Target, cancel) as EntityValue)?.Entity.Kind;
        return symbol.Role switch
        {
            SymbolRole.Kind => [kind!.Help, SchemaText.Code(kind.Example)],
            SymbolRole.Variant => kind!.Variants.Where(variant => variant.Name == symbol.Name).Select(variant => variant.Help),
            SymbolRole.Entity or SymbolRole.Local when kind is not null =>
            [
                $"`{kind.Name} {symbol.Name}`: {kind.Help}",
                CommentAbove(symbol),
            ],
            SymbolRole.Attribute or SymbolRole.Member when kind?.Attribute(symbol.Name) is { } attribute =>
            [
                SchemaText.Describe(attribute),
            ],
            SymbolRole.Variable or SymbolRole.Member when kind?.Variable(symbol.Name) is { } variable => [SchemaText.Describe(variable)],
            SymbolRole.Option when Expectation.Target(cursor, cancel).Attribute is { } attribute => [SchemaText.Describe(attribute)],
            SymbolRole.Function when FunctionHelp.Find(symbol.Name) is { } function => [SchemaText.Code(function.Usage), function.Help],
            SymbolRole.Param => [$"`param {symbol.Name}`, which `--set` overrides.", CommentAbove(symbol)],
            SymbolRole.Let or SymbolRole.Curve => [$"`let {symbol.Name}`", CommentAbove(symbol)],
            SymbolRole.CurveArgument => ["An argument of the curve: a plain number, in the unit that is stated for it."],
            _ => [],
        };
    }

    /// <summary>The comment lines just above a symbol's declaration, joined into one.</summary>
    private static string CommentAbove(Symbol symbol)
    {
        TextSpan span = symbol.Declaration!.Span;
        List<string> lines = [];
        for (int line = span.File.Locate(span.Start).Line - 1; line > 0; line--)
        {
            if (span.File.Line(line).Trim() is not ['/', '/', .. var text])
                break;
            lines.Insert(0, text.Trim());
        }
        return string.Join(' ', lines);
    }

    /// <summary>One sentence for each choice that the compiler made for some plants, with the studies that share it.</summary>
    private static IEnumerable<string> DecisionsAbout(List<string> plants, Document document, CancellationToken cancel)
    {
        StudyDecisions[]? studies = document.Snapshot.Check(document.Root, cancel).Decisions(cancel);
        if (studies is null or [])
            return ["The form of its production function is shown once the case has a study and no errors."];
        return from study in studies
            from decision in study.Decisions
            where plants.Contains(decision.Subject)
            group study.Study by decision into alike
            select Describe(alike.Key, alike);
    }

    private static string Describe(Decision decision, IEnumerable<string> studies)
    {
        string names = Phrase.List(studies.Select(study => $"`{study}`"), "and");
        return $"`{decision.Subject}` in {names}: **{decision.Topic} = {decision.Choice}**, because {decision.Reason}.";
    }
}
