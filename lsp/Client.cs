using System.Text.RegularExpressions;

namespace HydroDsl.Lsp;

/// <summary>What the editor can take, by the capabilities that it announced. One that it leaves out, it lacks.</summary>
internal sealed partial class Client(JsonElement capabilities)
{
    /// <summary>The kinds of symbols and of completions that every client knows are numbered up to this.</summary>
    private const int LastOriginalKind = 18;

    public bool TakesSnippets => Has("textDocument", "completion", "completionItem", "snippetSupport");

    public bool TakesLabelOffsets =>
        Has("textDocument", "signatureHelp", "signatureInformation", "parameterInformation", "labelOffsetSupport");

    public bool TakesNestedSymbols => Has("textDocument", "documentSymbol", "hierarchicalDocumentSymbolSupport");

    public bool TakesCodeActions => capabilities.Find("textDocument", "codeAction", "codeActionLiteralSupport") is not null;

    public bool AppliesEdits => Has("workspace", "applyEdit");

    public bool TakesVersionedEdits => Has("workspace", "workspaceEdit", "documentChanges");

    public bool PreparesRenames => Has("textDocument", "rename", "prepareSupport");

    public bool TakesDiagnosticVersions => Has("textDocument", "publishDiagnostics", "versionSupport");

    public bool TakesRelatedPlaces => Has("textDocument", "publishDiagnostics", "relatedInformation");

    public bool WatchesFiles => Has("workspace", "didChangeWatchedFiles", "dynamicRegistration");

    public bool HasFolders => Has("workspace", "workspaceFolders");

    public int MaxFolds
    {
        get
        {
            if (capabilities.Find("textDocument", "foldingRange", "rangeLimit") is not { ValueKind: JsonValueKind.Number } limit)
                return int.MaxValue;
            return limit.TryGetInt32(out int max) ? max : int.MaxValue;
        }
    }

    /// <summary>Null if it names none.</summary>
    public string[]? TokenTypes => Words("textDocument", "semanticTokens", "tokenTypes");

    public string[]? TokenModifiers => Words("textDocument", "semanticTokens", "tokenModifiers");

    public bool TakesFoldKind(string kind) => Words("textDocument", "foldingRange", "foldingRangeKind", "valueSet")?.Contains(kind) ?? true;

    /// <summary>A client that names no format takes a hover as a bare string, which the protocol defines as Markdown.</summary>
    public object Hover(string markdown) => Markup(markdown, Words("textDocument", "hover", "contentFormat")) ?? markdown;

    public object CompletionHelp(string markdown) =>
        Markup(markdown, Words("textDocument", "completion", "completionItem", "documentationFormat")) ?? PlainText(markdown);

    public object SignatureHelp(string markdown) =>
        Markup(markdown, Words("textDocument", "signatureHelp", "signatureInformation", "documentationFormat")) ?? PlainText(markdown);

    public int CompletionKind(SymbolRole role) =>
        FirstKnown(Protocol.CompletionKinds(role), "textDocument", "completion", "completionItemKind");

    public int DocumentSymbolKind(SymbolRole role) =>
        FirstKnown(Protocol.SymbolKinds(role), "textDocument", "documentSymbol", "symbolKind");

    public int WorkspaceSymbolKind(SymbolRole role) => FirstKnown(Protocol.SymbolKinds(role), "workspace", "symbol", "symbolKind");

    /// <summary>In the first of the client's formats that the server can write; null if there is none.</summary>
    private static object? Markup(string markdown, string[]? formats)
    {
        string? kind = formats?.FirstOrDefault(format => format is "markdown" or "plaintext");
        if (kind is null)
            return null;
        return new { kind, value = kind == "markdown" ? markdown : PlainText(markdown) };
    }

    private static string PlainText(string markdown) => Marks().Replace(markdown, "${text}");

    /// <summary>The marks that help uses: a block of code, a word of code, and bold text.</summary>
    [GeneratedRegex(@"^```hydro\n(?<text>(.|\n)*?)\n```$|`(?<text>[^`\n]+)`|\*\*(?<text>[^*\n]+)\*\*", RegexOptions.Multiline)]
    private static partial Regex Marks();

    /// <param name="kinds">The best first. The last is one that every client knows.</param>
    private int FirstKnown(int[] kinds, params ReadOnlySpan<string> path)
    {
        JsonElement[]? known = List([.. path, "valueSet"]);
        bool Knows(int kind)
        {
            if (known is null)
                return kind <= LastOriginalKind;
            return known.Any(item => item.ValueKind == JsonValueKind.Number && item.GetDouble() == kind);
        }

        return kinds.FirstOrDefault(Knows, kinds[^1]);
    }

    private bool Has(params ReadOnlySpan<string> path) => capabilities.Find(path)?.ValueKind == JsonValueKind.True;

    private JsonElement[]? List(ReadOnlySpan<string> path) =>
        capabilities.Find(path) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : null;

    private string[]? Words(params ReadOnlySpan<string> path) => List(path)?.Select(word => word.ToString()).ToArray();
}
