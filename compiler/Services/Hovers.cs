using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Services;

/// <summary>What a name or a unit means, and what it comes to.</summary>
internal static class Hovers
{
    private const int MostTurns = 3;

    public static (TextSpan Span, string Markdown)? At(Document document, int offset, CancellationToken cancel)
    {
        ParsedFile parsed = document.Parsed;
        if (parsed.TokenFrom(offset + 1) is > 0 and int k && parsed.Tokens[k - 1] is { Type: Grammar.HydroLexer.UNIT } token && offset <= token.End)
            return UnitParser.Read(parsed.TextOf(token)).Unit is { } unit ? (parsed.SpanOf(token), SchemaText.Describe(unit)) : null;
        if (document.View.Index.At(document.File, offset) is not { } name)
            return null;

        var cursor = new Cursor(document, name.Span.End);
        List<string> parts = [.. Help(name, cursor, cancel)];
        List<string> plants = [];
        if (name is { Value: { } expression, Symbol.Role: not (Role.Function or Role.CurveArgument or Role.Unknown) })
            parts.Add(document.View.Evaluate(globals => Values(name, expression, Turns.At(cursor, globals), plants), cancel) ?? "");
        if (plants.Count > 0)
            parts.AddRange(Choices(document, plants, cancel));
        parts.RemoveAll(part => part.Length == 0);
        return parts.Count == 0 ? null : (name.Span, string.Join("\n\n", parts));
    }

    private static IEnumerable<string> Help(Occurrence name, Cursor cursor, CancellationToken cancel)
    {
        Symbol symbol = name.Symbol;
        KindSpec? kind = symbol.Kind;
        if (symbol.Role == Role.Member && name.Value is MemberExpression member)
            kind = (Turns.First(cursor, member.Target, cancel) as EntityValue)?.Entity.Kind;
        return symbol.Role switch
        {
            Role.Kind => [kind!.Help, SchemaText.Code(kind.Example)],
            Role.Variant => kind!.Variants.Where(variant => variant.Name == symbol.Name).Select(variant => variant.Help),
            Role.Entity or Role.Local when kind is not null => [$"`{kind.Name} {symbol.Name}`: {kind.Help}", Comment(symbol, cursor.Document.View)],
            Role.Attribute or Role.Member when kind?.Attribute(symbol.Name) is { } attribute => [SchemaText.Describe(attribute)],
            Role.Variable or Role.Member when kind?.Variable(symbol.Name) is { } variable => [SchemaText.Describe(variable)],
            Role.Option when Expectation.Target(cursor, cancel).Attribute is { } attribute => [SchemaText.Describe(attribute)],
            Role.Function when FunctionHelp.Find(symbol.Name) is { } function => [SchemaText.Code(function.Usage), function.Help],
            Role.Param => [$"`param {symbol.Name}`, which `--set` overrides.", Comment(symbol, cursor.Document.View)],
            Role.Let or Role.Curve => [$"`let {symbol.Name}`", Comment(symbol, cursor.Document.View)],
            Role.CurveArgument => ["An argument of the curve: a plain number, in the unit that is stated for it."],
            _ => [],
        };
    }

    /// <summary>The comment lines just above a declaration.</summary>
    private static string Comment(Symbol symbol, CaseView view)
    {
        TextSpan span = symbol.Declaration!.Span;
        ParsedFile parsed = view.Files.First(file => file.File == span.File);
        List<string> lines = [];
        for (int line = parsed.File.Locate(span.Start).Line - 1; line > 0 && parsed.File.Line(line).Trim() is ['/', '/', .. var text]; line--)
            lines.Insert(0, text.Trim());
        return string.Join(' ', lines);
    }

