using System.Globalization;
using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Results.Output;

namespace HydroDsl.Tests.Runs;

public sealed class SafeOutputTests : IDisposable
{
    private const string Source = """
        param need = 1 m3/s
        param price = 50.5 $/MWh
        horizon { stages = 3; step = 100 h }
        area Grid { load = 40.25 MW }
        thermal Gas["=1+1"] { power <= 100 MW; cost = price }
        hydro Lake { storage <= 9 hm3; initial = 4 hm3; final >= 0; turbine >= 3000.5 m3/s penalty 1 $/hm3; outflow >= need
          productivity = 1 MW/(m3/s) }
        scenarios Rain: independent { outcome dry { Lake.inflow = 5 m3/s }; outcome wet { Lake.inflow = 25 m3/s } }
        study s: sddp { scenarios = Rain; iterations = 5; simulations = 200 }
        """;

    private readonly Sandbox sandbox = new();

    private string Out => sandbox.PathOf("out");

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void No_cell_starts_a_formula()
    {
        RunResult run = sandbox.RunFile(sandbox.Write("=1+1.hydro", Source));
        Assert.Equal("Gas[\"=1+1\"]", run.Table("thermal")[0]["name"]);
        Assert.Equal("'=1+1.hydro", run.Table("violations")[0]["file"]);
    }

    [Fact]
    public void A_failed_run_leaves_the_earlier_results_and_the_next_success_clears_it_away()
    {
        Assert.Equal(0, Hydro().ExitCode);
        var before = Results();

        CommandResult failed = Hydro("--set", "need=500 m3/s");
        Assert.Equal(3, failed.ExitCode);
        Assert.Contains("unfinished.run; those of the earlier run are unchanged", failed.Out, StringComparison.Ordinal);
        Assert.Equal(before, Results());
        Assert.Equal("infeasible", new RunResult(Path.Combine(Out, "unfinished.run")).Status);

        Assert.Equal(0, Hydro("--set", "price=9 $/MWh").ExitCode);
        Assert.Equal(before.Keys, Results().Keys);
        Assert.NotEqual(before["policy.json"], Results()["policy.json"]);
        Assert.Empty(Directory.GetDirectories(Out));
    }

    [Fact]
    public void A_run_that_is_interrupted_in_its_simulation_leaves_the_earlier_results_and_keeps_its_policy()
    {
        Assert.Equal(0, Hydro().ExitCode);
        var before = Results();
        var (code, data) = Compile(Source.Replace("50.5", "9", StringComparison.Ordinal));
        using var interrupt = new CancellationTokenSource();

        RunSummary summary = Runner.Run(
            code,
            data,
            new RunOptions
            {
                OutputDirectory = Out,
                Cancel = interrupt.Token,
                OnProgress = progress =>
                {
                    if (progress.Phase == "simulating")
                        interrupt.Cancel();
                },
            }
        );

        Assert.Equal(130, summary.ExitCode);
        Assert.Equal(before, Results());
        Assert.NotEqual(before["policy.json"], File.ReadAllText(Path.Combine(Out, "unfinished.run", "policy.json")));
    }

    /// <summary>The file's temporary name is made a link to the device on which every write finds the disk full.</summary>
    [FullDiskTheory]
    [InlineData("hydro.csv")]
    [InlineData("violations.csv")]
    [InlineData("policy.json")]
    [InlineData("report.html")]
    [InlineData("summary.json")]
    public void A_full_disk_leaves_the_earlier_results(string file)
    {
        Assert.Equal(0, Hydro().ExitCode);
        var before = Results();
        File.CreateSymbolicLink(Path.Combine(Out, $".{file}.partial"), FullDiskTheoryAttribute.Device);

        CommandResult result = Hydro("--set", "price=9 $/MWh");

        Assert.Equal(4, result.ExitCode);
        Assert.Contains("No space left", result.Error, StringComparison.Ordinal);
        Assert.Equal(before, Results());
    }

    /// <summary>
    /// No file can be renamed onto a folder. Files take their places in the order in which they were begun, and the summary last.
    /// </summary>
    [Theory]
    [InlineData("policy.json")]
    [InlineData("area.csv")]
    [InlineData("hydro.csv")]
    [InlineData("report.html")]
    public void A_rename_that_fails_leaves_the_earlier_results_and_keeps_the_new_ones_aside(string file)
    {
        Assert.Equal(0, Hydro().ExitCode);
        File.Delete(Path.Combine(Out, file));
        Directory.CreateDirectory(Path.Combine(Out, file));
        var before = Results();

        CommandResult result = Hydro("--set", "price=9 $/MWh");

        Assert.Equal(4, result.ExitCode);
        Assert.Matches("earlier files are unchanged. This run's results are in out.unfinished.run", result.Error);
        Assert.Equal(before, Results());
        var aside = new RunResult(Path.Combine(Out, "unfinished.run"));
        var listed = aside.Summary.GetProperty("files").EnumerateArray();
        Assert.All(listed, name => Assert.True(File.Exists(Path.Combine(aside.Folder, $"{name}"))));
        Assert.NotEqual(new RunResult(Out).Objective, aside.Objective);
    }

