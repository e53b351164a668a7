using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>Something that may be typed at a cursor, in place of its word.</summary>
/// <param name="Text">What to insert, if it is not the label.</param>
/// <param name="Snippet">The same with places to fill in, as in <c>${1:Name}</c>.</param>
internal sealed record Completion(string Label, Role Role, string? Detail = null, string? Help = null, string? Text = null, string? Snippet = null);

/// <summary>Decides from the tokens before a cursor what may follow. The likeliest come first.</summary>
internal sealed class Completions(Cursor cursor, CancellationToken cancel)
{
    private readonly int here = cursor.Lead.Count;

    private int Last => cursor.TypeAt(here - 1);

    public List<Completion> List() => cursor.IsInComment ? [] : [.. Choose().DistinctBy(item => item.Label)];

    private static Completion Keyword(string word) => new(word, Role.Keyword);

    private static Completion Of(Symbol symbol) => new(symbol.Name, symbol.Role, symbol.Kind?.Name ?? (symbol.Declaration is Binding { Value.Span: { Length: < 60 } value } ? value.Text : null));

    private static IEnumerable<Completion> Columns(TableValue table) => table.Table.Columns.Zip(table.Readings).Where(column => column.First.Name.Length > 0)
        .Select(column => new Completion(column.First.Name, Role.Member, column.Second.IsText ? "text" : column.Second.IsDate ? "date" : column.Second.Unit?.Text));

    private IEnumerable<Completion> Choose()
    {
        if (cursor.Lead.Count(token => token.Type is QUOTE or HOLE_CLOSE) > cursor.Lead.Count(token => token.Type is UNQUOTE or HOLE_OPEN))
            return Last == QUOTE ? InText() : [];
        if (here == 0)
            return StatementSnippets.For(cursor).Concat(cursor.Kind?.Content switch
            {
                Content.Routes => Entities(kind => kind == Kinds.Hydro),
                Content.Overrides when cursor.Kind.ContentVariants is [] || cursor.Kind.ContentVariants.Contains(cursor.Variant) => Entities(kind => Array.Exists(kind.Attributes, a => a.MayBeRandom)),
                _ => [],
            });
        return Last switch
        {
            LET or PARAM or FOR => [],
            DOT => Members(Turns.First(cursor, cursor.Operand(here - 1), cancel)),
            NUMBER when cursor.Lead[^1].End == cursor.Offset => [],
            NUMBER or AS => Units(),
            CLOSE_BRACKET when cursor.TypeAt(cursor.Opening(here - 1) - 1) is not (NAME or CLOSE_BRACKET or CLOSE_PAREN) => Units(),
            NAME or UNIT or DATE or TRUE or FALSE or UNQUOTE or CLOSE_PAREN or CLOSE_BRACKET => AfterOperand(),
            COLON when Kinds.Find(cursor.TextAt(0)) is { Variants: [_, ..] variants } => variants.Select(variant => new Completion(variant.Name, Role.Variant, Help: variant.Help)),
            ARROW => Entities(kind => kind == Kinds.Hydro).Concat(Turns.Names(cursor).Select(Of)),
            COMMA when TableBeingRead() is { } table => Columns(table).Select(column => Renamer.IsName(column.Label) ? column : column with { Text = Texts.Show(new TextValue(column.Label)) }),
            OPEN_PAREN or COMMA when NamedArguments() is [_, ..] named => named,
            ASSIGN when cursor.Bracket < 0 && Expectation.Target(cursor, cancel).Attribute is { } attribute => ValueOf(attribute),
            _ => Names(),
        };
    }

    private IEnumerable<Completion> AfterOperand() =>
        cursor.TypeAt(here - 2) == FOR ? [Keyword("in")]
        : cursor.Bracket >= 0 ? [Keyword(cursor.TypeAt(cursor.Bracket) == OPEN_PAREN ? "as" : "for"), Keyword("if"), Keyword("and"), Keyword("or")]
        : cursor.TypeAt(0) is FOR or IF or ELSE ? [Keyword("if"), Keyword("and"), Keyword("or")]
        : cursor.TypeAt(here - 2) == ARROW ? [Keyword("after")]
        : cursor.Lead.Exists(token => token.Type is AT_MOST or AT_LEAST or IN) ? [Keyword("penalty")]
        : [];

    private IEnumerable<Completion> Units()
    {
        IEnumerable<Completion> units = Expectation.Alike(Expectation.Units(cursor, cancel)).Select(unit => new Completion(unit.Text, Role.Unit, Help: SchemaText.Describe(unit)));
        return Last == AS && TableBeingRead() is not null ? units.Append(Keyword("text")).Append(Keyword("date")) : units;
    }

    /// <summary>Columns, or the indices of entities, between quotes.</summary>
    private IEnumerable<Completion> InText()
    {
        Value? target = cursor.TypeAt(here - 2) == OPEN_BRACKET ? Turns.First(cursor, cursor.Operand(here - 2), cancel) : cursor.TypeAt(here - 2) == COMMA ? TableBeingRead() : null;
        return target switch
        {
            TableValue table => Columns(table),
            RowValue row => Columns(row.Table),
            FamilyValue family => family.Members.Where(member => member.Key.Split('"').Length == 3 && member.Key[family.Name.Length + 1] == '"')
                .Select(member => new Completion(member.Key.Split('"')[1], Role.Entity, member.Value.Kind.Name)),
            _ => [],
        };
    }

