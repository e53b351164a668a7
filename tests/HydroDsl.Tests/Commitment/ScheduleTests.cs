using HydroDsl.Cli;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Commitment;

public sealed class ScheduleTests
{
    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count)
        ? count
        : 30;

    private static readonly string Example = Path.Combine(Repository.Root, "examples", "commitment.hydro");

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Systems)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_schedule_is_the_cheapest_of_all(int seed)
    {
        using var sandbox = new Sandbox();
        var fleet = new TinyFleet(seed);
        string file = sandbox.Write("case.hydro", fleet.Text);
        double optimum = fleet.LeastCost();
        foreach (
            string[] options in (string[][])
                [
                    [],
                    ["--set", "form=plain", "--solver", seed % 3 == 1 ? "scip" : "auto"],
                ]
        )
        {
            if (double.IsInfinity(optimum))
            {
                Assert.Equal(3, sandbox.Hydro(["run", file, "--out", sandbox.PathOf("out"), .. options]).ExitCode);
                continue;
            }
            RunResult run = sandbox.RunFile(file, options);
            Near.Equal(optimum, run.Objective);
            Near.Equal(optimum, run.Bound);
            Near.Equal(optimum, run.Number("expected_cost"));
            Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
        }
    }

    [Fact]
    public void Every_study_solves_the_same_relaxation_and_says_that_it_is_one()
    {
        using var sandbox = new Sandbox();
        string file = sandbox.Write(
            "case.hydro",
            $$"""
            {{new TinyFleet(2).Text}}
            study one: dispatch { ramp_limits_reserve = true }
            study nested: ddp { ramp_limits_reserve = true }
            """
        );
        double relaxed = sandbox.RunFile(file).Number("commitment", "relaxation");
        Near.Equal(relaxed, sandbox.RunFile(file, "--study", "one").Objective);
        Near.Equal(relaxed, sandbox.RunFile(file, "--study", "nested").Objective, 1e-5);
        Assert.Contains("G0: commitment = relaxed", sandbox.Hydro("explain", file, "--study", "one").Out, StringComparison.Ordinal);
    }

    [Fact]
    public void An_exported_schedule_keeps_its_integer_variables()
    {
        using var sandbox = new Sandbox();
        var fleet = new TinyFleet(2);
        sandbox.Hydro("export", sandbox.Write("case.hydro", fleet.Text), "--out", sandbox.PathOf("day.mps"));
        using var highs = new Highs(presolve: true);
        highs.Set("solver", "choose");
        highs.Set("mip_rel_gap", "0");
        Highs.Check(HighsNative.ReadModel(highs.Handle, sandbox.PathOf("day.mps")));
        Assert.Equal(LpStatus.Optimal, highs.Run());
        Near.Equal(fleet.LeastCost(), highs.Objective);
    }

    [Fact]
    public void Prices_are_those_of_the_units_that_are_free_to_move()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            """
            horizon { stages = 2; step = 1 h }
            area Grid { load = [60, 110] MW }
            thermal Base { power <= 100 MW; cost = 20 $/MWh }
            thermal Peak { power in 30 .. 50 MW; cost = 80 $/MWh; commitment { start_cost = 500 $ } }
            study day: commitment {}
            """
        );

        // The peaker runs at its minimum, so more load would come from the base plant.
        Near.Equal(60 * 20 + 80 * 20 + 30 * 80 + 500, run.Objective);
        Near.Equal([20, 20], run.Column("area", "price [$/MWh]"));
    }

    [Theory]
    [InlineData("pwl")]
    [InlineData("pwl2")]
    [InlineData("pch")]
    public void A_piecewise_form_keeps_out_of_the_forbidden_zones(string form)
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.RunFile(Example, "--set", $"form={form}");
        double[] flows = run.Column("hydro", "turbine [m3/s]", "Upper");
        foreach (var (flow, running) in flows.Zip(run.Column("hydro", "units_on", "Upper")))
            Assert.InRange(flow, 60 * running - 1e-4, 80 * running + 1e-4);
        Assert.Equal(0, run.Number("schedule_audit", "forbidden_hours"));
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
        Assert.InRange(run.Number("schedule_audit", "hpf_error_percent"), 1e-3, 3);
    }

    [Theory]
    [InlineData("ch", 100, 1)]
    [InlineData("uch", 100, 1)]
    [InlineData("pch", 80, 0)]
    [InlineData("pwl1", 80, 0)]
    public void Only_the_hulls_turbine_a_flow_between_the_zones(string form, double flow, double hours)
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid { load = 200 MW; deficit { cost = 1 $/MWh } }
            hydro River { inflow = 100 m3/s; productivity = 1 MW/(m3/s); units { count = 2; turbine in 60 .. 80 m3/s } }
            study day: commitment { hpf = {{form}} }
            """
        );
        Near.Equal(200 - flow, run.Objective);
        Near.Equal([hours], run.Column("zones", "forbidden [h]"));
        Near.Equal(100 * (flow - 80) / flow, run.Number("schedule_audit", "hpf_error_percent"));
    }

    [Fact]
    public void A_terminal_policy_values_the_water_that_a_schedule_leaves()
    {
        using var sandbox = new Sandbox();
        string file = sandbox.Write(
            "case.hydro",
            """
            horizon Both { start = 2027-01-01; stages = 2; step = 2 h }
            horizon First { start = 2027-01-01; stages = 2; step = 1 h }
            area Grid { load = 50 MW; deficit { cost = 100 $/MWh } }
            thermal Gas { power in 40 .. 45 MW; cost = 30 $/MWh; commitment {} }
            energy_reservoir Lake { storage <= 99 MWh; initial = 70 MWh; power <= 50 MW }
            constraint Quiet: Gas.power <= 45 MW
            study long: sddp { horizon = Both; iterations = 9; simulations = 0 }
            study day: commitment { horizon = First; terminal = long; gap = 0 % }
            """
        );

        // Water is worth the 30 of gas to the end, so whatever the day does, 130 MWh are burnt.
        Near.Equal(130 * 30, sandbox.RunFile(file, "--study", "day").Objective);
    }

    [Fact]
    public void An_interrupted_search_writes_its_best_schedule()
    {
        using var sandbox = new Sandbox();
        using var interrupt = new CancellationTokenSource();
        var model = Compilation.Check(new DiskFileSystem(), Example, new Dictionary<string, string> { ["gap"] = "0 %" }).Lower("day");
        var options = new RunOptions
        {
            OutputDirectory = sandbox.PathOf("out"),
            Cancel = interrupt.Token,
            OnProgress = progress =>
            {
                if (progress.Cost is not null)
                    interrupt.Cancel();
            },
        };
        var compiled = ModelLoader.Instantiate(RoslynCompiler.Compile(ModelEmitter.Emit(model)));
        Assert.Equal(130, Runner.Run(compiled, model.Data, options).ExitCode);
        var run = new RunResult(sandbox.PathOf("out"));
        Assert.All(run.Column("thermal", "on", "Coal"), on => Assert.True(on is 0 or 1));
        Assert.Equal(0, run.Number("schedule_audit", "broken_limits"));
        Assert.True(run.Bound < run.Objective);
    }

    [Fact]
    public void The_audit_names_a_limit_that_the_results_break()
    {
        var model = new Cases()
            .Check(
                """
                horizon { stages = 3; step = 1 h }
                area Grid { load = [0, 40, 0] MW }
                thermal Gas { power in 10 .. 50 MW; cost = 1 $/MWh; commitment { min_up = 1 h; start_power = 40 MW } }
                study day: commitment {}
                """
            )
            .Lower("day");

        // Only the audit reads these numbers, so the solver's schedule now breaks them.
        var data = model.Data.Parts.Single(part => part.Name == "Gas").Data;
        data[DataKeys.Commitment(DataKeys.MinUp)] = new Datum(Profile.Constant(2));
        data[DataKeys.Commitment(DataKeys.StartPower)] = new Datum(Profile.Constant(30));
        var compiled = ModelLoader.Instantiate(RoslynCompiler.Compile(ModelEmitter.Emit(model)));
        RunSummary summary = Runner.Run(compiled, model.Data, new RunOptions());
        string notes = string.Join('\n', summary.Notes);
        Assert.Contains("Gas breaks its start power, first in stage 2", notes, StringComparison.Ordinal);
        Assert.Contains("Gas breaks its minimum time up, first in stage 3", notes, StringComparison.Ordinal);
    }
}