    /// <param name="plants">Gets the names of the entities that are shown.</param>
    private static string Values(Occurrence name, Expression expression, IEnumerable<Scope> scopes, List<string> plants)
    {
        Scope[] turns = [.. scopes.Take(MostTurns + 1)];
        List<(string Text, string? Turn)> shown = [];
        HashSet<Entity> entities = [];
        foreach (Scope scope in turns.Take(MostTurns))
        {
            Value value = Evaluate(name, expression, scope);
            if (value is EntityValue { Entity: var entity } && name.Symbol.Role is not (Role.Attribute or Role.Kind))
            {
                if (!entities.Add(entity))
                    continue;
                plants.AddRange(entity.Kind.Attribute("hpf") is not null && entity.Kind.Variables.Length > 0 ? [entity.Name] : []);
                shown.Add((shown.Count == 0 ? Show(entity) : $"{entity.Kind.Name} {entity.Name} {{ … }}", null));
            }
            else if (value is not (ErrorValue or LinearValue))
            {
                string label = name.Symbol.Role == Role.Variable ? "" : $"{name.Symbol.Name} = ";
                shown.Add((label + ValueText.Show(value), name.Symbol.Role == Role.LoopVariable || name.Symbol.Declaration is Binding { IsParam: true } ? null : scope.Turn));
            }
        }
        if (shown.Count == 0)
            return "";
        bool varies = shown.DistinctBy(line => line.Text).Skip(1).Any();
        List<string> lines = varies ? shown.ConvertAll(line => line.Turn is null ? line.Text : $"{line.Text}  // {Shorten(line.Turn)}") : [shown[0].Text];
        if (turns.Length > MostTurns)
            lines.Add($"// in the first {MostTurns} iterations");
        if (turns[0].Workspace.Horizons.Label is { } horizon)
            lines.Add($"// for the horizon {horizon}");
        return SchemaText.Code(lines.SelectMany(line => line.Split('\n')));

        string Shorten(string turn) => Path.GetDirectoryName(name.Span.File.Path) is [_, ..] folder ? turn.Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal) : turn;
    }

    /// <summary>Where the name is an attribute that is being set, its words and local names are its own to resolve.</summary>
    private static Value Evaluate(Occurrence name, Expression expression, Scope scope) =>
        name.Symbol.Role == Role.Attribute && expression.Span.Start > name.Span.Start && name.Symbol.Kind!.Attribute(name.Symbol.Name) is { Shape: Shape.Option or Shape.Local } spec
            ? Coercion.ValueOf(spec, new Setting(expression.Span, expression, null, new Word("=", name.Span), expression, null), scope)
            : Evaluator.Evaluate(expression, scope);

    private static string Show(Entity entity)
    {
        IEnumerable<string> data = entity.Body.Data.Keys.Where(key => entity.Get(key) is not ErrorValue).Select(key => $"{key} = {ValueText.Show(entity.Get(key)!)}");
        IEnumerable<string> bounds = entity.Bounds.Select(bound => bound.Variable.Name + bound switch
        {
            { IsFixed: true, Lower: { } both } => $" = {ValueText.Show(both)}",
            { Lower: { } lower, Upper: { } upper } => $" in {ValueText.Show(lower)} .. {ValueText.Show(upper)}",
            { Lower: { } lower } => $" >= {ValueText.Show(lower)}",
            { Upper: { } upper } => $" <= {ValueText.Show(upper)}",
            _ => "",
        } + (bound.Penalty is null ? "" : $" penalty {ValueText.Show(bound.Penalty)}"));
        return $"{entity.Kind.Name} {entity.Name} {{{string.Concat(data.Concat(bounds).Select(line => $"\n  {line}"))}\n}}";
    }

    private static IEnumerable<string> Choices(Document document, List<string> plants, CancellationToken cancel)
    {
        if (document.Snapshot.Check(document.Root, cancel).Decisions(cancel) is not [_, ..] studies)
            return ["The form of its production function is shown once the case has a study and no errors."];
        return from study in studies
               from decision in study.Decisions
               where plants.Contains(decision.Subject)
               group study.Study by decision into same
               select $"`{same.Key.Subject}` in {Phrase.List(same.Select(study => $"`{study}`"), "and")}: **{same.Key.Topic} = {same.Key.Choice}**, because {same.Key.Reason}.";
    }
}
