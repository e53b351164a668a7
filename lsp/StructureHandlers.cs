using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>The requests about a whole file or workspace: its outline, folds, links, colours and studies.</summary>
internal sealed class StructureHandlers(Session session)
{
    [JsonRpcMethod("textDocument/documentSymbol")]
    public Task<object?> SymbolsAsync(JsonElement request, CancellationToken cancel) => session.AnswerAsync(request, Symbols, cancel);

    [JsonRpcMethod("workspace/symbol")]
    public Task<object?> SearchAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(state => Search(request.Text("query"), state, cancel), cancel);

    [JsonRpcMethod("textDocument/foldingRange")]
    public Task<object?> FoldsAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Folds(document), cancel);

    [JsonRpcMethod("textDocument/documentLink")]
    public Task<object?> LinksAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (state, document) => Links(state, document, cancel), cancel);

    [JsonRpcMethod("textDocument/semanticTokens/full")]
    public Task<object?> TokensAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Tokens(document, (0, document.File.Text.Length)), cancel);

    [JsonRpcMethod("textDocument/semanticTokens/range")]
    public Task<object?> SomeTokensAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Tokens(document, request.RangeIn(document)), cancel);

    /// <summary>Not of the protocol: what an editor can run from a file, each study with the main file of its case.</summary>
    [JsonRpcMethod("hydro/studies")]
    public Task<object?> StudiesAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(state => Studies(request, state, cancel), cancel);

    private List<object> Symbols(EditorState state, Document document)
    {
        List<OutlineItem> items = Outline.Items(document.Parsed.Mended);
        if (session.Client.TakesNestedSymbols)
            return items.ConvertAll(NestedSymbol);

        List<object> symbols = [];
        foreach (var (item, container) in Outline.Flatten(items))
            symbols.Add(FlatSymbol(item.Name, session.Client.DocumentSymbolKind(item.Role), state.Location(item.Span), container));
        return symbols;
    }

    private List<object> Search(string query, EditorState state, CancellationToken cancel)
    {
        List<object> symbols = [];
        foreach (var (item, container) in Outline.Search(state.Files, query, cancel))
            symbols.Add(FlatSymbol(item.Name, session.Client.WorkspaceSymbolKind(item.Role), state.Location(item.Head), container));
        return symbols;
    }

    private static object FlatSymbol(string name, int kind, object location, string? containerName) =>
        new
        {
            name,
            kind,
            location,
            containerName,
        };

    private object NestedSymbol(OutlineItem item) =>
        new
        {
            name = item.Name,
            detail = item.Detail,
            kind = session.Client.DocumentSymbolKind(item.Role),
            range = Range.Of(item.Span),
            selectionRange = Range.Of(item.Head),
            children = item.Children.ConvertAll(NestedSymbol),
        };

    /// <summary>A client with a limit gets the longest folds.</summary>
    private object[] Folds(Document document)
    {
        string? commentKind = session.Client.TakesFoldKind("comment") ? "comment" : null;
        object Write(Fold fold) =>
            new
            {
                startLine = fold.First - 1,
                endLine = fold.Last - 1,
                kind = fold.IsComment ? commentKind : null,
            };

        IEnumerable<Fold> longestFirst = Folding.Of(document.Parsed).OrderByDescending(fold => fold.Last - fold.First);
        return [.. longestFirst.Take(session.Client.MaxFolds).OrderBy(fold => fold.First).Select(Write)];
    }

    private static object[] Links(EditorState state, Document document, CancellationToken cancel) =>
        [.. Navigation.Links(document, cancel).Select(link => new { range = Range.Of(link.Span), target = state.UriOf(link.Path) })];

    private object Tokens(Document document, (int Start, int End) range) =>
        new { data = new SemanticTokens(session.Client).Encode(document, range.Start, range.End) };

    private static List<object> Studies(JsonElement request, EditorState state, CancellationToken cancel)
    {
        string path = state.PathOf(request.Text("textDocument", "uri"));
        List<object> studies = [];
        foreach (string file in state.Files.RootsOf(path))
        {
            foreach (string study in state.Files.Check(file, cancel).Studies)
                studies.Add(new { file, study });
        }
        return studies;
    }
}
