using System.Text.Json;
using HydroDsl.Cli;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Tests.Editor;

public sealed class ProtocolTests : IDisposable
{
    private const string Main = """
        import "rede elétrica/grid #1.hydro"
        horizon { stages = 2; step = 1 h }
        for p in csv("plants.csv", PMAX as MW) {
          thermal T[p.NAME] { at = Grid; power <= p.PMAX; cost = max(1, 2) * 1 $/MWh }
        }
        study s: dispatch {}

        """;

    private const string Grid = "/* 🌊 */ area Grid { load = 5 MW }\r\n";

    private readonly Sandbox sandbox = new();
    private readonly string main;
    private readonly string grid;
    private readonly string table;

    public ProtocolTests()
    {
        main = sandbox.Write("São José/case.hydro", Main);
        grid = sandbox.Write("São José/rede elétrica/grid #1.hydro", Grid);
        table = sandbox.Write("São José/plants.csv", "NAME,PMAX\na,10\n");
    }

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void Diagnostics_follow_unsaved_edits_across_imports_and_tables()
    {
        using var client = new LspClient();
        Assert.Equal(-32002, client.Refusal("textDocument/hover", At(LspClient.UriOf(main), 0, 0)).GetProperty("code").GetInt32());
        client.Initialize(sandbox.Folder);

        // Alone, this file would lack a horizon. The wave is two UTF-16 units.
        string imported = client.Open(grid, Grid);
        client.Diagnostics(imported, 0);
        client.Change(imported, new { range = Range(0, 21, 25), text = "lod" }, new { range = Range(0, 27, 28), text = "6" });
        JsonElement slip = client.Diagnostics(imported, 1)[0];
        Assert.Equal(("HY4002", "0:21-0:24"), (slip.GetProperty("code").GetString(), Show(slip.GetProperty("range"))));
        var atSlip = new
        {
            textDocument = new { uri = imported },
            range = Range(0, 22, 22),
            context = new { },
        };
        JsonElement fix = client.Ask("textDocument/codeAction", atSlip)[0];
        Assert.Equal("load", fix.GetProperty("edit").GetProperty("changes").GetProperty(imported)[0].GetProperty("newText").GetString());

        client.Change(imported, new { text = "area Net {}" });
        Assert.Contains(
            "'Grid' is not declared",
            client.Diagnostics(LspClient.UriOf(main), 1)[0].GetProperty("message").GetString(),
            StringComparison.Ordinal
        );
        client.Change(imported, new { text = Grid });
        client.Diagnostics(LspClient.UriOf(main), 0);

        string plants = client.Open(table, "NAME,PMAX\na,\n");
        Assert.Contains(
            "line 2, column 2",
            client.Diagnostics(LspClient.UriOf(main), 1)[0].GetProperty("message").GetString(),
            StringComparison.Ordinal
        );
        client.Notify("textDocument/didClose", new { textDocument = new { uri = plants } });
        client.Diagnostics(LspClient.UriOf(main), 0);

        File.Delete(table);
        client.Notify("workspace/didChangeWatchedFiles", new { changes = new[] { new { uri = plants, type = 3 } } });
        Assert.Equal("HY3001", client.Diagnostics(LspClient.UriOf(main), 1)[0].GetProperty("code").GetString());

        Assert.Equal(JsonValueKind.Null, client.Ask("shutdown", null).ValueKind);
        Assert.Equal(0, client.Exit());
    }

