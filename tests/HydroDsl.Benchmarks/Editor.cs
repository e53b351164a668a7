using System.Diagnostics;
using System.Text.Json;

namespace HydroDsl.Benchmarks;

/// <summary>The language server, from the editor's side of the pipe.</summary>
internal static class Editor
{
    private const int Edits = 1000;

    /// <summary>Types and erases one statement in the middle of a 5,000-line case, and asks for completion with each key.</summary>
    public static void Typing(Bench bench)
    {
        string hydro = Environment.GetEnvironmentVariable("HYDRO") ?? Path.Combine(bench.Scratch, "hydro", "hydro");
        string uri = new Uri(Path.Combine(bench.Scratch, "large.hydro")).AbsoluteUri;
        List<string> lines = Case();
        int line = lines.IndexOf("thermal T125 {") + 1;
        lines.Insert(line, "");
        Console.WriteLine($"Ready: {Enumerable.Range(0, 5).Select(_ => Ready(hydro)).Order().ElementAt(2):F0} ms");

        using var server = new LspProcess(hydro);
        Initialize(server);
        long began = Stopwatch.GetTimestamp();
        server.Notify("textDocument/didOpen", new { textDocument = new { uri, languageId = "hydro", version = 0, text = string.Join('\n', lines) } });
        if (server.Read().GetProperty("params").GetProperty("diagnostics") is var faults && faults.GetArrayLength() > 0)
            throw new InvalidOperationException($"The case should be sound: {faults}");
        Console.WriteLine($"First diagnostics of {lines.Count:N0} lines: {Stopwatch.GetElapsedTime(began).TotalMilliseconds:F0} ms");

        const string Statement = "  availability = H17.initial + scale * 10 %";
        List<double> diagnostics = [], completions = [], memory = [];
        for (int version = 1, length = 0; version <= Edits; version++)
        {
            bool types = (version - 1) / Statement.Length % 2 == 0;
            var range = new { start = new { line, character = types ? length : length - 1 }, end = new { line, character = length } };
            began = Stopwatch.GetTimestamp();
            server.Notify("textDocument/didChange", new { textDocument = new { uri, version }, contentChanges = new[] { new { range, text = types ? $"{Statement[length]}" : "" } } });
            length += types ? 1 : -1;
            server.Ask("textDocument/completion", new { textDocument = new { uri }, position = new { line, character = length } });
            while (diagnostics.Count < version || completions.Count < version)
            {
                JsonElement message = server.Read();
                (message.TryGetProperty("result", out _) ? completions : message.TryGetProperty("params", out _) ? diagnostics : throw new InvalidOperationException($"{message}"))
                    .Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
            }
            if (version % 100 == 0)
                memory.Add(server.Megabytes);
        }
        Console.WriteLine($"From an edit to its diagnostics: {Spread(diagnostics)}");
        Console.WriteLine($"From an edit to its completion: {Spread(completions)}");
        Console.WriteLine($"Resident MB after each 100 of {Edits:N0} edits: {string.Join(", ", memory.Select(megabytes => $"{megabytes:F0}"))}");
    }

    private static string Spread(List<double> times) =>
        $"median {times.Order().ElementAt(times.Count / 2):F0} ms, 95th percentile {times.Order().ElementAt(times.Count * 95 / 100):F0} ms, worst {times.Max():F0} ms; median of the first 20, {times.Take(20).Order().ElementAt(10):F0} ms";

    private static double Ready(string hydro)
    {
        long began = Stopwatch.GetTimestamp();
        using var server = new LspProcess(hydro);
        Initialize(server);
        return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
    }

    private static void Initialize(LspProcess server)
    {
        server.Ask("initialize", new { capabilities = new { textDocument = new { completion = new { completionItem = new { snippetSupport = true } } } } });
        server.Read().GetProperty("result");
        server.Notify("initialized", new { });
    }

    /// <summary>Ten areas, and 277 each of hydro and thermal plants, all written out, over 120 months.</summary>
    private static List<string> Case()
    {
        List<string> lines = ["param scale = 1.5", "horizon { start = 2027-01-01; stages = 120; step = 1 month }", "study plan: dispatch {}"];
        lines.AddRange(Enumerable.Range(0, 10).Select(k => $"area A{k} {{ load = {4000 + k} MW; deficit {{ cost = 3000 $/MWh }} }}"));
        for (int k = 0; lines.Count < 4999; k++)
        {
            lines.AddRange($$"""
                hydro H{{k}} {
                  at = A{{k % 10}}
                  storage in {{100 + k}} .. {{2000 + k}} hm3
                  initial = 60 %
                  final >= 50 %
                  inflow = monthly([{{string.Join(", ", Enumerable.Range(k, 12).Select(month => 100 + month * 37 % 200))}}] m3/s) * scale
                  turbine <= {{300 + k}} m3/s
                  outflow >= 20 m3/s penalty 9000 $/hm3
                  forebay(v as hm3) as m = polynomial(v, [400, 0.02, -1e-6])
                  tailrace = 350 m
                  efficiency = 91 %
                }
                {{(k % 5 > 0 ? $"cascade R{k} {{ H{k - 1} -> H{k} }}" : "// The head of a river.")}}
                thermal T{{k}} {
                  at = A{{k % 10}}
                  power <= {{100 + k}} MW
                  cost = {{40 + k}} $/MWh * scale
                }
                """.Split('\n'));
        }
        return lines;
    }
}
