using HydroDsl.Compiler.Formatting;
using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>The requests whose answers change text.</summary>
internal sealed class EditingHandlers(Session session)
{
    // The protocol's InsertTextFormat.
    private const int PlainText = 1;
    private const int Snippet = 2;

    [JsonRpcMethod("textDocument/completion")]
    public Task<object?> CompleteAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Complete(new Cursor(document, request.PositionIn(document)), cancel), cancel);

    [JsonRpcMethod("textDocument/prepareRename")]
    public Task<object?> PrepareRenameAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Range.Of(Renamer.Prepare(document, request.PositionIn(document)).Span), cancel);

    [JsonRpcMethod("textDocument/rename")]
    public Task<object?> RenameAsync(JsonElement request, CancellationToken cancel)
    {
        object Answer(EditorState state, Document document)
        {
            List<TextEdit> edits = Renamer.Rename(document, request.PositionIn(document), request.Text("newName"), cancel);
            return state.Edit(edits, session.Client);
        }
        return session.AnswerAsync(request, Answer, cancel);
    }

    [JsonRpcMethod("textDocument/formatting")]
    public Task<object?> FormatAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (_, document) => Format(document.File), cancel);

    /// <summary>One edit that replaces the whole text, or none.</summary>
    private static object[] Format(SourceFile file)
    {
        var (text, faults) = Formatter.Format(file);
        if (text is null)
            throw new RefusalException($"Mend the syntax error at {faults[0].Span} first.");
        var whole = new TextSpan(file, 0, file.Text.Length);
        return text == file.Text ? [] : [Protocol.Edit(new TextEdit(whole, text))];
    }

    private object Complete(Cursor cursor, CancellationToken cancel)
    {
        Client client = session.Client;
        bool takesSnippets = client.TakesSnippets;
        Dictionary<SymbolRole, int> kinds = Enum.GetValues<SymbolRole>().ToDictionary(role => role, client.CompletionKind);
        var range = Range.Of(cursor.Word);

        object Write(Completion item, int rank)
        {
            string? snippet = takesSnippets ? item.Snippet : null;
            return new
            {
                label = item.Label,
                kind = kinds[item.Role],
                detail = item.Detail,
                documentation = item.Help is null ? null : client.CompletionHelp(item.Help),
                sortText = $"{rank:D6}",
                insertTextFormat = snippet is null ? PlainText : Snippet,
                textEdit = new { range, newText = snippet ?? item.Text ?? item.Label },
            };
        }

        object[] items = [.. new Completions(cursor, cancel).List().Select(Write)];
        return new { isIncomplete = false, items };
    }
}
