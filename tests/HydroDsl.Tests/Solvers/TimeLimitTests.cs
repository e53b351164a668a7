using HydroDsl.Runtime;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Tests.Solvers;

/// <summary>Time limits and interruptions reach into the work under way.</summary>
public sealed class TimeLimitTests : IDisposable
{
    private const string System = """
        horizon { stages = 4; step = 1 h }
        area Grid { load = 100 MW; deficit { cost = 500 $/MWh } }
        thermal Coal { power <= 30 MW; cost = 20 $/MWh }
        energy_reservoir Lake { storage <= 150 MWh; initial = 60 MWh; power <= 100 MW }
        scenarios Rain: independent { outcome dry { Lake.inflow = 10 MW }; outcome wet { Lake.inflow = 90 MW } }

        """;

    private static readonly RunOptions NoGrace = new() { Threads = 1, GraceSeconds = 0 };

    private readonly InProcess hydro = new();

    public void Dispose() => hydro.Dispose();

    [Theory]
    [InlineData("dispatch", "the LP was solved")]
    [InlineData("commitment", "the first LP was solved")]
    [InlineData("nonlinear", "the LP that ignores head was solved")]
    [InlineData("ddp", "the first sweep")]
    [InlineData("sddp", "the first iteration")]
    public void A_study_with_nothing_to_show_at_its_limit_says_how_far_it_came(string method, string missing)
    {
        var model = InProcess.Lower(System + $"study s: {method} {{ scenarios = Rain }}", "s");
        model.Data.Study = model.Data.Study with { TimeLimitSeconds = 1e-9 };
        var (summary, _) = hydro.Run(model, NoGrace);

        Assert.Equal(4, summary.ExitCode);
        Assert.Contains($"passed before {missing}", summary.Message, StringComparison.Ordinal);
        Assert.Null(summary.Bound);
    }

    [Theory]
    [InlineData("ddp { gap = 0 %")]
    [InlineData("sddp { simulations = 0")]
    public void An_iteration_that_outlasts_the_limit_is_broken_off_and_the_bound_holds(string study)
    {
        var model = InProcess.Lower(System + $"study s: {study}; scenarios = Rain; time_limit = 2 s }}", "s");
        hydro.Run(System + $"study s: {study}; scenarios = Rain; iterations = 2 }}"); // So that the first iteration takes no time.
        void Stall(Progress progress) => Thread.Sleep(progress is { Phase: "iteration" or "training", Done: 1 } ? 2500 : 0);
        var (summary, _) = hydro.Run(model, NoGrace with { OnProgress = Stall });

        Assert.Equal((RunStatus.TimeLimit, 0, 1), (summary.Status, summary.ExitCode, summary.Iterations));
        Assert.Contains(summary.Notes, note => note.Contains("broken off", StringComparison.Ordinal));
        Assert.True(summary.Bound <= hydro.Solve(System + "study s: dispatch { scenarios = Rain }").Objective + 1e-6);
    }

    [Fact]
    public void A_simulation_too_long_for_the_limit_takes_fewer_scenarios_that_still_weigh_one()
    {
        string study = "study s: sddp { scenarios = Rain; iterations = 30; simulations = 10000000; time_limit = 1e-9 s }";
        var (summary, result) = hydro.Run(System + study, options: new RunOptions { Threads = 1, GraceSeconds = 2 });

        Assert.Contains(summary.Warnings, warning => warning.Contains("of the 10,000,000 simulations", StringComparison.Ordinal));
        Near.Equal(summary.Objective!.Value, summary.ExpectedCost!.Value);
        Near.Equal(4, result.Column("scenario", "probability").Sum());
    }

    [Fact]
    public void A_case_is_still_called_infeasible_if_time_runs_out_on_finding_why()
    {
        var model = InProcess.Lower(System + "constraint Much: Coal.power + Lake.power >= 200 MW\nstudy s: dispatch {}", "s");
        model.Data.Study = model.Data.Study with { TimeLimitSeconds = 1e-9 };
        var run = StudyRun.Dry(InProcess.Load(model), model.Data, NoGrace);

        StudyException failure = StageFailure.NoOptimum(run, ExtensiveForm.Of(run.Data, run.Stages), LpStatus.Infeasible);

        Assert.Equal(RunStatus.Infeasible, failure.Status);
        Assert.Contains("before the limits in conflict were found", failure.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dispatch", "solving")]
    [InlineData("commitment", "solving the relaxation")]
    [InlineData("nonlinear", "solving without head")]
    [InlineData("ddp", "pricing stage")]
    [InlineData("sddp", "simulating")]
    public void An_interruption_is_no_time_limit(string method, string phase)
    {
        var model = InProcess.Lower(System + $"study s: {method} {{ scenarios = Rain }}", "s");
        model.Data.Study = model.Data.Study with { TimeLimitSeconds = 3600, Iterations = 20 };
        using var interrupt = new CancellationTokenSource();
        void Interrupt(Progress progress)
        {
            if (progress.Phase == phase)
                interrupt.Cancel();
        }

        Assert.Equal(130, hydro.Run(model, new RunOptions { Cancel = interrupt.Token, OnProgress = Interrupt }).Summary.ExitCode);
    }

    [Fact]
    public void Work_that_is_left_after_an_interruption_is_not_begun()
    {
        using var workers = new Workers(1, default);
        int begun = 0;

        Assert.Throws<OperationCanceledException>(() => workers.Run(1000, (_, _) =>
            {
                begun++;
                throw new OperationCanceledException();
            }));
        Assert.Equal(1, begun);
    }

    [Fact]
    public void A_native_call_that_will_not_stop_is_left_behind_and_freed_when_it_ends()
    {
        using var interrupt = new CancellationTokenSource();
        using var mayEnd = new ManualResetEventSlim();
        using var isFreed = new ManualResetEventSlim();
        var call = new NativeCall(interrupt.Token);

        Assert.Throws<OperationCanceledException>(() => call.Run(() => mayEnd.Wait(Timeout.Infinite), onTick: interrupt.Cancel));
        call.Release(isFreed.Set);
        Assert.False(isFreed.IsSet);
        mayEnd.Set();
        Assert.True(isFreed.Wait(TimeSpan.FromMinutes(1)));
    }
}
