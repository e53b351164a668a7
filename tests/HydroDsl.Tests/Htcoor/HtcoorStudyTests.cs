using HydroDsl.Runtime;
using HydroDsl.Tests.Solvers;

namespace HydroDsl.Tests.Htcoor;

public sealed class HtcoorStudyTests : IDisposable
{
    private const string Grid = """
        horizon { step = [100, 300] h; block Peak { share = 25 % }; block Base { share = 75 % } }
        area Grid { load = by_block([500, 300] MW); deficit { cost = 900 $/MWh } }
        for k in 1 .. 4 { thermal Unit[k] { power <= 150 MW; outage_rate = 5 %; cost = k * 20 $/MWh } }

        """;

    private const string SmallGrid = "area Grid { load = 100 MW; deficit { cost = 10 $/MWh } }\n";

    private const string Mill = "hydro Mill { turbine <= 100 m3/s; productivity = 1 MW/(m3/s) }\n";

    private static readonly string Example = Path.Combine(Repository.Root, "examples", "coordination.hydro");

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_example_keeps_the_equations_of_the_model() => CheckExample(sandbox.RunFile(Example), 1e-4);

    [Fact]
    public void So_does_its_plan_on_the_fitted_curves_of_the_report() => CheckExample(sandbox.RunFile(Example, "--solver", "plain"), 0.003);

    [Theory]
    [InlineData(1e-9, false)]
    [InlineData(1e4, true)]
    public void The_curves_are_fitted_again_only_while_there_is_time(double seconds, bool isRefitted)
    {
        using var hydro = new InProcess();
        var model = InProcess.Lower(Grid + "study s: htcoor {}", "s");
        model.Data.Study = model.Data.Study with { TimeLimitSeconds = seconds };
        model.Data.Htcoor = model.Data.Htcoor! with { UsesFittedCurves = true };
        List<string> phases = [];

        // With so long a grace, nothing is broken off, and the study must stop by itself.
        var options = new RunOptions { GraceSeconds = 1e4, OnProgress = progress => phases.Add(progress.Phase) };
        var (summary, _) = hydro.Run(model, options);

        Assert.Equal(isRefitted, phases.Contains("fitting"));
        Assert.Equal(0, summary.ExitCode);
    }

