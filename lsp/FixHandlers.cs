using HydroDsl.Compiler.Diagnostics;
using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>Quick fixes: as code actions, or as commands for a client that takes no code actions.</summary>
internal sealed class FixHandlers(Session session, JsonRpc rpc)
{
    public const string Kind = "quickfix";
    public const string Command = "hydro.applyFix";

    [JsonRpcMethod("textDocument/codeAction")]
    public Task<object?> OfferAsync(JsonElement request, CancellationToken cancel) =>
        session.AnswerAsync(request, (state, document) => Offers(request, state, document, cancel), cancel);

    /// <summary>The command's arguments are the edit, and the path and version of the text for which it was made.</summary>
    [JsonRpcMethod("workspace/executeCommand")]
    public async Task<object?> ApplyAsync(JsonElement request, CancellationToken cancel)
    {
        object? edit = await session.AnswerAsync(state => EditOf(request, state), cancel).ConfigureAwait(false);
        await rpc.InvokeWithParameterObjectAsync<JsonElement>("workspace/applyEdit", new { edit }, cancel).ConfigureAwait(false);
        return null;
    }

    /// <summary>Kinds form a hierarchy, whose root is the empty kind.</summary>
    private static bool IsAskedFor(JsonElement request)
    {
        if (request.Find("context", "only") is not { ValueKind: JsonValueKind.Array } only || only.GetArrayLength() == 0)
            return true;
        return only.EnumerateArray().Any(kind => kind.ToString() is "" or Kind);
    }

    private static JsonElement EditOf(JsonElement request, EditorState state)
    {
        JsonElement[] arguments = [.. request.Get("arguments").EnumerateArray()];
        if (request.Text("command") != Command || arguments is not [var edit, var path, var version])
            throw new RefusalException($"The only command is {Command}, with the arguments that a quick fix gives it.");
        if (state.VersionOf(path.ToString()).ToString() != version.ToString())
            throw new RefusalException("The text has changed since this fix was offered.");
        return edit;
    }

    /// <summary>The fixes of every diagnostic that touches the request's range.</summary>
    private List<object> Offers(JsonElement request, EditorState state, Document document, CancellationToken cancel)
    {
        if (!IsAskedFor(request) || session.Client is { TakesCodeActions: false, AppliesEdits: false })
            return [];

        var (start, end) = request.RangeIn(document);
        List<object> offers = [];
        foreach (Diagnostic diagnostic in state.Files.Check(document.Root, cancel).Diagnostics)
        {
            if (diagnostic.Span is not { } span)
                continue;
            bool isInDocument = span.File.Path == document.File.Path && span.File.Text == document.File.Text;
            if (!isInDocument || span.Start > end || span.End < start)
                continue;
            foreach (Fix fix in Fixes.For(document, diagnostic.Problem, span with { File = document.File }, cancel))
                offers.Add(Offer(fix, diagnostic, state));
        }
        return offers;
    }

    private object Offer(Fix fix, Diagnostic diagnostic, EditorState state)
    {
        Client client = session.Client;
        object edit = state.Edit([fix.Edit], client);
        if (client.TakesCodeActions)
        {
            object[] diagnostics = [DiagnosticWriter.Write(diagnostic, state, client)];
            return new
            {
                title = fix.Title,
                kind = Kind,
                diagnostics,
                edit,
            };
        }

        string path = fix.Edit.Span.File.Path;
        object?[] arguments = [edit, path, state.VersionOf(path)];
        return new
        {
            title = fix.Title,
            command = Command,
            arguments,
        };
    }
}
