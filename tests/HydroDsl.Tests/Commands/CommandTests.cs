using System.Diagnostics;
using System.Text.Json;
using HydroDsl.Cli;
using HydroDsl.Cli.Shell;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Tests.Studies;

namespace HydroDsl.Tests.Commands;

public sealed class CommandTests : IDisposable
{
    private const string WindAndStudies = """
        renewable Wind["Far Hill"] { available = 4 MW; curtailment_cost = 3 $/MWh }
        study whole: dispatch { scenarios = Rain; risk = cvar(tail = 50 %, weight = 20 %) }
        study plan: sddp { scenarios = Rain; iterations = 20; output = parquet }
        """;

    private readonly Sandbox sandbox = new();
    private readonly string path;

    public CommandTests() => path = sandbox.Write("case.hydro", Lake.System(lake: "final_value = 9 $/MWh") + Lake.Rain + WindAndStudies);

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("run --bogus", "--bogus")]
    [InlineData("run --study plna", "Did you mean 'plan'?")]
    [InlineData("run --set inital=1", "Did you mean 'initial'?")]
    [InlineData("run --set initial", "NAME=VALUE")]
    [InlineData("run --threads 0", "--threads")]
    [InlineData("run --solver cplex", "cplex")]
    [InlineData("run --solver ipopt", "is for nonlinear and htcoor studies, and whole is dispatch.")]
    [InlineData("export --out model.txt", ".mps")]
    [InlineData("emit", "--out")]
    public void Wrong_usage_exits_with_2(string command, string message)
    {
        string[] words = command.Split(' ');
        CommandResult result = sandbox.Hydro([words[0], path, .. words[1..]]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Json_is_all_that_is_printed_and_is_the_summary_file()
    {
        CommandResult result = sandbox.Hydro("run", path, "--json", "--study", "plan", "--out", sandbox.PathOf("out"));

        Assert.Equal(File.ReadAllText(sandbox.PathOf("out/summary.json")), result.Out);
        Assert.Contains("training 20 of 20", result.Error, StringComparison.Ordinal);
        Assert.DoesNotContain('\u001B', result.Error);
    }

    [Theory]
    [InlineData("auto", "highs")]
    [InlineData("highs", "built_in")]
    public void The_summary_says_which_solver_answered(string solver, string unused)
    {
        RunResult result = sandbox.RunFile(path, "--study", "plan", "--solver", solver);

        Assert.Equal(0, result.Number("solver", unused));
        Assert.Equal(result.Number("lp_solves"), result.Number("solver", "highs") + result.Number("solver", "built_in"));
    }

    [Theory]
    [InlineData("dispatch {}")]
    [InlineData("sddp { iterations = 2 }")]
    public void An_unbounded_case_names_the_variables_at_fault(string study)
    {
        string text = $$"""
            horizon { stages = 2; step = 1 h }
            area A {}
            thermal Gas { cost = 5 $/MWh }
            market Pool { price = 9 $/MWh }
            study s: {{study}}
            """;
        string unbounded = sandbox.Write("open.hydro", text);
        CommandResult result = sandbox.Hydro("run", unbounded, "--out", sandbox.PathOf("out"));

        Assert.Equal(3, result.ExitCode);
        Assert.Contains("open.hydro(4,1): note: 'sale' of Pool", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_extensive_form_beyond_memory_is_refused_with_a_remedy()
    {
        string text = Lake.System("stages = 99; step = 1 h") + Lake.Rain + "study s: dispatch { scenarios = Rain }";
        CommandResult result = sandbox.Hydro("run", sandbox.Write("big.hydro", text), "--out", sandbox.PathOf("out"));

        Assert.Equal(4, result.ExitCode);
        Assert.Contains("Solve it with an sddp study", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_exported_file_has_readable_names_and_the_same_optimum()
    {
        string mps = sandbox.PathOf("model.mps");
        Assert.Equal(0, sandbox.Hydro("export", path, "--out", mps).ExitCode);

        using var highs = new Highs(presolve: true);
        Assert.Equal(0, HighsNative.ReadModel(highs.Handle, mps));
        Assert.Equal(LpStatus.Optimal, highs.Run());
        Near.Equal(sandbox.RunFile(path).Objective, highs.Objective, 1e-9);
        Assert.Contains(" Wind[Far_Hill].power(t2,n4) Grid.balance(t2,n4) 1\n", File.ReadAllText(mps), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_emitted_project_builds_and_runs_on_its_own_with_the_same_result()
    {
        Assert.Equal(0, sandbox.Hydro("emit", path, "--study", "plan", "--out", sandbox.PathOf("project")).ExitCode);

        var start = new ProcessStartInfo("dotnet", ["run", "-c", "Release", "--disable-build-servers"])
        {
            WorkingDirectory = sandbox.PathOf("project"),
            RedirectStandardOutput = true,
        };
        using Process process = Process.Start(start)!;
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();

        Assert.True(process.ExitCode == 0, output);
        RunResult direct = sandbox.RunFile(path, "--study", "plan");
        Assert.Equal(direct.Objective, JsonSerializer.Deserialize<JsonElement>(output).GetProperty("objective").GetDouble());
        byte[] directPolicy = await File.ReadAllBytesAsync(Path.Combine(direct.Folder, "policy.json"));
        Assert.Equal(directPolicy, await File.ReadAllBytesAsync(sandbox.PathOf("project/results/policy.json")));
    }

    [Fact]
    public void The_cache_serves_new_numbers_and_survives_damage()
    {
        var host = new Host(TextWriter.Null, TextWriter.Null, CancellationToken.None) { CacheFolder = sandbox.PathOf("cache") };
        int Run(params string[] options) => CommandLine.Run(["run", path, "--out", sandbox.PathOf("out"), .. options], host);

        Run();
        Run("--set", "initial=5 MWh");
        string entry = Assert.Single(Directory.GetFiles(sandbox.PathOf("cache")));
        byte[] bytes = File.ReadAllBytes(entry);
        bytes[^100] ^= 1;
        File.WriteAllBytes(entry, bytes);

        Assert.Equal(0, Run());
        Assert.NotEqual(bytes, File.ReadAllBytes(entry));
    }

    [Fact]
    public void Results_replace_the_previous_runs_but_never_an_input()
    {
        sandbox.Write("out/notes.csv", "mine");
        sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));
        sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"), "--study", "plan");
        Assert.True(File.Exists(sandbox.PathOf("out/notes.csv")));
        Assert.False(File.Exists(sandbox.PathOf("out/thermal.csv")));
        Assert.True(File.Exists(sandbox.PathOf("out/thermal.parquet")));

        sandbox.Write("thermal.csv", "x\n1\n");
        string reader = sandbox.Write("reads.hydro", "import \"case.hydro\"\nlet t = csv(\"thermal.csv\")");
        CommandResult result = sandbox.Hydro("run", reader, "--out", sandbox.Folder);
        Assert.Contains("would overwrite", result.Error, StringComparison.Ordinal);
        Assert.Equal("x\n1\n", File.ReadAllText(sandbox.PathOf("thermal.csv")));
    }
}
