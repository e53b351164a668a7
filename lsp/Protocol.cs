namespace HydroDsl.Lsp;

/// <summary>From 0, in UTF-16 units.</summary>
internal sealed record Position(int Line, int Character)
{
    public static Position Of(SourceFile file, int offset)
    {
        var (line, column) = file.Locate(offset);
        return new Position(line - 1, column - 1);
    }
}

internal sealed record Range(Position Start, Position End)
{
    public static Range Of(TextSpan span) => new(Position.Of(span.File, span.Start), Position.Of(span.File, span.End));
}

/// <summary>The protocol's shapes that several messages share.</summary>
internal static class Protocol
{
    /// <summary>A nested property; null if it is absent or null.</summary>
    public static JsonElement? Find(this JsonElement json, params ReadOnlySpan<string> path)
    {
        foreach (string name in path)
        {
            if (json.ValueKind != JsonValueKind.Object || !json.TryGetProperty(name, out JsonElement property))
                return null;
            if (property.ValueKind == JsonValueKind.Null)
                return null;
            json = property;
        }
        return json;
    }

    public static JsonElement Get(this JsonElement json, params ReadOnlySpan<string> path) =>
        json.Find(path) ?? throw new RefusalException($"The message lacks '{string.Join('.', path)}'.");

    public static string Text(this JsonElement json, params ReadOnlySpan<string> path) => json.Get(path).GetString()!;

    /// <summary>The offset of a position. One past the end of its line, or of the file, means that end.</summary>
    public static int Offset(this JsonElement json, SourceFile file, params ReadOnlySpan<string> path)
    {
        int lineIndex = Math.Max(0, json.Get([.. path, "line"]).GetInt32());
        int character = json.Get([.. path, "character"]).GetInt32();
        if (lineIndex >= file.LineCount)
            return file.Text.Length;
        int line = lineIndex + 1;
        return file.OffsetOf(line, 1) + Math.Clamp(character, 0, file.Line(line).Length);
    }

    /// <summary>The offset of a request's position.</summary>
    public static int PositionIn(this JsonElement request, Document document) => request.Offset(document.File, "position");

    /// <summary>The offsets of a request's range.</summary>
    public static (int Start, int End) RangeIn(this JsonElement request, Document document) =>
        (request.Offset(document.File, "range", "start"), request.Offset(document.File, "range", "end"));

    public static object Edit(TextEdit edit) => new { range = Range.Of(edit.Span), newText = edit.Text };

    /// <summary>The best kind first, and then one of the protocol's first version.</summary>
    public static int[] SymbolKinds(SymbolRole role) =>
        role switch
        {
            SymbolRole.Entity => [SymbolKind.Object, SymbolKind.Class],
            SymbolRole.Curve => [SymbolKind.Function],
            SymbolRole.Param => [SymbolKind.Constant],
            _ => [SymbolKind.Variable],
        };

    /// <inheritdoc cref="SymbolKinds"/>
    public static int[] CompletionKinds(SymbolRole role) =>
        role switch
        {
            SymbolRole.Kind => [CompletionItemKind.Class],
            SymbolRole.Entity or SymbolRole.Local => [CompletionItemKind.Struct, CompletionItemKind.Reference],
            SymbolRole.Attribute => [CompletionItemKind.Property],
            SymbolRole.Variable or SymbolRole.Member => [CompletionItemKind.Field],
            SymbolRole.Function or SymbolRole.Curve => [CompletionItemKind.Function],
            SymbolRole.Variant or SymbolRole.Option => [CompletionItemKind.EnumMember, CompletionItemKind.Enum],
            SymbolRole.Param => [CompletionItemKind.Constant, CompletionItemKind.Value],
            SymbolRole.Keyword => [CompletionItemKind.Keyword],
            SymbolRole.Unit => [CompletionItemKind.Unit],
            _ => [CompletionItemKind.Variable],
        };

    private static class SymbolKind
    {
        public const int Class = 5;
        public const int Function = 12;
        public const int Variable = 13;
        public const int Constant = 14;
        public const int Object = 19;
    }

    private static class CompletionItemKind
    {
        public const int Function = 3;
        public const int Field = 5;
        public const int Variable = 6;
        public const int Class = 7;
        public const int Property = 10;
        public const int Unit = 11;
        public const int Value = 12;
        public const int Enum = 13;
        public const int Keyword = 14;
        public const int Reference = 18;
        public const int EnumMember = 20;
        public const int Constant = 21;
        public const int Struct = 22;
    }
}
