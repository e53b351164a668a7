using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;
using static HydroDsl.Compiler.Services.Completion;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>Decides from the tokens before a cursor what may follow. The likeliest come first.</summary>
internal sealed class Completions(Cursor cursor, CancellationToken cancel)
{
    /// <summary>The index of the token before the word that is being typed.</summary>
    private readonly int last = cursor.Here - 1;

    public List<Completion> List() => cursor.IsInComment ? [] : [.. Choose().Select(InCaseCurrency).DistinctBy(item => item.Label)];

    /// <summary>In a snippet, the $ of a unit is escaped, and any other marks a place to fill in.</summary>
    private Completion InCaseCurrency(Completion item)
    {
        CaseCurrency currency = cursor.Document.View.Currency;
        if (currency.Code is not { } code)
            return item;
        return item with
        {
            Label = item.Role == SymbolRole.Unit ? currency.Name(item.Label) : item.Label,
            Detail = item.Detail is null ? null : currency.Name(item.Detail),
            Help = item.Help is null ? null : currency.Name(item.Help),
            Snippet = item.Snippet?.Replace(@"\$", code, StringComparison.Ordinal),
        };
    }

    private IEnumerable<Completion> Choose()
    {
        if (IsInText())
            return cursor.TypeAt(last) == QUOTE ? AtStartOfText() : [];
        if (cursor.Here == 0)
            return StatementSnippets.For(cursor).Concat(EntitiesThatStartStatements());
        return cursor.TypeAt(last) switch
        {
            LET or PARAM or FOR => [],
            DOT => Members(),
            NUMBER when cursor.Lead[^1].End == cursor.Offset => [],
            NUMBER or AS => Units(),
            CLOSE_BRACKET when !cursor.FollowsOperand(cursor.Opening(last)) => Units(), // A list, not an index.
            NAME or UNIT or DATE or TRUE or FALSE or UNQUOTE or CLOSE_PAREN or CLOSE_BRACKET => KeywordsAfterOperand().Select(Keyword),
            COLON when Kinds.Find(cursor.TextAt(0)) is { Variants.Length: > 0 } kind => Variants(kind),
            ARROW => RouteEntities().Concat(CursorScopes.Names(cursor).Select(Of)),
            COMMA when TableBeingRead() is { } table => ColumnCompletions.AsArguments(table),
            OPEN_PAREN or COMMA when NamedArguments() is { Count: > 0 } named => named,
            ASSIGN when cursor.Bracket < 0 && Expectation.Target(cursor, cancel).Attribute is { } attribute => ValuesOf(attribute),
            _ => AllNames(),
        };
    }

    /// <summary>Whether the cursor is between quotes, and not in a hole.</summary>
    private bool IsInText()
    {
        int entered = cursor.Lead.Count(token => token.Type is QUOTE or HOLE_CLOSE);
        int left = cursor.Lead.Count(token => token.Type is UNQUOTE or HOLE_OPEN);
        return entered > left;
    }

    private TableValue? TableBeingRead() => ColumnCompletions.TableBeingRead(cursor, cancel);

    /// <summary>In a cascade or in scenarios, a statement may start with an entity's name.</summary>
    private IEnumerable<Completion> EntitiesThatStartStatements()
    {
        if (cursor.Kind is not { } owner)
            return [];
        if (owner.Content == Content.Routes)
            return RouteEntities();
        bool variantTakesContent = owner.ContentVariants.Length == 0 || owner.ContentVariants.Contains(cursor.Variant);
        if (owner.Content == Content.Overrides && variantTakesContent)
            return Entities(kind => kind.Attributes.Any(attribute => attribute.MayBeRandom));
        return [];
    }

    private static IEnumerable<Completion> Variants(KindSpec kind) =>
        kind.Variants.Select(variant => new Completion(variant.Name, SymbolRole.Variant, Help: variant.Help));

    private string[] KeywordsAfterOperand()
    {
        if (cursor.TypeAt(last - 1) == FOR)
            return ["in"];
        if (cursor.Bracket >= 0)
            return [cursor.TypeAt(cursor.Bracket) == OPEN_PAREN ? "as" : "for", "if", "and", "or"];
        if (cursor.TypeAt(0) is FOR or IF or ELSE)
            return ["if", "and", "or"];
        if (cursor.TypeAt(last - 1) == ARROW)
            return ["after"];
        bool isBound = cursor.Lead.Exists(token => token.Type is AT_MOST or AT_LEAST or IN);
        return isBound ? ["penalty"] : [];
    }

    private IEnumerable<Completion> Units()
    {
        var units = Expectation.WithCustomary(Expectation.Units(cursor, cancel));
        IEnumerable<Completion> items = units.Select(unit => new Completion(unit.Text, SymbolRole.Unit, Help: SchemaText.Describe(unit)));
        bool isForColumn = cursor.TypeAt(last) == AS && TableBeingRead() is not null;
        return isForColumn ? [.. items, Keyword("text"), Keyword("date")] : items;
    }

    /// <summary>Columns, or the indices of entities, just after an opening quote.</summary>
    private IEnumerable<Completion> AtStartOfText()
    {
        Value? target = cursor.TypeAt(last - 1) switch
        {
            OPEN_BRACKET => CursorScopes.FirstValue(cursor, cursor.Operand(last - 1), cancel),
            COMMA => TableBeingRead(),
            _ => null,
        };
        return target switch
        {
            TableValue table => ColumnCompletions.InQuotes(table),
            RowValue row => ColumnCompletions.InQuotes(row.Table),
            FamilyValue family => TextIndices(family),
            _ => [],
        };
    }

