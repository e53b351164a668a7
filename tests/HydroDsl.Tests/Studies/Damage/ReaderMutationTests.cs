using System.Diagnostics;
using System.Globalization;
using HydroDsl.Cli;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;
using Xunit.Abstractions;

namespace HydroDsl.Tests.Studies.Damage;

/// <summary>
/// A damaged policy, checkpoint or data file gives a clear error or a result: never another exception, a hang or a huge allocation.
/// <c>HYDRO_TEST_MUTATIONS</c> sets how many changes each test tries.
/// </summary>
public sealed class ReaderMutationTests(ITestOutputHelper output) : IDisposable
{
    private const long MaxAllocatedBytes = 1L << 30;

    /// <summary>
    /// A changed option may ask for any amount of work. A run that reports this many steps is not hanging, and is interrupted.
    /// </summary>
    private const int MaxProgressReports = 30;

    private const string Chain = """
        param iterations = 4
        horizon Long { start = 2027-01-01; stages = 4; step = 1 day; discount = 50 %/year; cyclic = true }
        horizon Short { start = 2027-01-02; stages = 2; step = 1 day; resolution = 12 h }
        area Grid { load = 100 MW; deficit { cost = 500 $/MWh } }
        thermal Gas { power <= 60 MW; cost = 70 $/MWh }
        hydro Upper { storage <= 20 hm3; initial = 50 %; inflow = 30 m3/s; initial_outflow = 0; productivity = 0.6 MW/(m3/s) }
        hydro Lower { turbine <= 90 m3/s; productivity = 0.4 MW/(m3/s) }
        cascade River { Upper -> Lower after 6 h }
        scenarios Rain: markov {
          state wet { Upper.inflow = 70 m3/s; transition { to = dry; probability = 30 % } }
          state dry { Upper.inflow = 10 m3/s; transition { to = wet; probability = 40 % } }
        }
        study long: sddp { horizon = Long; scenarios = Rain; iterations = iterations; simulations = 2 }
        study again: sddp { horizon = Long; scenarios = Rain; iterations = 1; simulations = 2; start_from = long }
        study short: dispatch { horizon = Short; terminal = long }
        study tree: ddp { horizon = Short; scenarios = Rain; terminal = long }
        """;

    private const string Hourly = """
        param iterations = 4
        horizon Coarse { stages = 3; step = 1 day; resolution = 4 h }
        horizon Fine { stages = 2; step = 6 day; resolution = 1 h }
        area Grid { load = hourly([90 + 3 * mod(h, 24) for h in 0 .. 287] MW); deficit { cost = 900 $/MWh } }
        thermal Gas { power <= 100 MW; cost = 70 $/MWh }
        battery Store { storage <= 40 MWh; initial = 0; final >= 0; charge_efficiency = 90 % }
        energy_reservoir Lake { storage <= 2 GWh; initial = 50 %; final_value = 60 $/MWh; power <= 60 MW }
        scenarios Rain: independent { outcome dry { Lake.inflow = 5 MW }; outcome wet { Lake.inflow = 40 MW } }
        study planes: sddp { horizon = Coarse; scenarios = Rain; icf = exact; iterations = iterations; simulations = 0 }
        study sparse: sddp { horizon = Fine; scenarios = Rain; icf = off; iterations = iterations; simulations = 0 }
        """;

    private static readonly int Count = int.Parse(
        Environment.GetEnvironmentVariable("HYDRO_TEST_MUTATIONS") ?? "20",
        CultureInfo.InvariantCulture
    );

    private static readonly Host Quiet = new(TextWriter.Null, TextWriter.Null, CancellationToken.None) { CacheFolder = Processes.Cache };

    private readonly Sandbox sandbox = new();

    public static TheoryData<string, string, bool> Checkpoints =>
        new()
        {
            { "training", "markov_sddp", false },
            { "training", "markov_sddp", true },
            { "training", "par_ddp", false },
            { "hourly", "planes", false },
            { "hourly", "sparse", false },
            { "chain", "long", false },
        };