    [Fact]
    public void A_least_energy_that_only_the_mean_load_has_room_for_is_infeasible()
    {
        string path = sandbox.Write(
            "case.hydro",
            """
            horizon { stages = 1; step = 2 h }
            area Grid { load = hourly([180, 20] MW); deficit { cost = 900 $/MWh } }
            contract Deal { power <= 100 MW; price = 10 $/MWh; energy >= 150 MWh }
            study s: htcoor {}
            """
        );

        CommandResult result = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));

        Assert.Equal(3, result.ExitCode);
        Assert.Contains("a plan for the mean loads, but none once the units follow the load", result.Error, StringComparison.Ordinal);
    }

    /// <summary>They may end in different local optima, so Ipopt's is checked as well.</summary>
    [IpoptFact]
    public void Ipopt_finds_a_feasible_plan_of_nearly_the_same_cost()
    {
        RunResult other = sandbox.RunFile(Example, "--solver", "ipopt");

        CheckExample(other, 1e-4);
        Near.Equal(other.Objective, sandbox.RunFile(Example).Objective, 5e-4);
    }

    [Fact]
    public void Results_do_not_depend_on_the_threads() =>
        Assert.Equal(
            sandbox.RunFile(Example, "--threads", "1").Table("interval"),
            sandbox.RunFile(Example, "--threads", "3").Table("interval")
        );

    [Fact]
    public void Quantiles_of_history_rise_and_keep_its_mean()
    {
        RunResult result = sandbox.Run(
            Grid
                + Mill
                + """
                scenarios Record: history { period = 2; Mill.inflow = [10, 5, 20, 90, 30, 10, 40, 15, 200, 20] m3/s }
                study s: htcoor { scenarios = Record; quantiles = 3 }
                """
        );

        // The first stage has 10, 30 and 200 for its least, median and greatest, and a mean of 60: so 50 above the least, and not 57.5.
        double[] inflow = result.Column("hydro", "inflow [m3/s]");
        Near.Equal([10, 10 + 20 * 50 / 57.5, 10 + 190 * 50 / 57.5], [inflow[0], inflow[2], inflow[4]]);
        Near.Equal(28, (inflow[1] + 2 * inflow[3] + inflow[5]) / 4);
        Near.Equal([0.25, 0.25, 0.5, 0.5, 0.25, 0.25], result.Column("scenario", "probability"));
    }

    [Fact]
    public void A_market_share_counts_expected_hydro_generation()
    {
        string Source(int share) =>
            Grid
            + Mill
            + $$"""
                scenarios Rain: quantiles { quantile dry { Mill.inflow = 20 m3/s }; quantile wet { Mill.inflow = 80 m3/s } }
                market_share Ours { plants = [Mill, Unit[4]]; share = {{share}} % }
                study s: htcoor { scenarios = Rain }
                """;
        RunResult free = sandbox.Run(Source(0));
        RunResult bound = sandbox.Run(Source(25));

        Assert.InRange(free.Column("market_share", "energy [MWh]")[1], 400 * 50, 0.2 * 400 * 350);
        Assert.InRange(bound.Column("market_share", "energy [MWh]")[1], 0.25 * 400 * 350 - 0.1, 400 * 350);
        double thermal = bound.Column("loading", "energy [MWh]", "Unit[4]").Sum();
        Assert.InRange(400 * 50 + thermal - bound.Column("market_share", "energy [MWh]")[1], -0.1, 0.1);
        Assert.True(bound.Objective > free.Objective);
    }

    [Fact]
    public void A_unit_that_is_short_of_fuel_burns_it_all_and_is_loaded_later()
    {
        RunResult result = sandbox.Run(
            Grid
                + """
                fuel Peat { price = 1 $/MWh; delivery <= [20, 0] GWh; storage <= 20 GWh; initial = 0; final >= 0 }
                thermal Bog { power <= 100 MW; cost = 0; burn { fuel = Peat; efficiency = 40 % } }
                study s: htcoor {}
                """
        );

        Near.Equal(8000, result.Column("loading", "energy [MWh]", "Bog").Sum());
        Assert.DoesNotContain(1, result.Column("loading", "order", "Bog"));
    }

    [Theory]
    [InlineData(SmallGrid, 100 * 100 * 10)]
    [InlineData("area Grid { deficit { cost = 10 $/MWh } }\nthermal A { power <= 40 MW; cost = 1 $/MWh }", 0)]
    [InlineData(SmallGrid + "thermal A { power <= 40 MW; cost = 1 $/MWh; outage_rate = 25 % }", 100 * (30 + 70 * 10))]
    [InlineData(SmallGrid + "hydro H { inflow = 70 m3/s; turbine <= 90 m3/s; productivity = 1 MW/(m3/s) }", 100 * 30 * 10)]
    [InlineData(SmallGrid + "thermal A { power <= 40 MW; cost = 1 $/MWh }\nenergy_reservoir H { inflow = 170 MW; power <= 190 MW }", 0)]
    public void A_system_at_an_extreme_costs_what_it_must(string system, double cost) =>
        Near.Equal(cost, sandbox.Run($"horizon {{ stages = 1; step = 100 h }}\n{system}\nstudy s: htcoor {{}}").Objective);

    [Fact]
    public void Other_studies_take_an_outage_rate_off_the_capacity() =>
        Near.Equal([142.5, 142.5, 142.5, 142.5], sandbox.Run(Grid + "study s: dispatch {}").Column("thermal", "power [MW]", "Unit[1]"));

    [Fact]
    public void A_quantile_that_cannot_keep_a_limit_is_named()
    {
        string path = sandbox.Write(
            "case.hydro",
            Grid
                + """
                hydro Mill { turbine <= 100 m3/s; outflow >= 30 m3/s; productivity = 1 MW/(m3/s) }
                scenarios Rain: quantiles { quantile dry { Mill.inflow = 20 m3/s }; quantile wet { Mill.inflow = 80 m3/s } }
                study s: htcoor { scenarios = Rain }
                """
        );
        CommandResult result = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));

        Assert.Equal(3, result.ExitCode);
        Assert.All(["dry", "'min_outflow' of Mill"], word => Assert.Contains(word, result.Error, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("market Pool { price = 5 $/MWh }", "", "cannot honour a market")]
    [InlineData("thermal Must { power in 10 .. 20 MW; cost = 0 }", "", "a minimum or a soft limit on power")]
    [InlineData("thermal Open { cost = 0 }", "", "needs the capacity of Open")]
    [InlineData("", "risk = cvar(tail = 10 %, weight = 10 %)", "cannot honour 'risk'")]
    [InlineData("", "quantiles = 3", "no history or independent scenarios")]
    [InlineData("scenarios S: independent { outcome a { Grid.load = 5 MW } }", "scenarios = S", "the random Grid.load")]
    [InlineData(
        Mill + "scenarios S: quantiles { quantile a { Mill.inflow = 5 m3/s }; quantile b {} }",
        "scenarios = S",
        "less in b than in a"
    )]
    [InlineData(Mill + "scenarios S: quantiles { quantile a { level = 5 % }; quantile b {} }", "scenarios = S", "rise from 0 % to 100 %")]
    [InlineData(
        Mill + "scenarios S: quantiles { quantile a {}; quantile b {} }\nstudy t: sddp { scenarios = S }",
        "",
        "Quantiles are no scenarios"
    )]
    public void What_cannot_be_honoured_is_refused_by_the_check(string system, string options, string message) =>
        Assert.Contains(
            message,
            Cases.Messages(new Cases().Check($"{Grid}{system}\nstudy s: htcoor {{ {options} }}")),
            StringComparison.Ordinal
        );

    private static void CheckExample(RunResult result, double costTolerance)
    {
        Assert.InRange(result.Number("nonlinear", "violation"), 0, 1e-6);
        double[] hours = result.Column("interval", "hours [h]");
        double[] weights = [0.125, 0.375, 0.375, 0.125];
        double[][] ByQuantile(string file, string header, string name) => [.. result.Column(file, header, name).Chunk(hours.Length)];
        double[] Mean(double[][] quantiles) =>
            [.. hours.Select((h, t) => h * quantiles.Select((values, k) => weights[k] * values[t]).Sum())];
        double[][] storage = ByQuantile("hydro", "storage [hm3]", "Crown");
        double[][] turbine = ByQuantile("hydro", "turbine [m3/s]", "Crown");
        double[][] power = ByQuantile("hydro", "power [MW]", "Crown");
        double[][] pumped = ByQuantile("pump", "flow [m3/s]", "Lift");
        double[][] inflow = ByQuantile("hydro", "inflow [m3/s]", "Crown");
        double[][] spill = ByQuantile("hydro", "spill [m3/s]", "Crown");

        // Every commodity balances and is at least zero, and generation follows the mean of the level polynomial.
        for (int k = 0; k < 4; k++)
        {
            for (int t = 0; t < hours.Length; t++)
            {
                double a = t == 0 ? 1400 : storage[k][t - 1];
                double b = storage[k][t];
                double q = turbine[k][t];
                double meanSquare = (b - a) * (b - a) / 3 + a * b;
                double meanCube = (a + b) * (a * a + b * b) / 4;
                double h = 452 + 0.034 * (a + b) / 2 - 9e-6 * meanSquare + 1.2e-9 * meanCube - 380;
                Near.Equal(a + 0.0036 * hours[t] * (inflow[k][t] + pumped[k][t] - q - spill[k][t]), b);
                Near.Equal(9.81e-3 * (0.0172 * h + 0.0006 * q - 9e-5 * h * h - 1.2e-6 * q * q) * q * h, power[k][t]);
                Assert.All(new[] { storage, turbine, spill, pumped }, arc => Assert.True(k == 0 || arc[k][t] >= arc[k - 1][t] - 1e-6));
            }
        }

        // Expected energies add up to the load, and the pseudo-units have room for the stochastic generation.
        double[] guaranteed = result.Column("interval", "guaranteed_hydro [MWh]");
        double[] stochastic = result.Column("interval", "stochastic_hydro [MWh]");
        double[] emergency = result.Column("interval", "emergency_energy [MWh]");
        double[] crown = Mean(power);
        double[] basin = Mean(ByQuantile("hydro", "power [MW]", "Basin"));
        double[] pump = Mean(ByQuantile("pump", "power [MW]", "Lift"));
        foreach (var (t, units) in result.Table("loading").GroupBy(row => row["stage"]).Index())
        {
            static double Cell(Dictionary<string, string> row, string header) => double.Parse(row[header], null);
            double Sum(string header) => units.Sum(row => Cell(row, header));
            Near.Equal(crown[t] + basin[t] - pump[t], guaranteed[t] + stochastic[t], 1e-5);
            double supply = Sum("energy [MWh]") + guaranteed[t] + stochastic[t] + emergency[t];
            Near.Equal(result.Column("interval", "load_energy [MWh]")[t], supply);
            Assert.True(Sum("hydro_after [MWh]") + Cell(units.First(), "hydro_before [MWh]") >= stochastic[t] - 1);
            Assert.All(units, row => Assert.InRange(Cell(row, "used_capacity [MW]"), 0, Cell(row, "capacity [MW]") + 1e-6));
        }
        Near.Equal(result.Objective, result.Number("expected_cost"));
        Near.Equal(result.Objective, result.Number("htcoor", "convolved_cost"), costTolerance);
        Assert.InRange(result.Column("emission_cap", "emission [t]").Max(), 0, 6.5e6 + 1);
        Assert.Equal(0, result.Column("contract", "power [MW]")[..5].Sum());
        double delivered = result.Column("contract", "energy [MWh]")[^1];
        Near.Equal(2e-5 * delivered * delivered, result.Column("contract", "rebate [$]")[^1], 1e-5);
    }
}
