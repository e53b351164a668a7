using System.Text;
using System.Text.Json;
using HydroDsl.Cli;
using HydroDsl.Cli.Shell;

namespace HydroDsl.Tests.Editor;

/// <summary>What the server sends to a client that announces nothing, and to one that announces each thing.</summary>
public sealed class CapabilityTests : IDisposable
{
    private const string Main = """
        import "grid.hydro"
        // One comment
        // of two lines.
        horizon { stages = 2; step = 1 h }
        area Town {
          lod = max(1, 2) * 1 MW
          deficit { cost = 1 $/MWh }
        }
        thermal Gas { at = Grid; cost = 1 $/MWh }
        study s: dispatch {}

        """;

    private readonly Sandbox sandbox = new();
    private readonly LspClient client = new(new DiskFileSystem());
    private string uri = "";

    public void Dispose()
    {
        client.Dispose();
        sandbox.Dispose();
    }

    [Fact]
    public void A_client_that_announces_nothing_gets_the_protocols_first_forms()
    {
        JsonElement server = Start("{}");
        Assert.True(server.GetProperty("renameProvider").GetBoolean());
        Assert.False(server.GetProperty("codeActionProvider").GetBoolean());
        Assert.False(client.Heard("textDocument/publishDiagnostics").GetProperty("params").TryGetProperty("version", out _));

        Assert.Equal(JsonValueKind.String, Ask("hover", 5, 9).GetProperty("contents").ValueKind);
        JsonElement signature = Ask("signatureHelp", 5, 13).GetProperty("signatures")[0];
        Assert.Equal("a", signature.GetProperty("parameters")[0].GetProperty("label").GetString());
        Assert.Equal(JsonValueKind.String, signature.GetProperty("documentation").ValueKind);
        Assert.All(Items(Ask("completion", 5, 8)).Concat(Items(Ask("completion", 10, 0))), item =>
        {
            Assert.InRange(item.GetProperty("kind").GetInt32(), 1, 18);
            Assert.Equal(1, item.GetProperty("insertTextFormat").GetInt32());
            Assert.False(
                item.TryGetProperty("documentation", out JsonElement help) && help.GetString()!.Contains('`', StringComparison.Ordinal)
            );
        });

        JsonElement deficit = Ask("documentSymbol").EnumerateArray().Single(symbol => symbol.GetProperty("name").GetString() == "deficit");
        Assert.Equal("Town", deficit.GetProperty("containerName").GetString());
        Assert.Equal(uri, deficit.GetProperty("location").GetProperty("uri").GetString());
        Assert.InRange(deficit.GetProperty("kind").GetInt32(), 1, 18);
        Assert.InRange(client.Ask("workspace/symbol", new { query = "Town" })[0].GetProperty("kind").GetInt32(), 1, 18);
        Assert.Equal(0, Fixes(new { }).GetArrayLength());
    }

    [Theory]
    [InlineData("\"plaintext\", \"markdown\"", "plaintext")]
    [InlineData("\"html\", \"markdown\", \"plaintext\"", "markdown")]
    public void Help_comes_in_the_clients_first_format(string formats, string kind)
    {
        Start(
            $$"""
            { "textDocument": {
              "hover": { "contentFormat": [{{formats}}] },
              "completion": { "completionItem": { "documentationFormat": [{{formats}}] } },
              "signatureHelp": { "signatureInformation": { "documentationFormat": [{{formats}}] } } } }
            """
        );
        JsonElement hover = Ask("hover", 5, 9).GetProperty("contents");
        Assert.StartsWith(
            kind == "markdown" ? "```hydro\nmax(a" : "max(a",
            hover.GetProperty("value").GetString(),
            StringComparison.Ordinal
        );
        JsonElement[] others =
        [
            Ask("signatureHelp", 5, 13).GetProperty("signatures")[0].GetProperty("documentation"),
            Items(Ask("completion", 10, 0))[0].GetProperty("documentation"),
        ];
        Assert.All([hover, .. others], help => Assert.Equal(kind, help.GetProperty("kind").GetString()));
    }

