using System.Diagnostics;
using System.IO.Pipelines;
using System.Text;
using System.Text.Json;
using HydroDsl.Compiler.Sources;
using HydroDsl.Lsp;

namespace HydroDsl.Tests.Editor;

/// <summary>An editor's side of the protocol. It frames messages itself, and shares no code with the server.</summary>
internal sealed class LspClient : IDisposable
{
    private const string UsualCapabilities = """
        { "textDocument": {
            "completion": { "completionItem": { "snippetSupport": true } },
            "hover": { "contentFormat": ["markdown"] },
            "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
            "publishDiagnostics": { "versionSupport": true },
            "rename": { "prepareSupport": true }
        } }
        """;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Stream toServer;
    private readonly Stream fromServer;
    private readonly Process? process;
    private readonly List<JsonElement> unread = [];
    private readonly Dictionary<string, int> versions = [];
    private int requests;

    /// <summary>Starts the program, and talks through its standard input and output.</summary>
    public LspClient()
    {
        process = Process.Start(new ProcessStartInfo(Program, "lsp") { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        toServer = process.StandardInput.BaseStream;
        fromServer = process.StandardOutput.BaseStream;
    }

    /// <summary>Runs the server in this process, on other files than the disk's.</summary>
    public LspClient(IFileSystem files)
    {
        var input = new Pipe();
        var output = new Pipe();
        toServer = input.Writer.AsStream();
        fromServer = output.Reader.AsStream();
        _ = Task.Run(() => LanguageServer.RunAsync(input.Reader.AsStream(), output.Writer.AsStream(), files, TextWriter.Null, "0"));
    }

    public static string Program => Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "hydro.exe" : "hydro");

    public static string UriOf(string path) => new Uri(path).AbsoluteUri;

    public JsonElement Initialize(string folder, string capabilities = UsualCapabilities)
    {
        JsonElement result = Ask(
            "initialize",
            new { rootUri = UriOf(folder), capabilities = JsonSerializer.Deserialize<JsonElement>(capabilities) }
        );
        Notify("initialized", new { });
        return result;
    }

    public string Open(string path, string text)
    {
        string uri = UriOf(path);
        versions[uri] = 1;
        var textDocument = new
        {
            uri,
            languageId = Path.GetExtension(path)[1..],
            version = versions[uri],
            text,
        };
        Notify("textDocument/didOpen", new { textDocument });
        return uri;
    }

    public void Change(string uri, params object[] contentChanges)
    {
        versions[uri]++;
        Notify("textDocument/didChange", new { textDocument = new { uri, version = versions[uri] }, contentChanges });
    }

    public void Notify(string method, object? @params) => Send(Message(method, @params));

    /// <summary>Sends a request, and returns its id.</summary>
    public int Start(string method, object? @params)
    {
        requests++;
        Dictionary<string, object> message = Message(method, @params);
        message["id"] = requests;
        Send(message);
        return requests;
    }

    public JsonElement Reply(int id) => Await(message => Property(message, "id")?.GetInt32() == id && Property(message, "method") is null);

    public JsonElement Ask(string method, object? @params)
    {
        JsonElement reply = Reply(Start(method, @params));
        return Property(reply, "result") ?? throw new InvalidOperationException($"{reply}");
    }

    public JsonElement Heard(string method) => Await(message => Property(message, "method")?.GetString() == method);

    /// <summary>Waits for a request of the server's, answers it, and returns its parameters.</summary>
    public JsonElement Serve(string method, object? result)
    {
        JsonElement request = Heard(method);
        Send(
            new
            {
                jsonrpc = "2.0",
                id = request.GetProperty("id"),
                result,
            }
        );
        return request.GetProperty("params");
    }

    public JsonElement Refusal(string method, object? @params) => Reply(Start(method, @params)).GetProperty("error");

    /// <summary>Waits until a file's latest version is said to have so many diagnostics.</summary>
    public JsonElement[] Diagnostics(string uri, int count)
    {
        static JsonElement? Parameter(JsonElement message, string name) => Property(Property(message, "params"), name);
        bool IsAboutFile(JsonElement message) => Parameter(message, "uri")?.GetString() == uri;
        bool HasCount(JsonElement message) => Parameter(message, "diagnostics")?.GetArrayLength() == count;
        bool IsLatest(JsonElement message) => Parameter(message, "version") is not { } version || version.GetInt32() == versions[uri];

        JsonElement found = Await(message => IsAboutFile(message) && HasCount(message) && IsLatest(message));
        unread.RemoveAll(IsAboutFile);
        return [.. found.GetProperty("params").GetProperty("diagnostics").EnumerateArray()];
    }

    public int Exit()
    {
        Notify("exit", null);
        Assert.True(process!.WaitForExit(Patience));
        return process.ExitCode;
    }

    public void Dispose()
    {
        toServer.Dispose();
        if (process?.WaitForExit(Patience) == false)
            process.Kill();
        process?.Dispose();
    }

    private static JsonElement? Property(JsonElement? owner, string name) =>
        owner is { } json && json.TryGetProperty(name, out JsonElement value) ? value : null;

    private static Dictionary<string, object> Message(string method, object? @params)
    {
        Dictionary<string, object> message = new() { ["jsonrpc"] = "2.0", ["method"] = method };
        if (@params is not null)
            message["params"] = @params;
        return message;
    }

    private void Send(object message)
    {
        byte[] body = JsonSerializer.SerializeToUtf8Bytes(message);
        toServer.Write([.. Encoding.ASCII.GetBytes($"Content-Length: {body.Length}\r\n\r\n"), .. body]);
        toServer.Flush();
    }

    private JsonElement Await(Predicate<JsonElement> wanted)
    {
        while (!unread.Exists(wanted))
        {
            Task<JsonElement> next = Task.Factory.StartNew(
                Read,
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            Assert.True(next.Wait(Patience), $"The server said no more than: {string.Join('\n', unread)}");
            unread.Add(next.Result);
        }
        int index = unread.FindIndex(wanted);
        JsonElement message = unread[index];
        unread.RemoveAt(index);
        return message;
    }

    private JsonElement Read()
    {
        var header = new StringBuilder();
        while (header is not [.., '\r', '\n', '\r', '\n'])
        {
            int next = fromServer.ReadByte();
            if (next < 0)
                throw new EndOfStreamException("The server has ended.");
            header.Append((char)next);
        }
        Assert.StartsWith("Content-Length: ", header.ToString(), StringComparison.Ordinal);
        var body = new byte[int.Parse(header.ToString().Split(':', '\r')[1], null)];
        fromServer.ReadExactly(body);
        return JsonSerializer.Deserialize<JsonElement>(body);
    }
}
