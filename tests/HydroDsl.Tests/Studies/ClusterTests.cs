using System.Diagnostics;
using System.Text.Json.Nodes;
using HydroDsl.Runtime.Execution.Cluster;
using static HydroDsl.Tests.Support.Processes;

namespace HydroDsl.Tests.Studies;

/// <summary>Jobs under the real launchers, on this machine only.</summary>
public sealed class ClusterTests : IDisposable
{
    public const string Case = """
        param iterations = 12
        param load = 100 MW
        horizon Year { start = 2027-01-01; stages = 6; step = 1 day }
        horizon Days { start = 2027-01-01; stages = 2; step = 1 day }
        area Grid { load = load; deficit { cost = 500 $/MWh } }
        thermal Coal { power <= 30 MW; cost = 20 $/MWh }
        thermal Gas { power <= 35 MW; cost = 70 $/MWh }
        for k in 1 .. 2 {
            energy_reservoir Lake[k] { storage <= 2 GWh; initial = 50 %; if horizon.stages > 2 { final >= 55 % }; power <= 50 MW }
        }
        scenarios Rain: independent {
            for flow in [5, 18, 31, 44] { outcome Flow[flow] { for k in 1 .. 2 { Lake[k].inflow = (flow + k) * 1 MW } } }
        }
        study long: sddp { horizon = Year; scenarios = Rain; iterations = iterations; gap = 0.001 %; forward_paths = 5; simulations = 70 }
        study short: dispatch { horizon = Days; terminal = long }
        """;

    /// <summary>Debian's names, which do not depend on which of the two is the system's mpirun.</summary>
    private const string OpenMpiLauncher = "mpirun.openmpi",
        MpichLauncher = "mpirun.mpich";

    private static readonly string[] MpichOnThisMachine = ["UCX_TLS=self,sm", "FI_PROVIDER=shm"];

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [ProgramFact(OpenMpiLauncher)]
    public async Task One_two_and_three_ranks_give_the_bytes_of_a_run_without_mpi()
    {
        string file = sandbox.Write("case.hydro", Case);
        RunResult alone = sandbox.RunFile(file, "--study", "short");
        foreach (int ranks in (int[])[1, 2, 3])
        {
            string[] options = ["--study", "short", "--json", "--out", sandbox.PathOf($"on{ranks}"), "--threads", $"{4 - ranks}"];
            var (code, output, error) = await Finish(StartOpenMpi(Ranks(ranks, ["run", file, .. options])));
            Assert.True(code == 0, error);
            Assert.Equal(alone.Objective, (double)JsonNode.Parse(output)!["objective"]!);
            Assert.Single(error.Split('\n'), line => line.StartsWith("Running long", StringComparison.Ordinal));
            AssertSame(Path.Combine(alone.Folder, "long"), sandbox.PathOf($"on{ranks}/long"));
        }
    }

    [ProgramFact(OpenMpiLauncher)]
    public async Task A_lost_rank_ends_the_job_and_any_number_of_ranks_resume_it()
    {
        string file = sandbox.Write("case.hydro", Case.Replace(" gap = 0.001 %;", "", StringComparison.Ordinal));
        string folder = sandbox.PathOf("out");

        // Each rank notes its own process before it becomes hydro.
        string[] noted = ["sh", "-c", $"echo $$ > '{sandbox.Folder}'/rank$OMPI_COMM_WORLD_RANK; exec \"$@\"", "sh"];
        Process job = StartOpenMpi(["-n", "2", .. noted, .. Hydro("run", file, "--out", folder, "--set", "iterations=1e7")]);
        var ended = Finish(job);
        while (!File.Exists(Path.Combine(folder, "checkpoint")) && !ended.IsCompleted)
            await Task.Delay(20);
        int processId = int.Parse(await File.ReadAllTextAsync(sandbox.PathOf("rank1")), null);
        using (var rank = Process.GetProcessById(processId))
            rank.Kill();
        Assert.NotEqual(0, (await ended).ExitCode);

        Assert.Contains("Resuming", sandbox.Hydro("run", file, "--out", folder, "--resume").Error, StringComparison.Ordinal);
        string count = $"iterations={new RunResult(folder).Number("iterations") + 5}";
        var (code, _, error) = await Finish(StartOpenMpi(Ranks(3, "run", file, "--out", folder, "--set", count, "--resume")));
        Assert.True(code == 0, error);
        AssertSame(sandbox.RunFile(file, "--set", count).Folder, folder);
    }

    [ProgramFact(OpenMpiLauncher)]
    public async Task Ranks_with_another_model_or_none_stop_the_job_with_the_reason()
    {
        string[] run = ["run", sandbox.Write("case.hydro", Case), "--out", sandbox.PathOf("out")];
        foreach (var (setting, reason) in new[] { ("load=101 MW", "Rank 1 has another model"), ("load=1 m", "Rank 1 stopped early") })
        {
            var (code, _, error) = await Finish(StartOpenMpi([.. Ranks(1, run), ":", .. Ranks(1, [.. run, "--set", setting])]));
            Assert.Equal(4, code);
            Assert.Contains(reason, error, StringComparison.Ordinal);
        }
    }