    /// <summary>For each entity with a name such as <c>Plant["Upper"]</c>, the text in its index.</summary>
    private static IEnumerable<Completion> TextIndices(FamilyValue family)
    {
        foreach (var (name, entity) in family.Members)
        {
            if (name.Split('"') is [_, var index, _] && name[family.Name.Length + 1] == '"')
                yield return new Completion(index, SymbolRole.Entity, entity.Kind.Name);
        }
    }

    private List<Completion> NamedArguments()
    {
        int callee = cursor.Bracket - 1;
        if (cursor.TypeAt(callee) != NAME || FunctionHelp.Find(cursor.TextAt(callee)) is not { } function)
            return [];

        List<Completion> named = [];
        foreach (string parameter in function.Parameters)
        {
            if (parameter.Split(" = ") is [var name, var value])
                named.Add(new Completion(name, SymbolRole.Attribute, value, Text: $"{name} = "));
        }
        return named;
    }

    /// <summary>What may follow a dot: a column, or a variable or attribute of an entity.</summary>
    private IEnumerable<Completion> Members()
    {
        Expression? operand = cursor.Operand(last);
        Value? owner = CursorScopes.FirstValue(cursor, operand, cancel);
        if (owner is TableValue table)
            return ColumnCompletions.AsMembers(table);
        if (owner is RowValue row)
            return ColumnCompletions.AsMembers(row.Table);

        KindSpec? kind = (owner as EntityValue)?.Entity.Kind ?? KindOfFamily(operand);
        if (kind is null)
            return [];
        if (IsTargetOfOverride())
            return kind.Attributes.Where(attribute => attribute.MayBeRandom).Select(Of);
        return [.. kind.Variables.Select(Of), .. kind.Attributes.Select(Of)];
    }

    /// <summary>The kind of an indexed name, which is known even while its index is wrong.</summary>
    private KindSpec? KindOfFamily(Expression? operand)
    {
        if (operand is not IndexExpression { Target: NameExpression family })
            return null;
        return TopLevelEntities().FirstOrDefault(symbol => symbol.Name == family.Name)?.Kind;
    }

    /// <summary>Whether the cursor is on the left of a statement such as <c>Upper.inflow = …</c> in scenarios.</summary>
    private bool IsTargetOfOverride() =>
        cursor.Kind?.Content == Content.Overrides
        && cursor.TypeAt(0) == NAME
        && cursor.Bracket < 0
        && cursor.Next(0, ASSIGN) >= cursor.Here;

    private IEnumerable<Completion> ValuesOf(AttributeSpec attribute) =>
        attribute.Shape switch
        {
            Shape.Option => [.. attribute.Choices.Select(word => new Completion(word, SymbolRole.Option)), .. BoundNames()],
            Shape.Truth => [Keyword("true"), Keyword("false"), .. BoundNames()],
            Shape.Reference or Shape.References => [.. Entities(kind => attribute.Choices.Contains(kind.Name)), .. BoundNames()],
            Shape.Policy => [.. Entities(kind => kind == Kinds.Study), .. BoundNames()],
            Shape.Risk => [RiskMeasure(attribute), .. BoundNames()],
            Shape.Local => LocalNames(),
            _ => AllNames(),
        };

    private static Completion RiskMeasure(AttributeSpec attribute) =>
        new(
            "cvar",
            SymbolRole.Function,
            attribute.Example,
            attribute.Help,
            attribute.Example,
            "cvar(tail = ${1:25} %, weight = ${2:35} %)"
        );

    /// <summary>The nodes and states of the scenarios that the cursor is in.</summary>
    private IEnumerable<Completion> LocalNames()
    {
        Declaration outermost = cursor.Enclosing.OfType<Declaration>().First();
        foreach (Declaration inner in Blocks.Declarations(outermost.Body!))
        {
            if (inner.Name is not null)
                yield return new Completion(inner.Name.Text, SymbolRole.Local, inner.Kind.Text);
        }
    }

    private IEnumerable<Symbol> TopLevelEntities()
    {
        foreach (Declaration declaration in Blocks.Flat(cursor.Document.View.Statements).OfType<Declaration>())
        {
            if (declaration.Name is not null)
                yield return new Symbol(SymbolRole.Entity, declaration.Name.Text, Kinds.Find(declaration.Kind.Text));
        }
    }

    private IEnumerable<Completion> Entities(Func<KindSpec, bool> fits) =>
        TopLevelEntities().Where(symbol => symbol.Kind is not null && fits(symbol.Kind)).Select(Of);

    private IEnumerable<Completion> RouteEntities() => Entities(kind => kind == Kinds.Hydro);

    /// <summary>The lets, params, loop variables and curve arguments that are in scope, innermost first.</summary>
    private IEnumerable<Completion> BoundNames()
    {
        IEnumerable<Symbol> globals = cursor.Document.View.Statements.OfType<Binding>().Select(Symbol.Of);
        return CursorScopes.Names(cursor).Concat(globals).Select(Of);
    }

    private static Completion Function(string name)
    {
        FunctionHelp? help = FunctionHelp.Find(name);
        return new Completion(name, SymbolRole.Function, help?.Usage, help?.Help, Snippet: $"{name}($0)");
    }

    private IEnumerable<Completion> AllNames() =>
        [
            .. BoundNames(),
            .. Builtins.Names.Select(Function),
            .. TopLevelEntities().Select(Of),
            new Completion(Kinds.Horizon.Name, SymbolRole.Entity, "the horizon in use"),
            Keyword("true"),
            Keyword("false"),
            Keyword("not"),
        ];
}
