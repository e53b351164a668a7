using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Tests.Runs;

public sealed class SolverFailureTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void An_LP_that_HiGHS_refuses_is_saved()
    {
        string file = sandbox.Write(
            "case.hydro",
            """
            horizon { stages = 1; step = 1 h }
            area Grid { load = 5 MW }
            hydro Weir { inflow = 1 m3/s; productivity = 1e12 MW/(m3/s) }
            constraint Huge: 1e12 * Weir.power + Gas.power <= 9 MW
            thermal Gas { power <= 9 MW; cost = 1 $/MWh }
            study s: dispatch {}
            """
        );
        CommandResult result = sandbox.Hydro("run", file, "--out", sandbox.PathOf("out"));

        Assert.True(result.ExitCode == 4, result.Error);
        Assert.Contains("saved as failed.mps", result.Error, StringComparison.Ordinal);
        Assert.Contains("E+2", File.ReadAllText(sandbox.PathOf("out/failed.mps")), StringComparison.Ordinal);
    }

    /// <summary>No small LP is known to defeat all of HiGHS's methods, so the verdict is put in from the progress callback.</summary>
    [Theory]
    [InlineData("sddp { scenarios = Rain; iterations = 9 }")]
    [InlineData("ddp { scenarios = Rain }")]
    public void A_failure_in_training_saves_the_stage_with_its_cuts_and_the_policy_so_far(string study)
    {
        string source = $$"""
            horizon { stages = 3; step = 1 h }
            area Grid { load = 10 MW; deficit { cost = 100 $/MWh } }
            energy_reservoir Lake { storage <= 20 MWh; initial = 12 MWh }
            scenarios Rain: independent { outcome dry { Lake.inflow = 0 }; outcome wet { Lake.inflow = 6 MW } }
            study s: {{study}}
            """;
        var model = new Cases().Check(source).Lower("s");
        IModel code = ModelLoader.Instantiate(RoslynCompiler.Compile(ModelEmitter.Emit(model)));
        var future = new FutureCost(1, 1, 0);
        future.Keep(Cut.Through(777, [-55], [0]));
        var run = StudyRun.Dry(code, model.Data, new RunOptions());
        StudyException failure = StageFailure.NotSolved(run, stage: 1, future, draw: 1, incoming: [4], LpStatus.Failed);
        void FailAfterTwoIterations(Progress progress)
        {
            if (progress.Done == 2)
                throw failure;
        }

        var options = new RunOptions { OutputDirectory = sandbox.Folder, OnProgress = FailAfterTwoIterations };
        RunSummary summary = Runner.Run(code, model.Data, options);

        Assert.Equal(4, summary.ExitCode);
        Assert.Contains("stage 2 in the outcome wet", summary.Message, StringComparison.Ordinal);
        string saved = File.ReadAllText(sandbox.PathOf("failed.mps"));
        Assert.Matches(@"Lake\.storage r3 55\n(.|\n)* rhs r2_Lake\.water 10\n rhs r3 777\n", saved);
        Assert.Null(PolicyFile.Read(sandbox.PathOf(PolicyFile.PartialName)).Training);
    }
}