    [ProgramFact(MpichLauncher)]
    public async Task Ranks_of_mpich_share_one_study()
    {
        string file = sandbox.Write("case.hydro", Case);
        RunResult alone = sandbox.RunFile(file, "--study", "short");
        string[] job = Ranks(2, "run", file, "--study", "short", "--json", "--out", sandbox.PathOf("out"));

        var (code, output, error) = await Finish(StartMpich(job));

        Assert.True(code == 0, error);
        Assert.Equal(alone.Objective, (double)JsonNode.Parse(output)!["objective"]!);
        Assert.Equal(2, new RunResult(sandbox.PathOf("out/long")).Number("cluster", "ranks"));
        AssertSame(Path.Combine(alone.Folder, "long"), sandbox.PathOf("out/long"));
    }

    /// <summary>MPICH's library does not speak to Open MPI's launcher, so each process finds itself alone.</summary>
    [ProgramFact(MpichLauncher)]
    public async Task A_library_that_does_not_confirm_the_size_of_the_job_is_refused()
    {
        string[] run = Hydro("run", sandbox.Write("case.hydro", Case), "--out", sandbox.PathOf("out"));
        string[] environment = ["OMPI_COMM_WORLD_SIZE=2", "HYDRO_MPI_LIBRARY=libmpich.so.12", .. MpichOnThisMachine];

        var (code, _, error) = await Finish(Start(run, environment));

        Assert.Equal(4, code);
        Assert.Contains("in 2 processes, but libmpich.so.12 sees a job of 1", error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(sandbox.PathOf("out")));
    }

    [Fact]
    public async Task Tasks_of_slurm_that_cannot_find_each_other_are_refused()
    {
        string[] run = Hydro("run", sandbox.Write("case.hydro", Case), "--out", sandbox.PathOf("out"));

        var (code, _, error) = await Finish(Start(run, "SLURM_STEP_NUM_TASKS=3"));

        Assert.Equal(4, code);
        Assert.All(["--mpi=pmix", "3 processes", "--no-mpi"], words => Assert.Contains(words, error, StringComparison.Ordinal));
    }

    [ProgramFact(OpenMpiLauncher)]
    public async Task A_dispatch_for_each_rank_is_refused_unless_they_opt_out()
    {
        string file = sandbox.Write("case.hydro", Lake.System(lake: "final >= 0") + "study s: dispatch {}");
        string[] Sweep(params string[] options) =>
            [
                .. Ranks(1, ["run", file, "--set", "initial=0 MWh", "--out", sandbox.PathOf("empty"), .. options]),
                ":",
                .. Ranks(1, ["run", file, "--set", "initial=140 MWh", "--out", sandbox.PathOf("full"), .. options]),
            ];

        CommandResult together = await Finish(StartOpenMpi(Sweep()));
        CommandResult apart = await Finish(StartOpenMpi(Sweep("--no-mpi")));

        Assert.Equal(4, together.ExitCode);
        Assert.Contains("add --no-mpi", together.Error, StringComparison.Ordinal);
        Assert.True(apart.ExitCode == 0, apart.Error);
        Near.Equal(140 * 500, new RunResult(sandbox.PathOf("empty")).Objective - new RunResult(sandbox.PathOf("full")).Objective);
    }

    [Theory]
    [InlineData("", null, "")]
    [InlineData("SLURM_NTASKS=4 SLURM_PROCID=0", null, "")]
    [InlineData("SLURM_STEP_NUM_TASKS=1", null, "")]
    [InlineData("PMI_SIZE=1 SLURM_STEP_NUM_TASKS=1", null, "")]
    [InlineData("SLURM_STEP_NUM_TASKS=4", 4, "")]
    [InlineData("OMPI_COMM_WORLD_SIZE=8 PMIX_RANK=3 SLURM_STEP_NUM_TASKS=2", 8, "OpenMpi")]
    [InlineData("PMI_SIZE=8 SLURM_STEP_NUM_TASKS=2", 8, "Mpich OpenMpi")]
    [InlineData("PMIX_RANK=0 SLURM_STEP_NUM_TASKS=4", 4, "OpenMpi Mpich")]
    public void The_environment_tells_the_launcher(string variables, int? size, string abis)
    {
        string[] settings = variables.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        Dictionary<string, string> environment = settings
            .Select(setting => setting.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);

        Launcher? launcher = Launcher.Find(environment.GetValueOrDefault);

        Assert.Equal(size, launcher?.Size);
        Assert.Equal(abis, string.Join(' ', launcher?.Abis ?? []));
    }

    private static string[] Ranks(int count, params string[] args) => ["-n", $"{count}", .. Hydro(args)];

    internal static void AssertSame(string expected, string actual)
    {
        var one = new RunResult(expected);
        var other = new RunResult(actual);
        Assert.Equal((one.Objective, one.Bound, one.Number("lp_solves")), (other.Objective, other.Bound, other.Number("lp_solves")));
        foreach (string file in (string[])["policy.json", "convergence.csv", "energy_reservoir.csv", "statistics.csv"])
            Assert.Equal(File.ReadAllBytes(Path.Combine(expected, file)), File.ReadAllBytes(Path.Combine(actual, file)));
    }

    /// <summary>The ranks talk through shared memory, and the launcher through the loopback interface.</summary>
    private static Process StartOpenMpi(string[] args)
    {
        const string Placement = "--oversubscribe --bind-to none --mca mpi_yield_when_idle 1";
        const string Transport = "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
        string[] environment = ["OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", .. MpichOnThisMachine];
        return Start([OpenMpiLauncher, .. Placement.Split(' '), .. Transport.Split(' '), .. args], environment);
    }

    private static Process StartMpich(string[] args) =>
        Start([MpichLauncher, "-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo", .. args], MpichOnThisMachine);
}