    [Fact]
    public void Every_request_is_answered_in_the_protocols_form()
    {
        using var client = new LspClient();
        JsonElement capabilities = client.Initialize(sandbox.Folder).GetProperty("capabilities");
        JsonElement legend = capabilities.GetProperty("semanticTokensProvider").GetProperty("legend").GetProperty("tokenTypes");
        string uri = client.Open(main, Main);
        string imported = LspClient.UriOf(grid);
        var whole = new { textDocument = new { uri } };
        JsonElement[] List(string method, object request) => [.. client.Ask(method, request).EnumerateArray()];
        JsonElement[] CompletionsAt(int line, int character) =>
            [.. client.Ask("textDocument/completion", At(uri, line, character)).GetProperty("items").EnumerateArray()];

        JsonElement unit = CompletionsAt(3, 72).Single(item => item.GetProperty("label").GetString() == "$/MWh");
        Assert.Equal("3:71-3:76", Show(unit.GetProperty("textEdit").GetProperty("range")));
        Assert.Contains(CompletionsAt(6, 0), item => item.GetProperty("insertTextFormat").GetInt32() == 2);
        JsonElement hover = client.Ask("textDocument/hover", At(uri, 3, 45)).GetProperty("contents");
        Assert.Contains("10 MW", hover.GetProperty("value").GetString(), StringComparison.Ordinal);
        JsonElement signature = client.Ask("textDocument/signatureHelp", At(uri, 3, 64));
        Assert.Equal(1, signature.GetProperty("activeParameter").GetInt32());
        Assert.Equal("[4,5]", $"{signature.GetProperty("signatures")[0].GetProperty("parameters")[0].GetProperty("label")}");

        JsonElement definition = client.Ask("textDocument/definition", At(uri, 3, 28))[0];
        Assert.Equal((imported, "0:14-0:18"), (definition.GetProperty("uri").GetString(), Show(definition.GetProperty("range"))));
        var position = new { line = 3, character = 28 };
        Assert.Single(
            List(
                "textDocument/references",
                new
                {
                    whole.textDocument,
                    position,
                    context = new { includeDeclaration = false },
                }
            )
        );
        Assert.Equal(3, client.Ask("textDocument/documentHighlight", At(uri, 2, 4)).GetArrayLength());
        Assert.Equal("3:27-3:31", Show(client.Ask("textDocument/prepareRename", At(uri, 3, 28))));
        var renaming = new
        {
            whole.textDocument,
            position,
            newName = "Rede",
        };
        JsonElement changes = client.Ask("textDocument/rename", renaming).GetProperty("changes");
        Assert.Equal("3:27-3:31", Show(changes.GetProperty(uri)[0].GetProperty("range")));
        Assert.Equal("0:14-0:18", Show(changes.GetProperty(imported)[0].GetProperty("range")));
        Assert.Equal(-32803, client.Refusal("textDocument/prepareRename", At(uri, 3, 3)).GetProperty("code").GetInt32());

        JsonElement[] symbols = List("textDocument/documentSymbol", whole);
        Assert.Equal(["horizon", "T[p.NAME]", "s"], symbols.Select(symbol => symbol.GetProperty("name").GetString()));
        JsonElement found = Assert.Single(List("workspace/symbol", new { query = "grd" }));
        Assert.Equal(imported, found.GetProperty("location").GetProperty("uri").GetString());
        Assert.Equal("""[{"startLine":2,"endLine":3}]""", $"{client.Ask("textDocument/foldingRange", whole)}");
        JsonElement[] links = List("textDocument/documentLink", whole);
        Assert.Equal([imported, LspClient.UriOf(table)], links.Select(link => link.GetProperty("target").GetString()));
        JsonElement data = client.Ask("textDocument/semanticTokens/full", whole).GetProperty("data");
        int[][] tokens = [.. data.EnumerateArray().Select(number => number.GetInt32()).Chunk(5)];
        Assert.Equal(
            ["1 0 7 keyword", "0 10 6 property", "0 9 1 number", "0 3 4 property", "0 7 1 number", "0 2 1 type"],
            tokens[4..10].Select(t => $"{t[0]} {t[1]} {t[2]} {legend[t[3]]}")
        );
        JsonElement study = Assert.Single(List("hydro/studies", new { textDocument = new { uri = imported } }));
        Assert.Equal(main, study.GetProperty("file").GetString());

        Assert.Equal(0, client.Ask("textDocument/formatting", whole).GetArrayLength());
        client.Change(uri, new { text = "let  x=1" });
        Assert.Equal("let x = 1\n", client.Ask("textDocument/formatting", whole)[0].GetProperty("newText").GetString());
        Assert.Equal(-32601, client.Refusal("textDocument/unheardOf", whole).GetProperty("code").GetInt32());
        Assert.Equal(1, client.Exit());
    }

    [Fact]
    public void A_request_can_be_cancelled_while_others_are_answered()
    {
        using var release = new ManualResetEventSlim();
        using var client = new LspClient(new Tables(() => release.Wait()));
        client.Initialize(sandbox.Folder);
        string uri = client.Open(main, Main);

        int stuck = client.Start("textDocument/hover", At(uri, 3, 45));
        Assert.Equal(3, client.Ask("textDocument/documentSymbol", new { textDocument = new { uri } }).GetArrayLength());
        client.Notify("$/cancelRequest", new { id = stuck });
        Assert.Equal(-32800, client.Reply(stuck).GetProperty("error").GetProperty("code").GetInt32());
        release.Set();
        client.Diagnostics(uri, 0);
    }

    [Fact]
    public void An_internal_failure_is_one_diagnostic_and_the_server_goes_on()
    {
        using var client = new LspClient(new Tables(() => throw new InvalidCastException("planted")));
        client.Initialize(sandbox.Folder);
        string uri = client.Open(main, Main);

        JsonElement failure = client.Diagnostics(uri, 1)[0];
        Assert.Equal("HY5999", failure.GetProperty("code").GetString());
        Assert.Contains("planted", failure.GetProperty("message").GetString(), StringComparison.Ordinal);
        Assert.Equal(-32603, client.Refusal("textDocument/hover", At(uri, 3, 45)).GetProperty("code").GetInt32());
        client.Change(uri, new { text = "horizon { stages = 2; step = 1 h }\narea A {}\nstudy s: dispatch {}" });
        client.Diagnostics(uri, 0);
    }

    private static object At(string uri, int line, int character) => new { textDocument = new { uri }, position = new { line, character } };

    private static object Range(int line, int from, int to) =>
        new { start = new { line, character = from }, end = new { line, character = to } };

    private static string Show(JsonElement range) =>
        string.Join('-', range.EnumerateObject().Select(end => $"{end.Value.GetProperty("line")}:{end.Value.GetProperty("character")}"));

    /// <summary>The disk, with something done before each table is read.</summary>
    private sealed class Tables(Action before) : IFileSystem
    {
        public string Identify(string path) => new DiskFileSystem().Identify(path);

        public byte[] Read(string path, int maxBytes)
        {
            if (path.EndsWith(".csv", StringComparison.Ordinal))
                before();
            return new DiskFileSystem().Read(path, maxBytes);
        }
    }
}
