using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace HydroDsl.Tests.Studies;

/// <summary>The same case gives the same bytes, whatever the threads, and whether or not the run was broken.</summary>
public sealed class RepeatabilityTests : IDisposable
{
    private const string Rivers = """
        param iterations = 12
        param load = 300 MW
        param seed = 1
        param stages = 5
        horizon { stages = stages; step = 200 h; block Peak { share = 25 % }; block Base { share = 75 % } }
        area Grid { load = load * by_block([1.3, 0.9]); deficit { cost = 900 $/MWh } }
        for k in 1 .. 8 { thermal T[k] { power <= 20 MW; cost = k * k * 5 $/MWh } }
        for k in 1 .. 5 {
          hydro H[k] {
            storage <= k * 60 hm3; initial = 50 %; final >= 30 %
            turbine <= (60 + 30 * k) * 1 m3/s; productivity = (0.8 - 0.12 * k) * 1 MW/(m3/s)
          }
        }
        cascade River { H[1] -> H[2] -> H[5]; H[3] -> H[4] -> H[5] }
        scenarios Many: independent {
          for o in 1 .. 12 {
            outcome O[o] { for k in 1 .. 5 { H[k].inflow = cycle([mod(o * k * 37 + t * 11, 53) for t in 1 .. 7] m3/s) } }
          }
        }
        scenarios Few: markov {
          for o in 1 .. 3 {
            state S[o] {
              transition { to = S[mod(o, 3) + 1]; probability = 40 % }
              for k in 1 .. 5 { H[k].inflow = cycle([mod(o * k * 37 + t * 11, 53) for t in 1 .. 7] m3/s) }
            }
          }
        }
        study sampled: sddp { scenarios = Many; iterations = iterations; forward_paths = 3; simulations = 70; seed = seed }
        study chain: sddp {
          scenarios = Few; iterations = iterations; forward_paths = 3; simulations = 20; risk = cvar(tail = 30 %, weight = 40 %)
        }
        study nested: ddp { scenarios = Few; iterations = iterations; gap = 0 % }
        """;

    private readonly Sandbox sandbox = new();
    private readonly string path;

    public RepeatabilityTests() => path = sandbox.Write("case.hydro", Rivers);

    public static TheoryData<string, string> Runs =>
        new()
        {
            { "sampled", "auto" },
            { "sampled", "highs" },
            { "chain", "auto" },
            { "nested", "auto" },
            { "nested", "highs" },
        };

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Runs))]
    public void Results_do_not_depend_on_the_threads(string study, string solver)
    {
        string Run(int threads) => sandbox.RunFile(path, "--study", study, "--solver", solver, "--threads", $"{threads}").Folder;
        string one = Run(1);

        AssertSameResults(one, Run(2));
        AssertSameResults(one, Run(5));
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void Resuming_with_more_iterations_ends_as_one_longer_run(string study, string solver)
    {
        string[] options = ["--study", study, "--solver", solver];
        Assert.Contains("starts afresh", Hydro([.. options, "--set", "iterations=2", "--resume"]).Error, StringComparison.Ordinal);
        Assert.Contains("Resuming", Hydro([.. options, "--resume"]).Error, StringComparison.Ordinal);

        AssertSameResults(sandbox.RunFile(path, options).Folder, sandbox.PathOf("out"));
    }

    [Theory]
    [InlineData("KILL", 137)]
    [InlineData("TERM", 130)]
    public async Task After_a_signal_resuming_ends_on_exactly_the_unbroken_result(string signal, int exitCode)
    {
        // The run cannot finish by itself, and its number of iterations is no part of a checkpoint.
        string[] longer = ["--set", "stages=30"];
        string tool = Path.Combine(AppContext.BaseDirectory, "hydro.dll");
        string[] options = ["--out", sandbox.PathOf("out"), "--threads", "1", .. longer, "--set", "iterations=1e7"];
        var start = new ProcessStartInfo("dotnet", [tool, "run", path, .. options])
        {
            RedirectStandardError = true,
            RedirectStandardOutput = true,
            Environment = { ["HYDRO_CACHE"] = sandbox.PathOf("cache") },
        };
        using (Process process = Process.Start(start)!)
        {
            while (!File.Exists(sandbox.PathOf("out/checkpoint")) && !process.HasExited)
                await Task.Delay(20);
            if (OperatingSystem.IsWindows())
                process.Kill();
            else
                await Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]).WaitForExitAsync();
            await process.WaitForExitAsync();
            Assert.True(OperatingSystem.IsWindows() || process.ExitCode == exitCode, await process.StandardError.ReadToEndAsync());
        }
        if (signal == "TERM" && !OperatingSystem.IsWindows())
        {
            Assert.Equal("interrupted", new RunResult(sandbox.PathOf("out")).Status);
            Assert.True(File.Exists(sandbox.PathOf("out/policy.partial.json")));
        }

        // A crash in the middle of a save leaves more in the journal than the head vouches for.
        await File.AppendAllTextAsync(Assert.Single(Directory.GetFiles(sandbox.PathOf("out"), "checkpoint.cuts*")), "torn");
        Assert.Equal(0, Hydro([.. longer, "--set", "iterations=8", "--resume"]).ExitCode);
        string[] rest = [.. longer, "--set", $"iterations={new RunResult(sandbox.PathOf("out")).Number("iterations") + 5}"];
        Assert.Equal(0, Hydro([.. rest, "--resume"]).ExitCode);

        AssertSameResults(sandbox.RunFile(path, rest).Folder, sandbox.PathOf("out"));
    }

    [Theory]
    [InlineData("load=301 MW", null, "the case has changed")]
    [InlineData("seed=2", null, "seed = 1")]
    [InlineData("seed=1", "checkpoint", "it is damaged")]
    [InlineData("seed=1", "checkpoint.cuts0", "checkpoint.cuts0 is damaged")]
    public void A_changed_case_or_a_damaged_checkpoint_is_refused_and_left_untouched(string setting, string? damaged, string reason)
    {
        Assert.Equal(0, Hydro([]).ExitCode);
        if (damaged is not null)
        {
            byte[] bytes = File.ReadAllBytes(sandbox.PathOf($"out/{damaged}"));
            bytes[bytes.Length / 2] ^= 1;
            File.WriteAllBytes(sandbox.PathOf($"out/{damaged}"), bytes);
        }
        Dictionary<string, byte[]> Files() => Directory.GetFiles(sandbox.PathOf("out")).ToDictionary(file => file, File.ReadAllBytes);
        Dictionary<string, byte[]> before = Files();

        CommandResult result = Hydro(["--set", setting, "--resume"]);

        Assert.Equal(4, result.ExitCode);
        Assert.Contains(reason, result.Error, StringComparison.Ordinal);
        Assert.Equal(before, Files());
    }

    private static void AssertSameResults(string expected, string actual)
    {
        static string Summary(string folder)
        {
            JsonObject summary = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "summary.json")))!.AsObject();
            summary.Remove("seconds");
            return summary.ToJsonString();
        }

        Assert.Equal(Summary(expected), Summary(actual));
        foreach (JsonElement name in new RunResult(expected).Summary.GetProperty("files").EnumerateArray())
        {
            byte[] BytesIn(string folder) => File.ReadAllBytes(Path.Combine(folder, name.GetString()!));
            Assert.True(BytesIn(expected).AsSpan().SequenceEqual(BytesIn(actual)), $"{name} differs.");
        }
    }

    private CommandResult Hydro(string[] options) => sandbox.Hydro(["run", path, "--out", sandbox.PathOf("out"), .. options]);
}