    /// <summary>A folder is put into each state that a swap passes through.</summary>
    [Fact]
    public void After_a_crash_at_any_rename_the_next_run_finds_the_whole_results_of_one_run()
    {
        string[] names = ["area.csv", "extra.csv", "summary.json"];
        for (int done = 0; done <= 6; done++)
        {
            string folder = sandbox.PathOf($"crash{done}");
            string backup = Directory.CreateDirectory(Path.Combine(folder, FileSwap.BackupFolder)).FullName;
            string[] old = ["summary.json", "area.csv"];
            foreach (var (k, name) in old.Index())
                File.WriteAllText(Path.Combine(k < done ? backup : folder, name), "old");
            if (done > old.Length)
                File.WriteAllLines(Path.Combine(backup, ".incoming"), names);
            foreach (string name in names.Take(done - old.Length - 1))
                File.WriteAllText(Path.Combine(folder, name), "new");

            FileSwap.Recover(folder);

            string[] expected = done == 6 ? ["area.csv new", "extra.csv new", "summary.json new"] : ["area.csv old", "summary.json old"];
            string[] found = Directory.GetFileSystemEntries(folder);
            Assert.Equal(expected, found.Select(path => $"{Path.GetFileName(path)} {File.ReadAllText(path)}").Order());
        }
    }

    [ProgramFact("strace")]
    public async Task Each_file_is_flushed_before_it_takes_its_name_and_its_folder_afterwards()
    {
        string log = sandbox.PathOf("calls");
        string[] run = Processes.Hydro("run", sandbox.Write("case.hydro", Source), "--out", Out);

        CommandResult result = await Processes.Finish(
            Processes.Start(["strace", "-f", "-y", "-o", log, "-e", "trace=fsync,/^rename", .. run])
        );

        Assert.True(result.ExitCode == 0, result.Error);
        List<string> calls = [.. File.ReadLines(log)];
        Assert.All(Directory.GetFiles(Out).Select(Path.GetFileName).Where(name => name != "checkpoint.cuts0"), name =>
        {
            int renamed = calls.FindIndex(call => call.Contains($"\"{Out}/{name}\"", StringComparison.Ordinal));
            Assert.Contains(calls[..renamed], call => call.Contains($"<{Out}/.{name}.partial>", StringComparison.Ordinal));
            Assert.Contains(calls[renamed..], call => call.Contains($"<{Out}>", StringComparison.Ordinal));
        });
        Assert.Contains(calls, call => call.Contains($"<{Out}/checkpoint.cuts0>", StringComparison.Ordinal));
    }

    /// <summary>The pipe's reader is gone before the run starts. Only with --json is the output what the command is for.</summary>
    [FullDiskTheory]
    [InlineData("\"$@\" >/dev/full 2>/dev/full; exit $?", 0)]
    [InlineData("\"$@\" --json >/dev/full", 4)]
    [InlineData("set -o pipefail; \"$@\" 2>&1 | true", 0)]
    public async Task Output_that_cannot_be_written_does_not_stop_the_run(string script, int exitCode)
    {
        string[] run = Processes.Hydro("run", sandbox.Write("case.hydro", Source), "--out", Out);

        CommandResult result = await Processes.Finish(Processes.Start(["bash", "-c", script, "bash", .. run]));

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Equal(exitCode != 0, result.Error.Contains("Standard output cannot be written: No space", StringComparison.Ordinal));
        Assert.Equal("iteration_limit", new RunResult(Out).Status);
    }

    [Fact]
    public void The_culture_of_a_host_program_changes_no_byte()
    {
        var (code, data) = Compile(Source);
        Dictionary<string, string> Run(CultureInfo culture)
        {
            CultureInfo.CurrentCulture = culture;
            var options = new RunOptions { OutputDirectory = Out, Reporter = new Cli.Report.ReportPage(data).Write };
            RunSummary summary = Runner.Run(code, data, options);
            Assert.Same(culture, CultureInfo.CurrentCulture);
            return summary.Files.ToDictionary(name => name, name => File.ReadAllText(Path.Combine(Out, name)));
        }

        var foreign = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        foreign.NumberFormat.NumberDecimalSeparator = ",";
        foreign.NumberFormat.NumberGroupSeparator = ".";
        foreign.NumberFormat.NegativeSign = "−";
        Assert.Equal(Run(foreign), Run(CultureInfo.InvariantCulture));
    }

    private static (IModel Code, HydroDsl.Runtime.Contract.CaseData Data) Compile(string source)
    {
        var model = new Cases().Check(source).Lower("s");
        return (ModelLoader.Instantiate(RoslynCompiler.Compile(ModelEmitter.Emit(model))), model.Data);
    }

    private CommandResult Hydro(params string[] options) =>
        sandbox.Hydro(["run", sandbox.Write("case.hydro", Source), "--out", Out, .. options]);

    /// <summary>Every file but the checkpoint, which belongs to the latest run.</summary>
    private SortedDictionary<string, string> Results()
    {
        static bool IsCheckpoint(string file) => Path.GetFileName(file).StartsWith("checkpoint", StringComparison.Ordinal);

        IEnumerable<string> files = Directory.GetFiles(Out).Where(file => !IsCheckpoint(file));
        return new(files.ToDictionary(file => Path.GetFileName(file), File.ReadAllText));
    }
}

public sealed class FullDiskTheoryAttribute : TheoryAttribute
{
    public const string Device = "/dev/full";

    public FullDiskTheoryAttribute() => Skip = File.Exists(Device) ? null : $"Needs {Device}.";
}