    [Fact]
    public void Kinds_folds_and_tokens_keep_within_what_the_client_names()
    {
        JsonElement legend = Start(
                """
                { "workspace": { "symbol": { "symbolKind": { "valueSet": [5, 19] } } },
                  "textDocument": {
                    "foldingRange": { "rangeLimit": 1 },
                    "semanticTokens": { "tokenTypes": ["function", "macro"], "tokenModifiers": ["defaultLibrary"] } } }
                """
            )
            .GetProperty("semanticTokensProvider")
            .GetProperty("legend");
        Assert.Equal(19, client.Ask("workspace/symbol", new { query = "Town" })[0].GetProperty("kind").GetInt32());
        Assert.Equal("""[{"startLine":4,"endLine":6}]""", $"{Ask("foldingRange")}");
        Assert.Equal("""{"tokenTypes":["function"],"tokenModifiers":["defaultLibrary"]}""", $"{legend}");
        Assert.Equal("[5,8,3,0,1]", $"{Ask("semanticTokens/full").GetProperty("data")}");
        Assert.Equal("[5,8,3,0,1]", $"{TokensIn(5)}");
        Assert.Equal("[]", $"{TokensIn(6)}");

        JsonElement TokensIn(int line) =>
            client.Ask("textDocument/semanticTokens/range", new { textDocument = new { uri }, range = Line(line) }).GetProperty("data");
    }

    [Theory]
    [InlineData(null, 1)]
    [InlineData("quickfix", 1)]
    [InlineData("", 1)]
    [InlineData("source.organizeImports", 0)]
    [InlineData("quickfix.other", 0)]
    public void Fixes_are_offered_only_if_their_kind_is_asked_for(string? kind, int count)
    {
        Start("""{ "textDocument": { "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } } } }""");
        Assert.Equal(count, Fixes(new { only = kind is null ? null : new[] { "refactor", kind } }).GetArrayLength());
    }

