namespace HydroDsl.Tests.Commands;

public sealed class TestCommandTests : IDisposable
{
    private const string Case = """
        import "grid.hydro"
        horizon { stages = 2; step = 1 h }
        thermal Coal { power <= 10 MW; cost = 30 $/MWh }
        thermal Gas { cost = 100 $/MWh / 3; power <= 50 MW penalty 1 $/MWh }
        study plan: dispatch { output = parquet }

        """;

    private readonly Sandbox sandbox = new();
    private readonly string path;
    private readonly string results;

    public TestCommandTests()
    {
        sandbox.Write("a/grid.hydro", "area Grid { load = [8, 11] MW }\n");
        path = sandbox.Write("a/case.hydro", Case);
        results = sandbox.PathOf("a/case.snapshots/plan.results.txt");
    }

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void Snapshots_are_accepted_compared_and_shown_as_a_diff()
    {
        Assert.Contains("a/case.snapshots/plan.ir.txt is missing.", Test(1, sandbox.Folder), StringComparison.Ordinal);
        Assert.False(Directory.Exists(Path.GetDirectoryName(results)));
        Test(0, "--accept", sandbox.Folder);
        Assert.Equal("ok a/case.hydro\n1 passed, 0 failed\n", Test(0, sandbox.Folder));

        // 18 MWh of coal at 30, and one of gas at a third of 100.
        Assert.Contains("objective = 573.333 $\n", File.ReadAllText(results), StringComparison.Ordinal);
        Assert.Contains("Gas.power, stage 2, block 1 = 1 MW\n", File.ReadAllText(results), StringComparison.Ordinal);

        File.WriteAllText(path, Case.Replace("10 MW", "9 MW", StringComparison.Ordinal));
        string diff = Test(1, path);
        Assert.Contains("-    max_power = 10 MW\n+    max_power = 9 MW\n", diff, StringComparison.Ordinal);
        Assert.Contains("+objective = 576.667 $\n", diff, StringComparison.Ordinal);
        Assert.DoesNotContain("plan.cs.txt", diff, StringComparison.Ordinal);
        File.WriteAllText(path, Case.Replace("power <= 10", "power in 1 .. 10", StringComparison.Ordinal));
        Assert.Contains("--- a/case.snapshots/plan.cs.txt", Test(1, path), StringComparison.Ordinal);

        File.WriteAllText(path, Case.Replace("plan", "next", StringComparison.Ordinal));
        string notes = sandbox.Write("a/case.snapshots/notes.txt", "mine");
        Assert.Contains("plan.results.txt belongs to no study", Test(1, path), StringComparison.Ordinal);
        Test(0, "--accept", path);
        Assert.False(File.Exists(results));
        Assert.True(File.Exists(notes));
    }

    [Fact]
    public void The_folder_the_layout_line_endings_and_the_last_digit_do_not_matter()
    {
        Test(0, "--accept", path);
        File.WriteAllText(path, "// A new comment.\n" + Case.Replace("; ", "\n", StringComparison.Ordinal));
        foreach (string file in Directory.GetFiles(sandbox.PathOf("a"), "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine("outra pasta", Path.GetRelativePath(sandbox.PathOf("a"), file));
            sandbox.Write(copy, File.ReadAllText(file).ReplaceLineEndings("\r\n"));
        }
        Test(0, sandbox.PathOf("outra pasta"));

        File.WriteAllText(results, File.ReadAllText(results).Replace("573.333", "573.334", StringComparison.Ordinal));
        Test(0, path);
        File.WriteAllText(results, File.ReadAllText(results).Replace("573.334", "573.335", StringComparison.Ordinal));
        Test(1, path);
    }

    [Theory]
    [InlineData("cost = 30", "cots = 30", "it has errors")]
    [InlineData("study plan: dispatch { output = parquet }", "", "it has no study")]
    [InlineData("Gas {", "Gas { power <= 0;", "plan has no solution")]
    [InlineData("dispatch {", "sddp { time_limit = 1e-9 s;", "time limit")]
    [InlineData("dispatch {", "dispatch { terminal = \"absent.json\";", "policy")]
    public void What_cannot_be_compared_is_not_accepted(string old, string changed, string reason)
    {
        File.WriteAllText(path, Case.Replace(old, changed, StringComparison.Ordinal));

        Assert.Contains(reason, Test(1, "--accept", path), StringComparison.Ordinal);
        Assert.False(File.Exists(results));
    }

    private string Test(int exitCode, params string[] args)
    {
        CommandResult result = sandbox.Hydro(["test", .. args]);
        Assert.True(result.ExitCode == exitCode, result.Out + result.Error);
        return result.Out;
    }
}
