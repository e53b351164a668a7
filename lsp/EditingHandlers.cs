using HydroDsl.Compiler.Formatting;
using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>The requests whose answers change text.</summary>
internal sealed class EditingHandlers(Session session)
{
    [JsonRpcMethod("textDocument/completion")]
    public Task<object?> CompleteAsync(JsonElement request, CancellationToken cancel) => session.AnswerAsync(request, (_, document) =>
    {
        var cursor = new Cursor(document, request.Offset(document.File, "position"));
        bool snippets = session.Supports("textDocument", "completion", "completionItem", "snippetSupport");
        var range = Range.Of(cursor.Word);
        var items = new Completions(cursor, cancel).List().Select((item, k) => new
        {
            label = item.Label,
            kind = Protocol.CompletionKind(item.Role),
            detail = item.Detail,
            documentation = item.Help is null ? null : Protocol.Markdown(item.Help),
            sortText = $"{k:D6}",
            insertTextFormat = snippets && item.Snippet is not null ? 2 : 1,
            textEdit = new { range, newText = (snippets ? item.Snippet : null) ?? item.Text ?? item.Label },
        });
        return new { isIncomplete = false, items = items.ToArray() };
    }, cancel);

    [JsonRpcMethod("textDocument/prepareRename")]
    public Task<object?> PrepareRenameAsync(JsonElement request, CancellationToken cancel) => session.AnswerAsync(request, (_, document) =>
        Range.Of(Renamer.Prepare(document, request.Offset(document.File, "position")).Span), cancel);

    [JsonRpcMethod("textDocument/rename")]
    public Task<object?> RenameAsync(JsonElement request, CancellationToken cancel) => session.AnswerAsync(request, (state, document) =>
        state.Edit(Renamer.Rename(document, request.Offset(document.File, "position"), request.Text("newName"), cancel)), cancel);

    [JsonRpcMethod("textDocument/formatting")]
    public Task<object?> FormatAsync(JsonElement request, CancellationToken cancel) => session.AnswerAsync(request, (_, document) => Formatter.Format(document.File) switch
    {
        (null, var faults) => throw new RefusalException($"Mend the syntax error at {faults[0].Span} first."),
        var (text, _) => text == document.File.Text ? [] : (object[])[Protocol.Edit(new TextEdit(new TextSpan(document.File, 0, document.File.Text.Length), text))],
    }, cancel);

    [JsonRpcMethod("textDocument/codeAction")]
    public Task<object?> FixAsync(JsonElement request, CancellationToken cancel) => session.AnswerAsync(request, (state, document) =>
    {
        int start = request.Offset(document.File, "range", "start"), end = request.Offset(document.File, "range", "end");
        var actions =
            from diagnostic in state.Files.Check(document.Root, cancel).Diagnostics
            where diagnostic.Span is { } span && span.File.Path == document.File.Path && span.File.Text == document.File.Text && span.Start <= end && start <= span.End
            from fix in Fixes.For(document, diagnostic.Problem, diagnostic.Span!.Value with { File = document.File }, cancel)
            select new { title = fix.Title, kind = "quickfix", diagnostics = new[] { Protocol.Diagnostic(diagnostic) }, edit = state.Edit([fix.Edit]) };
        return actions.ToArray();
    }, cancel);
}