    [Fact]
    public void Without_code_actions_a_fix_is_a_command_that_has_the_client_apply_it()
    {
        JsonElement commands = Start("""{ "workspace": { "applyEdit": true } }""")
            .GetProperty("executeCommandProvider")
            .GetProperty("commands");
        JsonElement fix = Fixes(new { })[0];
        Assert.Equal(commands[0].GetString(), fix.GetProperty("command").GetString());

        int running = client.Start("workspace/executeCommand", fix);
        JsonElement edit = client.Serve("workspace/applyEdit", new { applied = true }).GetProperty("edit");
        Assert.Equal("load", edit.GetProperty("changes").GetProperty(uri)[0].GetProperty("newText").GetString());
        Assert.True(client.Reply(running).TryGetProperty("result", out _));

        client.Change(uri, new { text = "\n" + Main });
        Assert.Contains(
            "has changed",
            client.Refusal("workspace/executeCommand", fix).GetProperty("message").GetString(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Edits_carry_the_version_of_each_file()
    {
        Start("""{ "workspace": { "workspaceEdit": { "documentChanges": true } } }""");
        JsonElement edit = client.Ask(
            "textDocument/rename",
            new
            {
                textDocument = new { uri },
                position = new { line = 8, character = 20 },
                newName = "Net",
            }
        );
        Assert.Equal(
            ["case.hydro 1", "grid.hydro null"],
            edit.GetProperty("documentChanges")
                .EnumerateArray()
                .Select(change => change.GetProperty("textDocument"))
                .Select(file => $"{Path.GetFileName(file.GetProperty("uri").GetString())} {file.GetProperty("version").GetRawText()}")
                .Order()
        );
    }

    [Theory]
    [InlineData("area Grid {}", "grid.hydro", 0)]
    [InlineData("let x = 2 * csv(\"t.csv\")[2].P", "t.csv", 2)]
    public void A_diagnostic_links_to_the_other_place_that_it_names(string statement, string file, int line)
    {
        sandbox.Write("t.csv", "n,P\nA,1\nB,\n");
        string text = Main.Replace("lod", "load", StringComparison.Ordinal) + statement;
        Start("""{ "textDocument": { "publishDiagnostics": { "relatedInformation": true } } }""", text);
        JsonElement place = client.Diagnostics(uri, 1)[0].GetProperty("relatedInformation")[0].GetProperty("location");
        Assert.Equal(LspClient.UriOf(sandbox.PathOf(file)), place.GetProperty("uri").GetString());
        Assert.Equal(line, place.GetProperty("range").GetProperty("start").GetProperty("line").GetInt32());
    }

    [Fact]
    public void Files_are_watched_and_folders_come_and_go()
    {
        Start("""{ "workspace": { "workspaceFolders": true, "didChangeWatchedFiles": { "dynamicRegistration": true } } }""");
        JsonElement registration = client.Serve("client/registerCapability", null).GetProperty("registrations")[0];
        Assert.Equal("workspace/didChangeWatchedFiles", registration.GetProperty("method").GetString());

        string far = sandbox.Write("more/far.hydro", "let distant = 1");
        object[] folder = [new { uri = LspClient.UriOf(Path.GetDirectoryName(far)!) }];
        object[] none = [];
        client.Notify("workspace/didChangeWorkspaceFolders", new { @event = new { added = folder, removed = none } });
        Assert.Equal(1, client.Ask("workspace/symbol", new { query = "distant" }).GetArrayLength());
        client.Notify("workspace/didChangeWorkspaceFolders", new { @event = new { added = none, removed = folder } });
        Assert.Equal(0, client.Ask("workspace/symbol", new { query = "distant" }).GetArrayLength());
    }

    [Fact]
    public void A_shutdown_comes_once_and_after_the_start()
    {
        Assert.Equal(-32002, client.Refusal("shutdown", null).GetProperty("code").GetInt32());
        Start("{}");
        client.Ask("shutdown", null);
        Assert.Equal(-32600, client.Refusal("shutdown", null).GetProperty("code").GetInt32());
    }

    [Theory]
    [InlineData("windows-1250", 1250, true)]
    [InlineData("windows-1250", 1252, true)]
    [InlineData("windows-1250", 28591, true)]
    [InlineData("windows-1250", 65001, false)]
    [InlineData("utf-16", 1200, true)]
    public void An_open_table_keeps_its_encoding_however_the_editor_shows_it(string encoding, int shownAs, bool canBeEdited)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        byte[] table = Encoding.GetEncoding(encoding).GetBytes("# Łódź\nn,Łódź [MW]\nA,4\n");
        File.WriteAllBytes(sandbox.PathOf("t.csv"), table);
        Start("{}", $"let x = csv(\"t.csv\", encoding = \"{encoding}\").Łódź\nlet y = x");
        string shown = Encoding.GetEncoding(shownAs).GetString(table);
        string opened = client.Open(sandbox.PathOf("t.csv"), shown);
        Assert.Contains("[4 MW]", $"{Ask("hover", 1, 8).GetProperty("contents")}", StringComparison.Ordinal);
        JsonElement header = Ask("definition", 0, 37 + encoding.Length)[0].GetProperty("range").GetProperty("start");
        Assert.Equal("""{"line":1,"character":2}""", $"{header}");
        if (!canBeEdited)
            return;
        client.Change(opened, new { text = shown.Replace('4', '7') });
        Assert.Contains("[7 MW]", $"{Ask("hover", 1, 8).GetProperty("contents")}", StringComparison.Ordinal);
    }

    private static JsonElement[] Items(JsonElement list) => [.. list.GetProperty("items").EnumerateArray()];

    private static object Line(int line) => new { start = new { line, character = 0 }, end = new { line = line + 1, character = 0 } };

    private JsonElement Start(string capabilities, string text = Main)
    {
        sandbox.Write("grid.hydro", "area Grid {}\n");
        JsonElement server = client.Initialize(sandbox.Folder, capabilities).GetProperty("capabilities");
        uri = client.Open(sandbox.Write("case.hydro", text), text);
        return server;
    }

    private JsonElement Ask(string request, int line = 0, int character = 0) =>
        client.Ask($"textDocument/{request}", new { textDocument = new { uri }, position = new { line, character } });

    private JsonElement Fixes(object context) =>
        client.Ask(
            "textDocument/codeAction",
            new
            {
                textDocument = new { uri },
                range = Line(5),
                context,
            }
        );
}
