using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>The requests about one place in a case: what it means, and where else it is named.</summary>
internal sealed class ReadingHandlers(Session session)
{
    // The protocol's DocumentHighlightKind.
    private const int ReadAccess = 2;
    private const int WriteAccess = 3;

    [JsonRpcMethod("textDocument/hover")]
    public Task<object?> HoverAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Hover(request, document, cancel), cancel);

    [JsonRpcMethod("textDocument/signatureHelp")]
    public Task<object?> SignatureAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Signature(request, document, cancel), cancel);

    [JsonRpcMethod("textDocument/definition")]
    public Task<object?> DefinitionAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (state, document) => Definitions(request, state, document, cancel), cancel);

    [JsonRpcMethod("textDocument/references")]
    public Task<object?> ReferencesAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (state, document) => References(request, state, document, cancel), cancel);

    [JsonRpcMethod("textDocument/documentHighlight")]
    public Task<object?> HighlightAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Highlights(request, document), cancel);

    private object? Hover(JsonElement request, Document document, CancellationToken cancel)
    {
        if (Hovers.At(document, request.PositionIn(document), cancel) is not var (span, markdown))
            return null;
        return new { contents = session.Client.Hover(markdown), range = Range.Of(span) };
    }

    private object? Signature(JsonElement request, Document document, CancellationToken cancel)
    {
        var cursor = new Cursor(document, request.PositionIn(document));
        if (Signatures.At(cursor, cancel) is not var (function, activeParameter))
            return null;

        // A parameter is given by its offsets in the usage if the client takes them, since its text may occur there twice.
        List<object> parameters = [];
        int start = function.Name.Length + "(".Length;
        foreach (string parameter in function.Parameters)
        {
            object label = session.Client.TakesLabelOffsets ? new[] { start, start + parameter.Length } : parameter;
            parameters.Add(new { label });
            start += parameter.Length + ", ".Length;
        }
        var signature = new
        {
            label = function.Usage,
            documentation = session.Client.SignatureHelp(function.Help),
            parameters,
        };
        return new
        {
            signatures = new[] { signature },
            activeSignature = 0,
            activeParameter,
        };
    }

    private static List<object> Definitions(JsonElement request, EditorState state, Document document, CancellationToken cancel) =>
        Navigation.Definitions(document, request.PositionIn(document), cancel).ConvertAll(state.Location);

    private static object[] References(JsonElement request, EditorState state, Document document, CancellationToken cancel)
    {
        bool IsWanted(Occurrence place) => !place.IsDeclaration || request.Get("context", "includeDeclaration").GetBoolean();

        List<Occurrence> places = Navigation.References(document, request.PositionIn(document), cancel).Places;
        return [.. places.Where(IsWanted).Select(place => state.Location(place.Span))];
    }

    private static object[]? Highlights(JsonElement request, Document document)
    {
        if (document.View.Index.At(document.File, request.PositionIn(document)) is not { } name)
            return null;
        IEnumerable<Occurrence> places = document.Occurrences.Where(place => place.Symbol == name.Symbol);
        return [.. places.Select(place => new { range = Range.Of(place.Span), kind = place.IsDeclaration ? WriteAccess : ReadAccess })];
    }
}
