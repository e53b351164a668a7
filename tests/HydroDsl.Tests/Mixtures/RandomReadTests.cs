namespace HydroDsl.Tests.Mixtures;

/// <summary>An expression that reads data which the scenarios set follows the outcome.</summary>
public sealed class RandomReadTests : IDisposable
{
    /// <summary>The inflow alternates, so that last stage's foretells this one's in part.</summary>
    private const string Par = """
        scenarios S: par {
          period = 1; order = 1; openings = 3
          Lake.inflow = [40, 55, 61, 52, 38, 31, 35, 48, 60, 66, 51, 42, 30, 37] m3/s penalty 1e6 $/hm3
          recent { Lake.inflow = [70] m3/s }
        }
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>The load is 100 or 200 MW. Far costs 10 $/MWh and Local 50, so each MW of Local adds 40 $ to a mean of 1,500.</summary>
    [Theory]
    [InlineData("", "constraint C: Local.power >= 0.3 * Grid.load", 45)]
    [InlineData("", "constraint C: Local.power * (Grid.load / 100 MW) >= 20 MW", 15)]
    [InlineData("", "constraint C: Local.power in 0.1 * Grid.load .. Grid.load", 15)]
    [InlineData("", "constraint C: sum([p.power for p in [Far] if Grid.load > 150 MW]) + 0 * Local.power <= 80 MW", 60)]
    [InlineData("power >= need", "let need = max(0 MW, Grid.load - 120 MW)", 40)]
    [InlineData("power >= interpolate(Grid.load, [100, 200] MW, [4, 8] MW)", "", 6)]
    [InlineData("power >= f(Grid.load)", "let f(x as MW) as MW = x^2 / 1000", 25)]
    [InlineData("power >= 10 MW penalty Grid.load * 0.3 $/MWh/MW", "", (7.5 + 10) / 2)]
    [InlineData("power >= Sun.available", "renewable Sun { available = 0.1 * Grid.load; power <= 0 MW }", 15)]
    public void Bounds_constraints_and_other_data_follow_the_load(string local, string other, double meanLocalPower)
    {
        string source = $$"""
            horizon { stages = 1; step = 1 h }
            area Grid { load = 100 MW }
            thermal Local { power <= 300 MW; cost = 50 $/MWh; {{local}} }
            thermal Far { power <= 300 MW; cost = 10 $/MWh }
            {{other}}
            scenarios S: independent { outcome high { Grid.load = 200 MW }; outcome usual {} }
            study s: dispatch { scenarios = S }
            study nested: ddp { scenarios = S }
            """;

        Near.Equal(1500 + 40 * meanLocalPower, sandbox.Run(source).Objective);
        Near.Equal(1500 + 40 * meanLocalPower, sandbox.Run(source, "--study", "nested").Objective);
    }

    /// <summary>On the base data A has 10 m3/s and B half of that.</summary>
    [Theory]
    [InlineData("A.inflow = 40 m3/s", 40, 20)]
    [InlineData("A.inflow = 2 * A.inflow", 20, 10)]
    [InlineData("A.inflow = 2 * A.inflow; B.inflow = 2 * B.inflow", 20, 10)]
    [InlineData("A.inflow = 40 m3/s; B.inflow = 0.1 * A.inflow", 40, 4)]
    [InlineData("A.inflow = B.inflow; B.inflow = A.inflow", 5, 10)]
    [InlineData("B.inflow = 7 m3/s; A.inflow = 3 * B.inflow", 21, 7)]
    [InlineData("for p in [A, B] if p.inflow > 6 m3/s { p.inflow = 30 m3/s }", 30, 15)]
    public void An_outcome_reads_its_own_data_and_the_values_that_it_replaces(string outcome, double a, double b)
    {
        RunResult run = sandbox.Run(
            $$"""
            horizon { stages = 1; step = 1 h }
            area Grid {}
            hydro A { inflow = 10 m3/s; turbine <= 1 m3/s; productivity = 1 MW/(m3/s) }
            hydro B { inflow = 0.5 * A.inflow; turbine <= 1 m3/s; productivity = 1 MW/(m3/s) }
            scenarios S: independent { outcome only { {{outcome}} } }
            study s: dispatch { scenarios = S }
            """
        );

        Near.Equal([a, b], run.Column("hydro", "outflow [m3/s]"));
    }

    [Fact]
    public void Each_study_follows_its_own_scenarios_and_those_that_it_is_simulated_on()
    {
        string source = Lake(
            "outflow >= 0.5 * Lake.inflow",
            """
            scenarios S: independent { outcome dry { Lake.inflow = 10 m3/s }; outcome wet { Lake.inflow = 100 m3/s } }
            scenarios Flood: tree { node only { Lake.inflow = 300 m3/s } }
            study mean: dispatch {}
            study tried: sddp { scenarios = S; simulate_on = Flood; iterations = 3 }
            """
        );

        Near.Equal(3 * 100 * 27.5, sandbox.Run(source, "--study", "s").Objective);
        Near.Equal(0, sandbox.Run(source, "--study", "mean").Objective);
        Near.Equal(3 * 100 * 150, sandbox.Run(source, "--study", "tried").Objective);
    }

    [Theory]
    [InlineData("outflow >= 0.5 * Lake.inflow + 1 m3/s", "")]
    [InlineData("outflow in 0.5 * Lake.inflow + 1 m3/s .. 2 * Lake.inflow + 5 m3/s", "")]
    [InlineData("", "constraint Fish: Lake.outflow >= 0.5 * Lake.inflow + 1 m3/s")]
    [InlineData(
        "",
        "hydro Side { inflow = 0.5 * Lake.inflow + 1 m3/s; spill_cost = 100 $ / 3600 m3; turbine <= 0; productivity = 1 MW/(m3/s) }"
    )]
    public void An_inflow_with_lags_may_be_a_term(string bound, string other)
    {
        string source = Lake(bound, $"{other}\n{Par}\nstudy sampled: sddp {{ scenarios = S; iterations = 10; simulations = 0 }}");

        RunResult run = sandbox.Run(source, "--study", "s");

        double[] inflows = run.Column("hydro", "inflow [m3/s]", "Lake");
        Assert.True(inflows.Distinct().Count() > 9);
        Near.Equal(3 * 100 * (0.5 * inflows.Average() + 1), run.Objective);
        Near.Equal(run.Objective, sandbox.Run(source, "--study", "sampled").Bound);
    }

    [Theory]
    [InlineData("outflow >= min(Lake.inflow, 20 m3/s)", "")]
    [InlineData("turbine_cost = Lake.inflow * 1 $/hm3/(m3/s)", "")]
    [InlineData("availability = Lake.inflow / 900 m3/s * 100 %", "")]
    [InlineData("", "constraint C: Lake.outflow * Lake.inflow / 1 m3/s <= 900 m3/s")]
    public void An_inflow_with_lags_may_be_nothing_else(string statement, string other)
    {
        string messages = Cases.Messages(new Cases().Check(Lake(statement, $"{other}\n{Par}")));

        Assert.Single(messages.Split('\n'), line => line.Contains("error", StringComparison.Ordinal));
        Assert.Contains("Lake.inflow depends on earlier inflows, so it is a state", messages, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "if Lake.inflow > 50 m3/s { constraint C: Lake.spill >= 1 m3/s }", "What the case declares")]
    [InlineData("", "for q in [Lake.inflow] { constraint C: Lake.spill >= q }", "What the case declares")]
    [InlineData("initial_outflow = Lake.inflow", "", "'initial_outflow'")]
    [InlineData("forebay(v as hm3) as m = v + Lake.inflow / 1 m3/s", "", "'forebay'")]
    [InlineData("", "contract C { price = 1 $/MWh; energy <= Lake.inflow * 1 MWh/(m3/s) }", "This bound on 'energy'")]
    public void What_must_be_known_in_advance_is_refused(string statement, string other, string subject)
    {
        string source = Lake(statement, $"{other}\nscenarios S: independent {{ outcome wet {{ Lake.inflow = 100 m3/s }} }}");

        Assert.Contains(
            $"{subject} must be known in advance, but it depends on Lake.inflow",
            Cases.Messages(new Cases().Check(source)),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_value_that_leaves_its_range_in_one_outcome_is_refused_there()
    {
        string source = Lake(
            "availability = Lake.inflow / 50 m3/s * 100 %",
            "scenarios S: independent { outcome wet { Lake.inflow = 100 m3/s } }"
        );

        string messages = Cases.Messages(new Cases().Check(source));

        Assert.Contains("but it is 200 %", messages, StringComparison.Ordinal);
        Assert.Contains("in the outcome wet", messages, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("s")]
    [InlineData("sampled")]
    public void Bounds_that_cross_in_one_outcome_are_a_conflict_there(string study)
    {
        string path = sandbox.Write(
            "case.hydro",
            Lake(
                "spill in 0.5 * Lake.inflow .. 20 m3/s",
                """
                scenarios S: independent { outcome dry {}; outcome wet { stages = 2; Lake.inflow = 100 m3/s } }
                study sampled: sddp { scenarios = S; iterations = 9 }
                """
            )
        );

        CommandResult result = sandbox.Hydro("run", path, "--study", study, "--out", sandbox.PathOf("out"));

        Assert.Equal(3, result.ExitCode);
        Assert.Contains("wet in stage 2", result.Error, StringComparison.Ordinal);
    }

    /// <summary>Each m3/s that is let go for an hour costs 100 $.</summary>
    private static string Lake(string statement, string rest) =>
        $$"""
            horizon { stages = 3; step = 1 h }
            area Grid {}
            hydro Lake {
              storage <= 100 hm3; initial = 50 %; final >= 0; spill_cost = 100 $ / 3600 m3; turbine <= 0 m3/s; productivity = 1 MW/(m3/s)
              {{statement}}
            }
            study s: dispatch { scenarios = S }
            {{rest}}
            """;
}
