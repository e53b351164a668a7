using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>The notifications by which the editor tells of files.</summary>
internal sealed class SyncHandlers(Session session)
{
    [JsonRpcMethod("textDocument/didOpen")]
    public void Open(JsonElement request) => session.Update(state => AfterOpening(request.Get("textDocument"), state));

    [JsonRpcMethod("textDocument/didChange")]
    public void Change(JsonElement request) => session.Update(state => AfterEdits(request, state));

    [JsonRpcMethod("textDocument/didClose")]
    public void Close(JsonElement request) =>
        session.Update(state =>
        {
            string path = state.PathOf(request.Text("textDocument", "uri"));
            return new EditorState(state.Files.With(path, text: null), state.Open.Remove(path));
        });

    [JsonRpcMethod("textDocument/didSave")]
    public void Save(JsonElement request) => session.Update(state => state with { Files = state.Files.Refreshed([]) });

    [JsonRpcMethod("workspace/didChangeWatchedFiles")]
    public void ChangeOnDisk(JsonElement request) =>
        session.Update(state =>
        {
            string[] paths = [.. request.Get("changes").EnumerateArray().Select(change => state.PathOf(change.Text("uri")))];
            bool matters = Array.Exists(paths, path => CaseFinder.IsCase(path) || state.Files.MayHaveRead(path));
            return matters ? state with { Files = state.Files.Refreshed(paths.Where(CaseFinder.IsCase)) } : state;
        });

    [JsonRpcMethod("workspace/didChangeWorkspaceFolders")]
    public void ChangeFolders(JsonElement request)
    {
        IEnumerable<string> Folders(string change) =>
            request.Get("event", change).EnumerateArray().Select(folder => session.State.PathOf(folder.Text("uri")));
        session.Update(state => state with { Files = state.Files.Forgetting(Folders("removed")) });
        session.AddFolders(Folders("added"));
    }

    private static EditorState AfterOpening(JsonElement document, EditorState state)
    {
        string uri = document.Text("uri");
        string path = state.PathOf(uri);
        Snapshot files = state.Files.With(path, document.Text("text"));
        bool isCase = CaseFinder.IsCase(path) || document.Text("languageId") == "hydro";
        if (isCase)
            files = files.Refreshed([path, .. CaseFinder.Near(path)]);
        int version = document.Get("version").GetInt32();
        return new EditorState(files, state.Open.SetItem(path, (uri, version)));
    }

    private static EditorState AfterEdits(JsonElement request, EditorState state)
    {
        string uri = request.Text("textDocument", "uri");
        string path = state.PathOf(uri);
        string text = state.Files.Unsaved.GetValueOrDefault(path) ?? throw new RefusalException($"{uri} is not open.");
        foreach (JsonElement change in request.Get("contentChanges").EnumerateArray())
            text = Apply(change, new SourceFile(path, text));
        int version = request.Get("textDocument", "version").GetInt32();
        return new EditorState(state.Files.With(path, text), state.Open.SetItem(path, (uri, version)));
    }

    /// <summary>A change without a range replaces the whole text.</summary>
    private static string Apply(JsonElement change, SourceFile file)
    {
        if (change.Find("range") is not { } range)
            return change.Text("text");
        ReadOnlySpan<char> before = file.Text.AsSpan(0, range.Offset(file, "start"));
        ReadOnlySpan<char> after = file.Text.AsSpan(range.Offset(file, "end"));
        return string.Concat(before, change.Text("text"), after);
    }
}
