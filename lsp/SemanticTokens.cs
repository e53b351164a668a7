namespace HydroDsl.Lsp;

/// <summary>The classes of words, in the protocol's names and its encoding.</summary>
internal static class SemanticTokens
{
    private const int Declaration = 1, BuiltIn = 2;

    private static readonly string[] Types = ["keyword", "number", "type", "string", "comment", "class", "property", "enumMember", "function", "parameter", "variable"];

    public static object Legend => new { tokenTypes = Types, tokenModifiers = (string[])["declaration", "defaultLibrary"] };

    public static List<int> Encode(Document document)
    {
        List<int> data = [];
        var before = new Position(0, 0);
        foreach (var (span, kind, name) in Outline.Words(document))
        {
            var at = Position.Of(span.File, span.Start);
            int modifiers = name is { IsDeclaration: true } ? Declaration : name is { Symbol.Role: Role.Function } ? BuiltIn : 0;
            data.AddRange(at.Line - before.Line, at.Character - (at.Line == before.Line ? before.Character : 0), span.Length, Array.IndexOf(Types, TypeOf(kind, name?.Symbol.Role)), modifiers);
            before = at;
        }
        return data;
    }

    private static string TypeOf(WordClass kind, Role? role) => (kind, role) switch
    {
        (WordClass.Keyword, _) or (_, Role.Kind) => "keyword",
        (WordClass.Number, _) => "number",
        (WordClass.Unit, _) => "type",
        (WordClass.Text, _) => "string",
        (WordClass.Comment, _) => "comment",
        (_, Role.Entity or Role.Local) => "class",
        (_, Role.Attribute or Role.Variable or Role.Member) => "property",
        (_, Role.Variant or Role.Option) => "enumMember",
        (_, Role.Function or Role.Curve) => "function",
        (_, Role.Param or Role.CurveArgument) => "parameter",
        _ => "variable",
    };
}
