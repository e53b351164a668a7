using System.Diagnostics;
using System.Text.Json.Nodes;

namespace HydroDsl.Tests.Studies;

public sealed class MpiFactAttribute : FactAttribute
{
    public MpiFactAttribute() => Skip = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, "mpirun"))) ? null : "Needs Open MPI's mpirun.";
}

/// <summary>Jobs under the real mpirun, on this machine only.</summary>
public sealed class ClusterTests : IDisposable
{
    private const string Case = """
        param iterations = 12
        param load = 100 MW
        horizon Year { start = 2027-01-01; stages = 6; step = 1 day }
        horizon Days { start = 2027-01-01; stages = 2; step = 1 day }
        area Grid { load = load; deficit { cost = 500 $/MWh } }
        thermal Coal { power <= 30 MW; cost = 20 $/MWh }
        thermal Gas { power <= 35 MW; cost = 70 $/MWh }
        for k in 1 .. 2 { energy_reservoir Lake[k] { storage <= 2 GWh; initial = 50 %; if horizon.stages > 2 { final >= 55 % }; power <= 50 MW } }
        scenarios Rain: independent { for flow in [5, 18, 31, 44] { outcome Flow[flow] { for k in 1 .. 2 { Lake[k].inflow = (flow + k) * 1 MW } } } }
        study long: sddp { horizon = Year; scenarios = Rain; iterations = iterations; gap = 0.001 %; forward_paths = 5; simulations = 70 }
        study short: dispatch { horizon = Days; terminal = long }
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [MpiFact]
    public async Task One_two_and_three_ranks_give_the_bytes_of_a_run_without_mpi()
    {
        string file = sandbox.Write("case.hydro", Case);
        RunResult alone = sandbox.RunFile(file, "--study", "short");
        foreach (int ranks in (int[])[1, 2, 3])
        {
            var (code, output, error) = await Finish(Start(Ranks(ranks, "run", file, "--study", "short", "--json", "--out", sandbox.PathOf($"on{ranks}"), "--threads", $"{4 - ranks}")));
            Assert.True(code == 0, error);
            Assert.Equal(alone.Objective, (double)JsonNode.Parse(output)!["objective"]!);
            Assert.Single(error.Split('\n'), line => line.StartsWith("Running long", StringComparison.Ordinal));
            AssertSame(Path.Combine(alone.Folder, "long"), sandbox.PathOf($"on{ranks}/long"));
        }
    }

    [MpiFact]
    public async Task A_lost_rank_ends_the_job_and_any_number_of_ranks_resume_it()
    {
        string file = sandbox.Write("case.hydro", Case.Replace(" gap = 0.001 %;", "", StringComparison.Ordinal)), folder = sandbox.PathOf("out");

        // Each rank notes its own process before it becomes hydro.
        string[] noted = ["sh", "-c", $"echo $$ > '{sandbox.Folder}'/rank$OMPI_COMM_WORLD_RANK; exec \"$@\"", "sh"];
        Process job = Start(["-n", "2", .. noted, .. Hydro("run", file, "--out", folder, "--set", "iterations=1e7")]);
        var ended = Finish(job);
        while (!File.Exists(Path.Combine(folder, "checkpoint")) && !ended.IsCompleted)
            await Task.Delay(20);
        using (var rank = Process.GetProcessById(int.Parse(await File.ReadAllTextAsync(sandbox.PathOf("rank1")), null)))
            rank.Kill();
        Assert.NotEqual(0, (await ended).Code);

        Assert.Contains("Resuming", sandbox.Hydro("run", file, "--out", folder, "--resume").Error, StringComparison.Ordinal);
        string count = $"iterations={new RunResult(folder).Number("iterations") + 5}";
        var (code, _, error) = await Finish(Start(Ranks(3, "run", file, "--out", folder, "--set", count, "--resume")));
        Assert.True(code == 0, error);
        AssertSame(sandbox.RunFile(file, "--set", count).Folder, folder);
    }

    [MpiFact]
    public async Task Ranks_with_another_model_or_none_stop_the_job_with_the_reason()
    {
        string[] run = ["run", sandbox.Write("case.hydro", Case), "--out", sandbox.PathOf("out")];
        foreach (var (setting, reason) in new[] { ("load=101 MW", "Rank 1 has another model"), ("load=1 m", "Rank 1 stopped early") })
        {
            var (code, _, error) = await Finish(Start([.. Ranks(1, run), ":", .. Ranks(1, [.. run, "--set", setting])]));
            Assert.Equal(4, code);
            Assert.Contains(reason, error, StringComparison.Ordinal);
        }
    }

    private static string[] Hydro(params string[] args) => ["dotnet", Path.Combine(AppContext.BaseDirectory, "hydro.dll"), .. args];

    private static string[] Ranks(int count, params string[] args) => ["-n", $"{count}", .. Hydro(args)];

    private static async Task<(int Code, string Output, string Error)> Finish(Process job)
    {
        using (job)
        {
            Task<string> output = job.StandardOutput.ReadToEndAsync(), error = job.StandardError.ReadToEndAsync();
            try
            {
                await job.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(4));
            }
            finally
            {
                job.Kill(entireProcessTree: true);
            }
            return (job.ExitCode, await output, await error);
        }
    }

    private static void AssertSame(string expected, string actual)
    {
        var (one, other) = (new RunResult(expected), new RunResult(actual));
        Assert.Equal((one.Objective, one.Bound, one.Number("lp_solves")), (other.Objective, other.Bound, other.Number("lp_solves")));
        foreach (string file in (string[])["policy.json", "convergence.csv", "energy_reservoir.csv", "statistics.csv"])
            Assert.Equal(File.ReadAllBytes(Path.Combine(expected, file)), File.ReadAllBytes(Path.Combine(actual, file)));
    }

    /// <summary>The ranks talk through shared memory, and the launcher through the loopback interface.</summary>
    private Process Start(string[] args) => Process.Start(new ProcessStartInfo(
        "mpirun", ["--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1", .. args])
    {
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        Environment = { ["HYDRO_CACHE"] = sandbox.PathOf("cache"), ["OMPI_ALLOW_RUN_AS_ROOT"] = "1", ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1" },
    })!;
}
