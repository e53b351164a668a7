using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>
/// The statements that the schema allows in a block, ready to fill in. In the snippet syntax of the Language Server Protocol,
/// <c>${1:text}</c> is a place to fill in, <c>${1|a,b|}</c> is a choice, and <c>$0</c> is where the cursor ends.
/// </summary>
internal static class StatementSnippets
{
    // The places in a declaration's snippet.
    private const int NamePlace = 1;
    private const int VariantPlace = 2;
    private const int FirstAttributePlace = 3;

    private static readonly Completion[] Anywhere =
    [
        new("let", SymbolRole.Keyword, Snippet: "let ${1:name} = $0"),
        new("for", SymbolRole.Keyword, Snippet: "for ${1:x} in ${2:list} {\n  $0\n}"),
        new("if", SymbolRole.Keyword, Snippet: "if ${1:condition} {\n  $0\n}"),
    ];

    private static readonly Completion[] TopLevel =
    [
        new("param", SymbolRole.Keyword, Snippet: "param ${1:name} = $0"),
        new("import", SymbolRole.Keyword, Snippet: "import \"$1\""),
    ];

    public static IEnumerable<Completion> For(Cursor cursor)
    {
        List<Completion> all = [];
        if (cursor.Kind is { } owner)
        {
            all.AddRange(UnsetAttributes(owner, cursor).Select(SnippetOf));
            all.AddRange(owner.Variables.Select(SnippetOf));
        }
        all.AddRange(Kinds.All.Where(kind => MayBeDeclaredAt(kind, cursor)).Select(SnippetOf));
        all.AddRange(Anywhere);
        if (cursor.Enclosing.Count == 0)
            all.AddRange(TopLevel);

        // In a statement that goes on, only the first word is replaced.
        bool goesOn = cursor.Tokens.Exists(token => token.Start >= cursor.Word.End);
        return goesOn ? all.Select(item => item with { Snippet = null }) : all;
    }

    private static bool AppliesAt(string[] variants, Cursor cursor) =>
        variants.Length == 0 || cursor.Variant is null || variants.Contains(cursor.Variant);

    private static bool MayBeDeclaredAt(KindSpec kind, Cursor cursor)
    {
        if (cursor.Owner is null)
            return kind.Parents.Length == 0;
        return kind.Parents.Contains(cursor.Owner.Kind.Text) && AppliesAt(kind.ParentVariants, cursor);
    }

    /// <summary>The attributes that no other statement of the block sets, the required ones first.</summary>
    private static IEnumerable<AttributeSpec> UnsetAttributes(KindSpec owner, Cursor cursor)
    {
        HashSet<string> alreadySet = [];
        foreach (Statement statement in cursor.Owner?.Body ?? [])
        {
            if (statement is Setting { Target: NameExpression target } && statement.Span.Start != cursor.Word.Start)
                alreadySet.Add(target.Name);
        }
        var unset = owner.Attributes.Where(attribute => AppliesAt(attribute.Variants, cursor) && !alreadySet.Contains(attribute.Name));
        return unset.OrderByDescending(attribute => attribute.IsRequired);
    }

    private static Completion SnippetOf(AttributeSpec attribute) =>
        Completion.Of(attribute) with
        {
            Snippet = Setting(attribute, place: 1),
        };

    private static Completion SnippetOf(VariableSpec variable)
    {
        string bound = $"{variable.Name} {Choice(1, ["<=", ">=", "="])} {Placeholder(2, "100")} {Escape(variable.Unit.Text)}";
        return Completion.Of(variable) with { Snippet = bound };
    }

    private static Completion SnippetOf(KindSpec kind)
    {
        string head = kind.Name;
        if (kind.Naming == Naming.Required)
            head += $" {Placeholder(NamePlace, "Name")}";
        if (kind.Variants.Length > 0)
            head += $": {Choice(VariantPlace, kind.Variants.Select(variant => variant.Name))}";

        var required = kind.Attributes.Where(attribute => attribute.IsRequired && attribute.Variants.Length == 0);
        string lines = string.Concat(required.Select((attribute, k) => $"  {Setting(attribute, FirstAttributePlace + k)}\n"));
        string snippet = kind.HasNoBlock ? $"{head}: $0" : $"{head} {{\n{lines}  $0\n}}";
        return new Completion(kind.Name, SymbolRole.Kind, Help: $"{kind.Help}\n\n{SchemaText.Code(kind.Example)}", Snippet: snippet);
    }

    private static string Setting(AttributeSpec attribute, int place)
    {
        if (attribute.Shape == Shape.Option)
            return $"{attribute.Name} = {Choice(place, attribute.Choices)}";

        // Typing replaces the example's number, and keeps its unit.
        if (attribute.Units.Length > 0 && attribute.Example.Split(' ') is [var number, var unit])
            return $"{attribute.Name} = {Placeholder(place, number)} {Escape(unit)}";
        return $"{attribute.Name} = {Placeholder(place, attribute.Example)}";
    }

    private static string Placeholder(int place, string text) => $"${{{place}:{Escape(text)}}}";

    private static string Choice(int place, IEnumerable<string> words) => $"${{{place}|{string.Join(',', words)}|}}";

    private static string Escape(string text) => string.Concat(text.Select(c => c is '$' or '}' or '\\' ? $"\\{c}" : $"{c}"));
}
