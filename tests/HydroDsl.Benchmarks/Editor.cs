using System.Diagnostics;
using System.Text.Json;

namespace HydroDsl.Benchmarks;

/// <summary>The language server, from the editor's side of the pipe.</summary>
internal static class Editor
{
    private const int Edits = 1000;
    private const string Statement = "  availability = H17.initial + scale * 10 %";

    /// <summary>Types and erases one statement in the middle of a 5,000-line case, and asks for completion with each key.</summary>
    public static void Typing(Bench bench)
    {
        string uri = new Uri(Path.Combine(bench.Scratch, "large.hydro")).AbsoluteUri;
        List<string> lines = Case();
        int line = lines.IndexOf("thermal T125 {") + 1;
        lines.Insert(line, "");
        IEnumerable<double> startups = Enumerable.Range(0, 5).Select(_ => Ready(bench.Executable));
        Console.WriteLine($"Ready: {Percentile(startups, 50):F0} ms");

        using var server = new LspProcess(bench.Executable);
        Initialize(server);
        Open(server, uri, lines);

        List<double> diagnostics = [];
        List<double> completions = [];
        List<string> megabytes = [];
        int typed = 0;
        for (int version = 1; version <= Edits; version++)
        {
            long began = Stopwatch.GetTimestamp();
            typed = PressKey(server, uri, version, line, typed);
            server.Ask("textDocument/completion", new { textDocument = new { uri }, position = new { line, character = typed } });
            while (diagnostics.Count < version || completions.Count < version)
            {
                List<double> times = IsAnswer(server.Read()) ? completions : diagnostics;
                times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
            }
            if (version % 100 == 0)
                megabytes.Add($"{server.Megabytes:F0}");
        }
        Console.WriteLine($"From an edit to its diagnostics: {Spread(diagnostics)}");
        Console.WriteLine($"From an edit to its completion: {Spread(completions)}");
        Console.WriteLine($"Resident MB after each 100 of {Edits:N0} edits: {string.Join(", ", megabytes)}");
    }

    private static void Open(LspProcess server, string uri, List<string> lines)
    {
        long began = Stopwatch.GetTimestamp();
        var textDocument = new
        {
            uri,
            languageId = "hydro",
            version = 0,
            text = string.Join('\n', lines),
        };
        server.Notify("textDocument/didOpen", new { textDocument });
        JsonElement faults = server.Read().GetProperty("params").GetProperty("diagnostics");
        if (faults.GetArrayLength() > 0)
            throw new InvalidOperationException($"The case should be sound: {faults}");
        Console.WriteLine($"First diagnostics of {lines.Count:N0} lines: {Stopwatch.GetElapsedTime(began).TotalMilliseconds:F0} ms");
    }

    /// <summary>Types the statement's next character or, once it is whole, erases one until it is gone. Returns the line's length.</summary>
    private static int PressKey(LspProcess server, string uri, int version, int line, int length)
    {
        bool types = (version - 1) / Statement.Length % 2 == 0;
        var start = new { line, character = types ? length : length - 1 };
        var end = new { line, character = length };
        var change = new { range = new { start, end }, text = types ? $"{Statement[length]}" : "" };
        server.Notify("textDocument/didChange", new { textDocument = new { uri, version }, contentChanges = new[] { change } });
        return types ? length + 1 : length - 1;
    }

    /// <summary>Whether a message answers a request, rather than publishes diagnostics.</summary>
    private static bool IsAnswer(JsonElement message)
    {
        if (message.TryGetProperty("error", out _))
            throw new InvalidOperationException($"{message}");
        return message.TryGetProperty("result", out _);
    }

    private static double Percentile(IEnumerable<double> times, int percent)
    {
        double[] sorted = [.. times.Order()];
        return sorted[sorted.Length * percent / 100];
    }

    private static string Spread(List<double> times) =>
        $"median {Percentile(times, 50):F0} ms, 95th percentile {Percentile(times, 95):F0} ms, worst {times.Max():F0} ms; "
        + $"median of the first 20, {Percentile(times.Take(20), 50):F0} ms";

    private static double Ready(string hydro)
    {
        long began = Stopwatch.GetTimestamp();
        using var server = new LspProcess(hydro);
        Initialize(server);
        return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
    }

    private static void Initialize(LspProcess server)
    {
        var completion = new { completionItem = new { snippetSupport = true } };
        server.Ask("initialize", new { capabilities = new { textDocument = new { completion } } });
        server.Read().GetProperty("result");
        server.Notify("initialized", new { });
    }

    /// <summary>Ten areas, and 277 each of hydro and thermal plants, all written out, over 120 months.</summary>
    private static List<string> Case()
    {
        List<string> lines =
        [
            "param scale = 1.5",
            "horizon { start = 2027-01-01; stages = 120; step = 1 month }",
            "study plan: dispatch {}",
        ];
        lines.AddRange(Enumerable.Range(0, 10).Select(k => $"area A{k} {{ load = {4000 + k} MW; deficit {{ cost = 3000 $/MWh }} }}"));
        for (int k = 0; lines.Count < 4999; k++)
        {
            IEnumerable<int> inflows = Enumerable.Range(k, 12).Select(month => 100 + month * 37 % 200);
            lines.AddRange(
                $$"""
                hydro H{{k}} {
                  at = A{{k % 10}}
                  storage in {{100 + k}} .. {{2000 + k}} hm3
                  initial = 60 %
                  final >= 50 %
                  inflow = monthly([{{string.Join(", ", inflows)}}] m3/s) * scale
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
                """.Split('\n')
            );
        }
        return lines;
    }
}
