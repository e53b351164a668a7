namespace HydroDsl.Tests.Open;

/// <summary>The functions of time, against values worked by hand. Free water saves gas, so the cost shows where it was allowed.</summary>
public sealed class TimeTests : IDisposable
{
    private const string FourStages = "start = 2027-01-01; stages = 4; step = 12 h";
    private const string TwoStages = "start = 2027-01-01; stages = 2; step = 1 day; resolution = 12 h";
    private const string OneStage = "start = 2027-01-01; stages = 1; step = 2 day; resolution = 12 h";
    private const string Uneven = "start = 2027-01-01; step = [12, 24, 12] h; resolution = 12 h";

    /// <summary>The cost with no water: 100 MW for 12 h at each of 10, 50, 30 and 20 $/MWh.</summary>
    private const double AllGas = 132_000;

    private readonly Sandbox sandbox = new();

    /// <summary>Each rule with the gas that it saves, in $. They hold however the four steps are grouped into stages.</summary>
    public static TheoryData<string, double> Rules =>
        new()
        {
            { "constraint C: total(Lake.power, per = 1 day) <= 600 MWh", 600 * (50 + 30) },
            { "constraint C: total(Lake.power) <= 1800 MWh", 1200 * 50 + 600 * 30 },
            { "constraint C: total(Lake.power, per = 1 day) <= 0.25 * total(Grid.load, per = 1 day)", 600 * (50 + 30) },
            { "constraint C: average(Lake.power, per = 1 day) <= 25 MW penalty 25 $/MWh", 600 * (50 + 30) + 600 * (25 + 5) },
            { "constraint C: total(Lake.power, during = 2027-01-02 .. 2027-01-03) = 300 MWh", 1200 * (10 + 50) + 300 * 30 },
            // Windows of 18 h: x1 + x2 / 2 <= 50, x2 / 2 + x3 <= 50 and x4 <= 50. The second step saves 100 x 50, against 50 x 40.
            { "constraint C: total(Lake.power, per = 18 h) <= 600 MWh", 12 * (100 * 50 + 50 * 20) },
            { "constraint C: change(Lake.power, before = 0 MW) <= 2 MW/h", 12 * (24 * 10 + 48 * 50 + 72 * 30 + 96 * 20) },
            { "constraint C: Lake.power + previous(Lake.power) <= 100 MW", 1200 * (50 + 20) },
            { "constraint C: Lake.power <= previous(Lake.power, 2, before = [10, 20] MW)", 12 * (10 * (10 + 30) + 20 * (50 + 20)) },
            // At 40 MW a day on average, each step may have 60: that in the dearer half, and 20 in the other.
            {
                "constraint C: average(Lake.power, per = 1 day) <= 40 MW; constraint D: Lake.power <= 1.5 * average(Lake.power, per = 1 day)",
                12 * (60 * (50 + 30) + 20 * (10 + 20))
            },
            // Two windows share one limit, which the second step fills, and then half of the fourth.
            {
                "constraint C: total(Lake.power, during = 2027-01-01 .. 2027-01-02) + total(Lake.power, during = 2027-01-02 12:00 ..) <= 1800 MWh",
                1200 * (50 + 30) + 600 * 20
            },
            // The second day may have half of the first one's mean, and puts it in its dearer half.
            {
                "constraint C: average(Lake.power, during = 2027-01-02 ..) <= 0.5 * average(Lake.power, during = 2027-01-01 .. 2027-01-02)",
                1200 * (10 + 50 + 30)
            },
            // The allowance is taken off once for each day.
            { "cost Levy: 25 $/MWh * (total(Lake.power, per = 1 day) - 100 MWh)", 1200 * (25 + 5) + 2 * 2500 },
            { "cost Tax: 25 $/MWh * total(Lake.power, per = 1 day)", 1200 * (25 + 5) },
            // A charge on each rise: the first step saves 120 $/MW, and the four together 1,320 $/MW.
            {
                "variable Rise { value >= Lake.power - previous(Lake.power, before = 0 MW) }; cost Wear: 1000 $/MW * Rise",
                100 * (1320 - 1000)
            },
        };

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Rules))]
    public void A_rule_means_the_same_in_any_stages_and_any_study(string rule, double saved)
    {
        Near.Equal(AllGas - saved, sandbox.Run(Case(FourStages, rule, "sddp { iterations = 60 }")).Bound);
        Near.Equal(AllGas - saved, sandbox.Run(Case(Uneven, rule, "ddp { gap = 1e-7 % }")).Objective);
        Near.Equal(AllGas - saved, sandbox.Run(Case(OneStage, rule, "dispatch {}")).Objective);
    }

    [Theory]
    [InlineData("constraint C: total(Lake.power, per = 1 day) <= 600 MWh")]
    [InlineData("constraint C: total(Lake.power, per = 1 day) = 900 MWh")]
    [InlineData("constraint C: total(Gas.power) >= 3000 MWh penalty 35 $/MWh")]
    [InlineData("constraint C: average(Gas.power, per = 1 day) >= 70 MW")]
    [InlineData("cost Tax: 25 $/MWh * total(Lake.power)")]
    [InlineData("constraint C: change(Lake.power, before = 0 MW) <= 2 MW/h")]
    [InlineData("constraint C: Lake.power + previous(Lake.power, 2) <= 100 MW")]
    public void A_chain_costs_what_the_long_study_does(string rule)
    {
        string source = $$"""
            {{Case(FourStages, rule, "ddp { horizon = Long; gap = 1e-7 % }").Replace(
                "horizon {",
                "horizon Long {",
                StringComparison.Ordinal
            )}}
            horizon Short { start = 2027-01-01; stages = 1; step = 36 h; resolution = 12 h }
            study short: dispatch { horizon = Short; terminal = plan }
            """;

        Near.Equal(sandbox.Run(source, "--study", "plan").Objective, sandbox.Run(source, "--study", "short").Objective);
    }

    [Fact]
    public void Under_load_blocks_a_change_is_of_the_stages_means()
    {
        const string Blocks = "stages = 4; step = 12 h; block Peak { share = 50 % }; block Base { share = 50 % }";

        RunResult run = sandbox.Run(Case(Blocks, "constraint C: change(Lake.power, before = 0 MW) <= 2 MW/h", "dispatch {}"));

        Near.Equal([24, 48, 72, 96], run.Column("hydro", "power [MW]").Chunk(2).Select(blocks => blocks.Average()).ToArray());
    }

    /// <summary>The level falls by 0.1 m for each hm3, so 0.432 m a day is 50 m3/s. The first fall counts from the initial storage.</summary>
    [Fact]
    public void A_change_of_level_is_between_balances()
    {
        RunResult run = sandbox.Run(Case(TwoStages, "constraint C: change(Lake.level) >= -0.432 m/day", "ddp {}"));

        Near.Equal(AllGas - 1200 * (50 + 30), run.Objective);
        Assert.Equal("", run.Notes);
    }

    /// <summary>The water that goes in one stage of a cycle cannot go in the next, also across the cycle's end.</summary>
    [Fact]
    public void A_lag_reaches_round_a_cyclic_horizon()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 2; step = 1 h; cyclic = true; discount_factor = 0.5 }
            area Grid { load = 10 MW }
            thermal Gas { power <= 10 MW; cost = [100, 10] $/MWh }
            thermal Free { power <= 10 MW; cost = 0 $/MWh }
            constraint C: Free.power + previous(Free.power, before = 10 MW) <= 10 MW
            study plan: sddp { iterations = 60; cycles = 3 }
            """
        );

        // Gas runs in both of the first two stages, and from then on in the cheap ones: 1,000 + 100 x (1/2 + 1/8 + ...).
        Near.Equal(1000 + 100 * 2.0 / 3, run.Bound, 1e-4);
    }

    [Fact]
    public void A_total_of_random_data_follows_each_scenario()
    {
        RunResult run = sandbox.Run(
            """
            horizon { stages = 2; step = 1 h }
            area Grid { load = 100 MW }
            thermal Coal { cost = 10 $/MWh }
            thermal Green { cost = [90, 30] $/MWh }
            market Dump { price = 0 }
            constraint Quota: total(Green.power) >= 0.2 * total(Grid.load)
            scenarios S: independent { outcome low { Grid.load = 50 MW }; outcome high { Grid.load = 150 MW } }
            study plan: ddp { scenarios = S }
            """
        );

        // A fifth of 200 MWh, on average, is green, and all of it is made in the second hour.
        Near.Equal(160 * 10 + 40 * 30, run.Objective);
    }

    [Fact]
    public void Months_follow_the_calendar_and_one_state_serves_them_all()
    {
        string source = """
            horizon { start = 2027-01-18; stages = 6; step = 1 week }
            area Grid { load = 100 MW }
            thermal Gas { cost = 10 $/MWh }
            thermal Free { cost = 0 $/MWh }
            constraint C: total(Free.power, per = 1 month) <= 5 GWh
            study plan: ddp {}
            """;

        RunResult run = sandbox.Run(source);

        Near.Equal(10 * (6 * 168 * 100 - 2 * 5000), run.Objective);
        Assert.Contains("began before the horizon, and counts only its last 336 h", run.Notes, StringComparison.Ordinal);
        Assert.Single(File.ReadAllText(Path.Combine(run.Folder, "policy.json")).Split("so_far")[1..]);
    }

    [Fact]
    public void Each_turn_of_a_loop_has_its_own_window()
    {
        const string Rule = """
            for w in [[1, 1, 0, 0], [0, 0, 1, 1]] { constraint C[w[1]]: total(hourly([x for x in w for h in 1 .. 12]) * Lake.power) <= 600 MWh }
            """;

        Near.Equal(AllGas - 600 * (50 + 30), sandbox.Run(Case(FourStages, Rule, "dispatch {}")).Objective);
    }

    [Fact]
    public void A_case_keeps_its_own_total_change_and_level()
    {
        const string Rule = """
            let total(x as MW) as MW = x / 2
            let change = 10 MW; let level = 20 MW; let previous = 0
            constraint C: Lake.power <= total(40 MW) + change + level + previous
            """;

        Near.Equal(AllGas / 2, sandbox.Run(Case(FourStages, Rule, "dispatch {}")).Objective);
    }

    private static string Case(string horizon, string rule, string study) =>
        $$"""
            horizon { {{horizon}} }
            area Grid { load = 100 MW }
            thermal Gas { power <= 100 MW; cost = hourly([price for price in [10, 50, 30, 20] $/MWh for h in 1 .. 12]) }
            hydro Lake {
              storage <= 100 hm3; initial = 50 %; final >= 0; turbine <= 100 m3/s; productivity = 1 MW/(m3/s)
              forebay(v as hm3) as m = 90 + 0.1 * v
            }
            {{rule}}
            study plan: {{study}}
            """;
}