    /// <summary>The table of the call that the cursor is in, from its first argument and the options that are complete.</summary>
    private TableValue? TableBeingRead()
    {
        int open = cursor.Bracket;
        if (cursor.TypeAt(open) != OPEN_PAREN || cursor.TypeAt(open - 1) != NAME)
            return null;
        int pathEnd = cursor.Next(open + 1, COMMA);
        string options = "";
        for (int comma = pathEnd; cursor.TypeAt(comma) == COMMA; comma = cursor.Next(comma + 1, COMMA))
        {
            int end = cursor.Next(comma + 1, COMMA);
            if (cursor.TypeAt(comma + 2) == ASSIGN && (here <= comma || here > end))
                options += cursor.Document.File.Text[cursor.Tokens[comma].Start..cursor.Tokens[end - 1].End];
        }
        return Turns.First(cursor, cursor.Parse(open - 1, pathEnd, $"{options})"), cancel) as TableValue;
    }

    private Completion[] NamedArguments() => cursor.Bracket is var open && cursor.TypeAt(open - 1) == NAME && FunctionHelp.Find(cursor.TextAt(open - 1)) is { } function
        ? [.. function.Parameters.Select(parameter => parameter.Split(" = ")).Where(parts => parts.Length == 2).Select(parts => new Completion(parts[0], Role.Attribute, parts[1], Text: $"{parts[0]} = "))]
        : [];

    private IEnumerable<Completion> Members(Value? owner)
    {
        if (owner is TableValue or RowValue)
            return Columns((owner as RowValue)?.Table ?? (TableValue)owner).Where(column => Renamer.IsName(column.Label));

        // An index that is still to be mended does not change the kind.
        KindSpec? kind = (owner as EntityValue)?.Entity.Kind
            ?? (cursor.Operand(here - 1) is IndexExpression { Target: NameExpression family } ? TopLevel().FirstOrDefault(symbol => symbol.Name == family.Name)?.Kind : null);
        if (kind is null)
            return [];
        IEnumerable<Completion> Data(bool onlyRandom) =>
            kind.Attributes.Where(a => a.MayBeRandom || !onlyRandom).Select(a => new Completion(a.Name, Role.Attribute, SchemaText.Takes(a), SchemaText.Describe(a)));
        return cursor.Kind?.Content == Content.Overrides && cursor.TypeAt(0) == NAME && cursor.Bracket < 0 && cursor.Next(0, ASSIGN) >= here
            ? Data(onlyRandom: true)
            : kind.Variables.Select(v => new Completion(v.Name, Role.Variable, v.Unit.Text, SchemaText.Describe(v))).Concat(Data(onlyRandom: false));
    }

    private IEnumerable<Completion> ValueOf(AttributeSpec attribute) => attribute.Shape switch
    {
        Shape.Option => attribute.Choices.Select(word => new Completion(word, Role.Option)).Concat(Values()),
        Shape.Truth => [Keyword("true"), Keyword("false"), .. Values()],
        Shape.Reference or Shape.References => Entities(kind => attribute.Choices.Contains(kind.Name)).Concat(Values()),
        Shape.Policy => Entities(kind => kind == Kinds.Study).Concat(Values()),
        Shape.Risk => [new Completion("cvar", Role.Function, attribute.Example, attribute.Help, attribute.Example, "cvar(tail = ${1:25} %, weight = ${2:35} %)"), .. Values()],
        Shape.Local => Blocks.Declarations(cursor.Enclosing.OfType<Declaration>().First().Body!).Where(inner => inner.Name is not null).Select(inner => new Completion(inner.Name!.Text, Role.Local, inner.Kind.Text)),
        _ => Names(),
    };

    private IEnumerable<Symbol> TopLevel() => Blocks.Flat(cursor.Document.View.Files.SelectMany(file => file.Mended)).OfType<Declaration>()
        .Where(declaration => declaration.Name is not null).Select(declaration => new Symbol(Role.Entity, declaration.Name!.Text, Kinds.Find(declaration.Kind.Text)));

    private IEnumerable<Completion> Entities(Func<KindSpec, bool> fits) => TopLevel().Where(symbol => symbol.Kind is not null && fits(symbol.Kind)).Select(Of);

    private IEnumerable<Completion> Values() => Turns.Names(cursor).Concat(Turns.Bindings(cursor.Document.View.Files.SelectMany(file => file.Mended))).Select(Of);

    private IEnumerable<Completion> Names() =>
    [
        .. Values(),
        .. Builtins.Names.Select(name => new Completion(name, Role.Function, FunctionHelp.Find(name)?.Usage, FunctionHelp.Find(name)?.Help, Snippet: $"{name}($0)")),
        .. TopLevel().Select(Of),
        new Completion(Kinds.Horizon.Name, Role.Entity, "the horizon in use"),
        Keyword("true"), Keyword("false"), Keyword("not"),
    ];
}
