using System.Text.Json.Serialization;
using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>Speaks the Language Server Protocol over two streams, from <c>initialize</c> to <c>exit</c>.</summary>
internal sealed class LanguageServer(Session session, JsonRpc rpc, string version)
{
    /// <summary>The protocol's TextDocumentSyncKind by which an editor sends only what changed.</summary>
    private const int IncrementalSync = 2;

    private readonly TaskCompletionSource exited = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Returns whether the client shut the server down before it left, as it should.</summary>
    public static async Task<bool> RunAsync(Stream input, Stream output, IFileSystem disk, TextWriter log, string version)
    {
        var formatter = new SystemTextJsonFormatter();
        formatter.JsonSerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.CamelCase;
        formatter.JsonSerializerOptions.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
        var messages = new HeaderDelimitedMessageHandler(output, input, formatter);
        using var rpc = new JsonRpc(messages) { CancelLocallyInvokedMethodsWhenConnectionIsClosed = true };
        using var session = new Session(disk, rpc, TextWriter.Synchronized(log));
        var server = new LanguageServer(session, rpc, version);
        var options = new JsonRpcTargetOptions { UseSingleObjectParameterDeserialization = true };
        object[] targets =
        [
            server,
            new SyncHandlers(session),
            new ReadingHandlers(session),
            new StructureHandlers(session),
            new EditingHandlers(session),
            new FixHandlers(session, rpc),
        ];
        foreach (object target in targets)
            rpc.AddLocalRpcTarget(target, options);
        rpc.StartListening();

        await Task.WhenAny(server.exited.Task, rpc.Completion);
        if (rpc.Completion.Exception?.InnerException is { } fault)
            await log.WriteLineAsync($"hydro: error: The editor's message cannot be read: {fault.Message}");
        return session.Phase == Phase.ShutDown;
    }

    [JsonRpcMethod("initialize")]
    public object Initialize(JsonElement request)
    {
        session.Start(request);
        return new { serverInfo = new { name = "hydro", version }, capabilities = Capabilities(session.Client) };
    }

    /// <summary>Asks to be told of every file that changes, since a case may read a table of any name.</summary>
    [JsonRpcMethod("initialized")]
    public Task InitializedAsync(JsonElement request = default)
    {
        if (!session.Client.WatchesFiles)
            return Task.CompletedTask;
        var watchers = new[] { new { globPattern = "**/*" } };
        var registration = new
        {
            id = "files",
            method = "workspace/didChangeWatchedFiles",
            registerOptions = new { watchers },
        };
        return rpc.InvokeWithParameterObjectAsync("client/registerCapability", new { registrations = new[] { registration } });
    }

    [JsonRpcMethod("shutdown")]
    public void Shutdown(JsonElement request = default) => session.ShutDown();

    [JsonRpcMethod("exit")]
    public void Exit(JsonElement request = default) => exited.TrySetResult();

    /// <summary>What the server offers. A client that lacks a feature may refuse its options, so it gets a plain true or false.</summary>
    private static object Capabilities(Client client)
    {
        bool fixesByCommand = client is { TakesCodeActions: false, AppliesEdits: true };
        object renameProvider = client.PreparesRenames ? new { prepareProvider = true } : true;
        object codeActionProvider = client.TakesCodeActions ? new { codeActionKinds = (string[])[FixHandlers.Kind] } : fixesByCommand;
        return new
        {
            positionEncoding = "utf-16",
            textDocumentSync = new
            {
                openClose = true,
                change = IncrementalSync,
                save = true,
            },
            completionProvider = new { triggerCharacters = (string[])[".", "\""] },
            signatureHelpProvider = new { triggerCharacters = (string[])["(", ","] },
            hoverProvider = true,
            definitionProvider = true,
            referencesProvider = true,
            documentHighlightProvider = true,
            renameProvider,
            documentSymbolProvider = true,
            workspaceSymbolProvider = true,
            foldingRangeProvider = true,
            documentFormattingProvider = true,
            documentLinkProvider = new { resolveProvider = false },
            codeActionProvider,
            executeCommandProvider = fixesByCommand ? new { commands = (string[])[FixHandlers.Command] } : null,
            semanticTokensProvider = new
            {
                legend = new SemanticTokens(client).Legend,
                full = true,
                range = true,
            },
            workspace = client.HasFolders ? new { workspaceFolders = new { supported = true, changeNotifications = true } } : null,
        };
    }
}