    public static TheoryData<string, string, string> DataFiles =>
        new()
        {
            { "training", "markov_ddp", "iterations=5" },
            { "training", "par_sddp", "iterations=2" },
            { "chain", "again", "iterations=3" },
            { "chain", "short", "iterations=3" },
            { "methods", "plan", "method=commitment" },
            { "methods", "plan", "method=icf" },
            { "methods", "plan", "method=nonlinear" },
            { "methods", "plan", "method=htcoor" },
        };

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("again")]
    [InlineData("short")]
    [InlineData("tree")]
    public Task A_changed_policy_is_refused_or_used(string study)
    {
        var (model, data) = Prepare("chain", study, "iterations=4");
        byte[] original = File.ReadAllBytes(sandbox.PathOf("long/policy.json"));
        string path = sandbox.PathOf("changed.json");
        return TryAll(
            (random, options) =>
            {
                File.WriteAllBytes(path, Mutations.OfJson(original, random));
                PolicyData policy = PolicyFile.Read(path);
                data.StartFrom = data.StartFrom is null ? null : policy;
                data.Terminal = data.Terminal is null ? null : policy;
                return Runner.Run(model, data, options);
            }
        );
    }

    [Theory]
    [MemberData(nameof(Checkpoints))]
    public void A_changed_checkpoint_is_refused_and_left_as_it_is(string source, string study, bool highsOnly)
    {
        var (model, data, options, original) = Train(source, study, highsOnly);
        for (int seed = 0; seed < Count / 4; seed++)
        {
            CheckpointFiles changed = original.Mutated(new Random(seed));
            bool isSame = changed.Head.SequenceEqual(original.Head) && changed.Journal.AsSpan().StartsWith(original.Journal);
            if (isSame)
                continue;
            changed.Write(options.OutputDirectory!);

            var refusal = Assert.Throws<InvalidDataException>(() => Runner.Run(model, data, options));

            Assert.Contains("cannot be resumed", refusal.Message, StringComparison.Ordinal);
            Assert.Equivalent(changed, CheckpointFiles.Read(options.OutputDirectory!));
        }
    }

    [Theory]
    [MemberData(nameof(Checkpoints))]
    public Task A_checkpoint_that_is_changed_behind_its_checksums_is_refused_or_resumed(string source, string study, bool highsOnly)
    {
        var (model, data, resume, original) = Train(source, study, highsOnly);
        return TryAll(
            (random, options) =>
            {
                original.MutatedBehindChecksums(random).Write(resume.OutputDirectory!);
                return Runner.Run(model, data, resume with { Cancel = options.Cancel, OnProgress = options.OnProgress });
            }
        );
    }

    [Theory]
    [MemberData(nameof(DataFiles))]
    public Task A_changed_data_file_is_refused_or_solved(string source, string study, string setting)
    {
        var (model, data) = Prepare(source, study, setting);
        using var original = new MemoryStream();
        CaseFile.Write(data, original);
        string path = sandbox.PathOf("model.json");
        File.WriteAllBytes(path, original.ToArray());
        Assert.Equal(0, Runner.Run(model, path, new RunOptions()).ExitCode);
        return TryAll(
            (random, options) =>
            {
                File.WriteAllBytes(path, Mutations.OfJson(original.ToArray(), random));
                return Runner.Run(model, path, options);
            }
        );
    }

    [Theory]
    [InlineData("\"values\":[0.0001]", "\"values\":[-1e25]", "too large for a solver")]
    [InlineData("\"probability\":1", "\"probability\":0.5", "probabilities do not sum to 1")]
    [InlineData("\"kind\":\"area\"", "\"kind\":\"../area\"", "no plain kind")]
    [InlineData("\"format\":1", "\"format\":2", "has format 2")]
    public void A_fault_in_a_data_file_is_named(string text, string changed, string reason)
    {
        string stored = File.ReadAllText(Path.Combine(StoredFormatTests.Stored, "format-1", "emitted", "nonlinear", "model.json"));
        string path = sandbox.Write("model.json", stored.Replace(text, changed, StringComparison.Ordinal));

        Assert.Contains(reason, Assert.Throws<InvalidDataException>(() => CaseFile.Read(path)).Message, StringComparison.Ordinal);
    }

    /// <summary>The checks of a data file must let through all that the compiler writes.</summary>
    [Fact]
    public void The_data_file_of_every_example_is_accepted()
    {
        string path = sandbox.PathOf("model.json");
        foreach (string example in Directory.GetFiles(Path.Combine(Repository.Root, "examples"), "*.hydro"))
        {
            var compilation = Compilation.Check(new DiskFileSystem(), example, new Dictionary<string, string>());
            foreach (string study in compilation.Studies)
            {
                using (FileStream file = File.Create(path))
                    CaseFile.Write(compilation.Lower(study).Data, file);

                Assert.Equal(study, CaseFile.Read(path).Study.Name);
            }
        }
    }

    /// <summary>"refused", the run's status, or a fault after an exclamation mark.</summary>
    private static string Outcome(Func<Random, RunOptions, RunSummary> attempt, int seed)
    {
        using var enough = new CancellationTokenSource();
        int reports = 0;
        void OnProgress(Progress progress)
        {
            if (++reports == MaxProgressReports)
                enough.Cancel();
        }

        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        string outcome;
        try
        {
            RunSummary summary = attempt(
                new Random(seed),
                new RunOptions
                {
                    Threads = 1,
                    Cancel = enough.Token,
                    OnProgress = OnProgress,
                }
            );
            _ = summary.ToJson();
            outcome = summary.StatusName;
        }
        catch (InvalidDataException)
        {
            outcome = "refused";
        }
        catch (Exception e)
        {
            IEnumerable<string> frames = new StackTrace(e)
                .GetFrames()
                .Select(frame => frame.GetMethod())
                .Where(method => method?.DeclaringType?.Assembly == typeof(Runner).Assembly)
                .Select(method => $"{method!.DeclaringType!.Name}.{method.Name}");
            outcome = $"! {e.GetType().Name} in {string.Join(" < ", frames.Take(3))}";
        }
        return GC.GetAllocatedBytesForCurrentThread() - allocatedBefore > MaxAllocatedBytes ? "! a huge allocation" : outcome;
    }

    private async Task TryAll(Func<Random, RunOptions, RunSummary> attempt)
    {
        List<(int Seed, string Outcome)> outcomes = [];
        for (int seed = 0; seed < Count; seed++)
        {
            Task<string> running = Task.Run(() => Outcome(attempt, seed));
            Task first = await Task.WhenAny(running, Task.Delay(TimeSpan.FromMinutes(3)));
            Assert.True(first == running, $"Seed {seed} hangs.");
            outcomes.Add((seed, await running));
        }

        string[] lines =
        [
            .. outcomes.GroupBy(o => o.Outcome).Select(alike => $"{alike.Key}: {alike.Count()}, first with seed {alike.First().Seed}"),
        ];
        output.WriteLine(string.Join('\n', lines));
        Assert.DoesNotContain(lines, line => line.StartsWith('!'));
        Assert.Contains(outcomes, outcome => outcome.Outcome == "refused");
        Assert.Contains(outcomes, outcome => outcome.Outcome != "refused");
    }

    /// <summary>Runs five iterations, and gives their checkpoint with what it takes to resume it for three more.</summary>
    private (IModel Model, CaseData Data, RunOptions Options, CheckpointFiles Files) Train(string source, string study, bool highsOnly)
    {
        var (model, data) = Prepare(source, study, "iterations=5");
        var options = new RunOptions
        {
            OutputDirectory = sandbox.PathOf("out"),
            Threads = 1,
            HighsOnly = highsOnly,
        };
        Runner.Run(model, data, options);
        data.Study = data.Study with { Iterations = 8 };
        return (model, data, options with { Resume = true }, CheckpointFiles.Read(sandbox.PathOf("out")));
    }

    private (IModel Model, CaseData Data) Prepare(string source, string study, string setting)
    {
        string path = source switch
        {
            "chain" => sandbox.Write("case.hydro", Chain),
            "hourly" => sandbox.Write("case.hydro", Hourly),
            _ => Path.Combine(StoredFormatTests.Stored, $"{source}.hydro"),
        };
        string[] nameAndValue = setting.Split('=');
        var compilation = Compilation.Check(
            new DiskFileSystem(),
            path,
            new Dictionary<string, string> { [nameAndValue[0]] = nameAndValue[1] }
        );
        Assert.False(compilation.HasErrors, Cases.Messages(compilation));
        var model = new StudyChain(Quiet, compilation, path) { Root = sandbox.Folder }.Prepare(study);
        return (ModelLoader.Load(model, Quiet), model.Data);
    }
}
