using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>Where the server is in its life: before <c>initialize</c>, after it, or after <c>shutdown</c>.</summary>
internal enum Phase
{
    Waiting,
    Running,
    ShutDown,
}

/// <summary>
/// What the server knows of one editor. Messages start one at a time and in order, so each request takes the snapshot
/// of its moment, and then works on a thread of its own.
/// </summary>
internal sealed class Session(IFileSystem disk, JsonRpc rpc, TextWriter log) : IDisposable
{
    // The error codes of JSON-RPC and of the protocol.
    private const int InvalidRequest = -32600;
    private const int InternalError = -32603;
    private const int NotInitialized = -32002;
    private const int RequestFailed = -32803;

    private readonly DiagnosticPublisher publisher = new(rpc, log);

    public Phase Phase { get; private set; }

    public Client Client { get; private set; } = new(default);

    public EditorState State { get; private set; } = new(new Snapshot(disk), []);

    public void Start(JsonElement request)
    {
        if (Phase != Phase.Waiting)
            throw Error(InvalidRequest, "The server is already initialized.");
        Client = new Client(request.Find("capabilities")?.Clone() ?? default);
        Phase = Phase.Running;
        if (request.Find("workspaceFolders") is { } folders)
            AddFolders(folders.EnumerateArray().Select(folder => State.PathOf(folder.Text("uri"))));
        else if (request.Find("rootUri") is { } uri)
            AddFolders([State.PathOf(uri.ToString())]);
        else if (request.Find("rootPath") is { } path)
            AddFolders([State.Files.Identify(path.ToString())]);
    }

    public void ShutDown()
    {
        RequireRunning();
        Phase = Phase.ShutDown;
    }

    public void AddFolders(IEnumerable<string> paths) =>
        Update(state => state with { Files = state.Files.Refreshed(paths.SelectMany(path => CaseFinder.Under(path, log))) });

    /// <summary>Applies a notification, and checks the cases again. A notification has no reply, so a failure goes to the log.</summary>
    public void Update(Func<EditorState, EditorState> change)
    {
        try
        {
            if (Phase != Phase.Running)
                throw new InvalidOperationException("The server is not running.");
            EditorState before = State;
            State = change(before);
            if (!ReferenceEquals(State, before))
                publisher.Publish(State, Client);
        }
        catch (Exception e)
        {
            log.WriteLine($"hydro: error: A notification could not be applied: {e.Message}");
        }
    }

    public async Task<object?> AnswerAsync(Func<EditorState, object?> answer, CancellationToken cancel)
    {
        RequireRunning();
        EditorState state = State;
        try
        {
            return await LargeStack.Start(() => answer(state)).WaitAsync(cancel).ConfigureAwait(false);
        }
        catch (RefusalException e)
        {
            throw Error(RequestFailed, e.Message);
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            await log.WriteLineAsync(e.ToString()).ConfigureAwait(false);
            throw Error(InternalError, $"hydro could not answer ({e.GetType().Name}: {e.Message}).");
        }
    }

    /// <summary>Answers a request about a document. There is no answer about a file that is not .hydro text.</summary>
    public Task<object?> AnswerAsync(JsonElement request, Func<EditorState, Document, object?> answer, CancellationToken cancel)
    {
        object? Answer(EditorState state)
        {
            string path = state.PathOf(request.Text("textDocument", "uri"));
            Document? document = state.IsCase(path) ? state.Files.Open(path) : null;
            return document is null ? null : answer(state, document);
        }
        return AnswerAsync(Answer, cancel);
    }

    public void Dispose() => publisher.Dispose();

    private void RequireRunning()
    {
        if (Phase != Phase.Running)
            throw Error(Phase == Phase.Waiting ? NotInitialized : InvalidRequest, "The server is not running.");
    }

    private static LocalRpcException Error(int code, string message) => new(message) { ErrorCode = code };
}
