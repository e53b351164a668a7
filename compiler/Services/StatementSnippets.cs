using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>The statements that the schema allows in a block, ready to fill in.</summary>
internal static class StatementSnippets
{
    private static readonly Completion[] Anywhere =
    [
        new("let", Role.Keyword, Snippet: "let ${1:name} = $0"),
        new("for", Role.Keyword, Snippet: "for ${1:x} in ${2:list} {\n  $0\n}"),
        new("if", Role.Keyword, Snippet: "if ${1:condition} {\n  $0\n}"),
    ];

    private static readonly Completion[] TopLevel = [new("param", Role.Keyword, Snippet: "param ${1:name} = $0"), new("import", Role.Keyword, Snippet: "import \"$1\"")];

    public static IEnumerable<Completion> For(Cursor cursor)
    {
        KindSpec? kind = cursor.Kind;
        bool Applies(string[] variants) => variants.Length == 0 || cursor.Variant is null || variants.Contains(cursor.Variant);
        HashSet<string> set = [.. (cursor.Owner?.Body ?? []).OfType<Setting>().Where(s => s.Span.Start != cursor.Word.Start).Select(s => s.Target).OfType<NameExpression>().Select(name => name.Name)];
        IEnumerable<Completion> all =
        [
            .. (kind?.Attributes ?? []).Where(a => Applies(a.Variants) && !set.Contains(a.Name)).OrderByDescending(a => a.IsRequired).Select(Of),
            .. (kind?.Variables ?? []).Select(v => new Completion(v.Name, Role.Variable, v.Unit.Text, SchemaText.Describe(v), Snippet: $"{v.Name} ${{1|<=,>=,=|}} ${{2:100}} {Escape(v.Unit.Text)}")),
            .. Kinds.All.Where(k => cursor.Owner is null ? k.Parents.Length == 0 : k.Parents.Contains(cursor.Owner.Kind.Text) && Applies(k.ParentVariants)).Select(Of),
            .. Anywhere,
            .. cursor.Enclosing.Count == 0 ? TopLevel : [],
        ];

        // In a statement that goes on, only the first word is replaced.
        return cursor.Tokens.Exists(token => token.Start >= cursor.Word.End) ? all.Select(item => item with { Snippet = null }) : all;
    }

    private static string Escape(string text) => string.Concat(text.Select(c => c is '$' or '}' or '\\' ? $"\\{c}" : $"{c}"));

    private static string Choice(int place, IEnumerable<string> words) => $"${{{place}|{string.Join(',', words)}|}}";

    private static Completion Of(AttributeSpec spec) => new(spec.Name, Role.Attribute, SchemaText.Takes(spec), SchemaText.Describe(spec), Snippet: Setting(spec, 1));

    private static string Setting(AttributeSpec spec, int place) =>
        spec.Shape == Shape.Option ? $"{spec.Name} = {Choice(place, spec.Choices)}"
        : spec.Units.Length > 0 && spec.Example.Split(' ') is [var number, var unit] ? $"{spec.Name} = ${{{place}:{Escape(number)}}} {Escape(unit)}"
        : $"{spec.Name} = ${{{place}:{Escape(spec.Example)}}}";

    private static Completion Of(KindSpec kind)
    {
        string head = kind.Name + (kind.Naming == Naming.Required ? " ${1:Name}" : "") + (kind.Variants.Length > 0 ? $": {Choice(2, kind.Variants.Select(variant => variant.Name))}" : "");
        IEnumerable<string> required = kind.Attributes.Where(a => a.IsRequired && a.Variants.Length == 0).Select((a, k) => $"  {Setting(a, k + 3)}\n");
        return new(kind.Name, Role.Kind, Help: $"{kind.Help}\n\n{SchemaText.Code(kind.Example)}", Snippet: kind.Content == Content.Relation ? $"{head}: $0" : $"{head} {{\n{string.Concat(required)}  $0\n}}");
    }
}
