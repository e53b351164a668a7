namespace HydroDsl.Lsp;

/// <summary>The classes of words, in the protocol's names and its encoding. Those that the client does not know are left out.</summary>
internal sealed class SemanticTokens(Client client)
{
    private const string Declaration = "declaration";
    private const string BuiltIn = "defaultLibrary";

    private static readonly string[] AllTypes =
    [
        "keyword",
        "number",
        "type",
        "string",
        "comment",
        "class",
        "property",
        "enumMember",
        "function",
        "parameter",
        "variable",
    ];

    private static readonly string[] AllModifiers = [Declaration, BuiltIn];

    private readonly string[] types = [.. AllTypes.Intersect(client.TokenTypes ?? AllTypes)];
    private readonly string[] modifiers = [.. AllModifiers.Intersect(client.TokenModifiers ?? AllModifiers)];

    public object Legend => new { tokenTypes = types, tokenModifiers = modifiers };

    /// <summary>The words that lie, at least in part, between two offsets.</summary>
    public List<int> Encode(Document document, int start, int end)
    {
        List<int> data = [];
        var before = new Position(0, 0);
        foreach (var (span, kind, name) in Highlighting.Words(document))
        {
            int type = Array.IndexOf(types, TypeOf(kind, name?.Symbol.Role));
            if (type < 0 || span.End <= start || span.Start >= end)
                continue;

            // Each word is five numbers. Its line is relative to the word before, and so is its column if they share a line.
            var at = Position.Of(span.File, span.Start);
            int lineStep = at.Line - before.Line;
            int columnStep = lineStep == 0 ? at.Character - before.Character : at.Character;
            data.AddRange(lineStep, columnStep, span.Length, type, ModifierBits(name));
            before = at;
        }
        return data;
    }

    private int ModifierBits(Occurrence? name)
    {
        int bit = name switch
        {
            { IsDeclaration: true } => Array.IndexOf(modifiers, Declaration),
            { Symbol.Role: SymbolRole.Function } => Array.IndexOf(modifiers, BuiltIn),
            _ => -1,
        };
        return bit < 0 ? 0 : 1 << bit;
    }

    private static string TypeOf(WordClass kind, SymbolRole? role) =>
        (kind, role) switch
        {
            (WordClass.Keyword, _) or (_, SymbolRole.Kind) => "keyword",
            (WordClass.Number, _) => "number",
            (WordClass.Unit, _) => "type",
            (WordClass.Text, _) => "string",
            (WordClass.Comment, _) => "comment",
            (_, SymbolRole.Entity or SymbolRole.Local) => "class",
            (_, SymbolRole.Attribute or SymbolRole.Variable or SymbolRole.Member) => "property",
            (_, SymbolRole.Variant or SymbolRole.Option) => "enumMember",
            (_, SymbolRole.Function or SymbolRole.Curve) => "function",
            (_, SymbolRole.Param or SymbolRole.CurveArgument) => "parameter",
            _ => "variable",
        };
}
