namespace HydroDsl.Tests.Studies;

/// <summary>Faults that users of other tools report.</summary>
public sealed class KnownFaultTests : IDisposable
{
    private const string Studies = """
        study whole: dispatch { scenarios = Rain }
        study nested: ddp { scenarios = Rain; gap = 0 % }
        study sampled: sddp { scenarios = Rain; iterations = 300; forward_paths = 2 }
        """;

    private readonly Sandbox sandbox = new();

    public static TheoryData<string> Methods => ["whole", "nested", "sampled"];

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("nested")]
    [InlineData("sampled")]
    public void A_hard_final_storage_is_reached_through_feasibility_cuts(string study)
    {
        string source = Lake.System(lake: "final >= 95 MWh") + Lake.Rain + Studies;
        RunResult result = sandbox.Run(source, "--study", study);

        Near.Equal(sandbox.Run(source).Objective, result.Bound);
        Assert.True(result.Number("cuts", "feasibility") > 0);
        Assert.DoesNotContain("penalty", result.Summary.GetProperty("costs").EnumerateObject().Select(part => part.Name));
        var lastStage = result.Table("energy_reservoir").Where(row => row["stage"] == "4");
        Assert.All(lastStage, row => Assert.True(double.Parse(row["storage [MWh]"], null) >= 95 - 1e-6));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_final_storage_out_of_reach_is_named_with_what_it_lacks(string study)
    {
        // Four dry hours bring 60 MWh to 100.
        string path = sandbox.Write("case.hydro", Lake.System(lake: "final >= 112 MWh") + Lake.Rain + Studies);
        CommandResult result = sandbox.Hydro("run", path, "--study", study, "--out", sandbox.PathOf("out"));

        Assert.Equal(3, result.ExitCode);
        Assert.Contains("'min_final' of Lake", result.Error, StringComparison.Ordinal);
        Assert.Contains("12 MWh", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("nested", "storage <= 500 MWh; power <= 80 MW")]
    [InlineData("sampled", "storage <= 500 MWh; power <= 80 MW")]
    [InlineData("sampled", "storage >= 0")]
    public void Revenue_makes_the_future_cost_negative(string study, string limits)
    {
        string source =
            $$"""
                horizon { stages = 3; step = 1 h }
                area Grid {}
                market Pool { price = [10, 30, 90] $/MWh }
                energy_reservoir Lake { {{limits}}; initial = 50 MWh }

                """
            + Lake.Rain
            + Studies;
        double exact = sandbox.Run(source).Objective;

        Assert.True(exact < -5000);
        Near.Equal(exact, sandbox.Run(source, "--study", study).Bound);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_branch_with_probability_zero_changes_nothing(string study)
    {
        // The impossible branch would be infeasible.
        string Tree(string extra) =>
            Lake.System()
            + $$"""
                scenarios Rain: tree { node now {
                  node dry { probability = 40 %; Lake.inflow = 5 MW }
                  node wet { probability = 60 %; Lake.inflow = 70 MW }
                  {{extra}}
                } }

                """
            + Studies;

        double Bound(string extra) => sandbox.Run(Tree(extra), "--study", study).Bound;

        Assert.Equal(Bound(""), Bound("node never { probability = 0; Lake.inflow = -999 MW }"));
    }

    [Fact]
    public void Nine_ninths_pass_and_nine_tenths_name_the_node()
    {
        string Fan(string chance)
        {
            string branches = $"for i in 1 .. 9 {{ node Branch[i] {{ probability = {chance}; Lake.inflow = i * 10 MW }} }}";
            return sandbox.Write("case.hydro", Lake.System() + $"scenarios Rain: tree {{ node fork {{ {branches} }} }}\n" + Studies);
        }

        Assert.Equal(0, sandbox.Hydro("check", Fan("1/9")).ExitCode);
        CommandResult result = sandbox.Hydro("check", Fan("10 %"));
        Assert.Equal(1, result.ExitCode);
        Assert.Contains("nodes below fork sum to 90 %", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("")]
    [InlineData("risk = cvar(tail = 30 %, weight = 50 %)")]
    public void Sddp_prints_no_gap_that_is_not_one_and_its_bound_never_falls(string risk)
    {
        string study = $"study plan: sddp {{ scenarios = Rain; iterations = 150; {risk} }}";
        string path = sandbox.Write("case.hydro", Lake.System("stages = 12; step = 1 h") + Lake.Rain + study);
        CommandResult printed = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));
        var result = new RunResult(sandbox.PathOf("out"));

        Assert.DoesNotContain("gap", printed.Out + printed.Error, StringComparison.Ordinal);
        Assert.Equal(System.Text.Json.JsonValueKind.Null, result.Summary.GetProperty("gap").ValueKind);
        Assert.Equal(risk.Length > 0, result.Summary.GetProperty("objective").ValueKind == System.Text.Json.JsonValueKind.Null);
        double[] bounds = result.Column("convergence", "bound [$]");
        Assert.Equal(bounds.Order(), bounds);
    }

    [Fact]
    public void A_statistical_gap_is_refused_under_risk()
    {
        string study = "study plan: sddp { scenarios = Rain; gap = 1 %; risk = cvar(tail = 30 %, weight = 50 %) }";
        string path = sandbox.Write("case.hydro", Lake.System() + Lake.Rain + study);
        Assert.Contains("no upper bound", sandbox.Hydro("check", path).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_negative_fitted_inflow_lets_the_run_go_on_and_all_added_water_is_reported()
    {
        // Long floods and long droughts: after a drought, the residual of a flood's end is far below zero.
        const string Study = """
            scenarios Rain: par {
              period = 1; order = 1
              Lake.inflow = [0, 0, 0, 0, 90, 90, 90, 90, 0, 0, 0, 0, 90, 90, 90, 90, 0, 0] MW penalty 1000 $/MWh
            }
            study plan: sddp { scenarios = Rain; iterations = 100; simulations = 400 }
            """;
        RunResult result = sandbox.Run(Lake.System("stages = 6; step = 1 h") + Study, "--set", "initial=0");

        double[] Of(string column) => result.Column("energy_reservoir", column);
        double[] storage = Of("storage [MWh]");
        double[] inflow = Of("inflow [MW]");
        double[] added = Of("added_inflow [MW]");
        double[] power = Of("power [MW]");
        double[] spill = Of("spill [MW]");
        Assert.Contains(added, amount => amount > 1);
        for (int k = 0; k < storage.Length; k++)
        {
            double before = k % 6 == 0 ? 0 : storage[k - 1];
            Near.Equal(before + inflow[k] + added[k] - power[k] - spill[k], storage[k]);
            Assert.True(added[k] <= Math.Max(0, -inflow[k]) + 1e-6);
        }
        Near.Equal(1000 * added.Sum() / 400, result.Number("costs", "added_inflow"));
        Assert.Contains("Water was added", result.Summary.GetProperty("notes")[0].GetString(), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Water_values_match_finite_differences(string study)
    {
        string laterRain = Lake.Rain.Replace("{ Lake", "{ stages = 2 ..; Lake", StringComparison.Ordinal);
        string source = Lake.System("stages = 4; step = 1 h; discount_factor = 0.9") + laterRain + Studies;
        double Cost(string initial) => sandbox.Run(source, "--set", $"initial={initial} MWh").Objective;

        double difference = (Cost("61.29") - Cost("61.31")) / 0.02;
        RunResult result = sandbox.Run(source, "--study", study, "--set", "initial=61.3 MWh");

        Near.Equal(difference, result.Column("energy_reservoir", "water_value [$/MWh]")[0]);
    }

    [Theory]
    [InlineData("nested")]
    [InlineData("sampled")]
    public void A_pond_under_a_great_lake_solves_alike_in_any_units(string study)
    {
        string Source(string lake, string pond, string flow) =>
            $$"""
                horizon { stages = 4; step = 730 h }
                area Grid { load = 3000 MW; deficit { cost = 1e9 $/MWh } }
                thermal Cheap { power <= 500 MW; cost = 1e-3 $/MWh }
                thermal Gas { power <= 2000 MW; cost = 80 $/MWh }
                hydro Lake { storage <= {{lake}}; initial = 12 %; turbine <= 4000 m3/s; productivity = 0.8 MW/(m3/s) }
                hydro Pond {
                  storage <= {{pond}}; initial = 50 %; final >= 100 %
                  turbine <= 900 m3/s; productivity = 0.05 MW/(m3/s); spill_cost = 1e-3 $/hm3
                }
                cascade River { Lake -> Pond }
                scenarios Rain: independent { outcome dry { Lake.inflow = {{flow}} }; outcome wet { Lake.inflow = 9 * {{flow}} } }

                """ + Studies;
        double exact = sandbox.Run(Source("50000 hm3", "0.01 hm3", "200 m3/s")).Objective;

        Near.Equal(exact, sandbox.Run(Source("50000 hm3", "0.01 hm3", "200 m3/s"), "--study", study).Bound);
        Near.Equal(exact, sandbox.Run(Source("50 km3", "10000 m3", "17.28 hm3/day"), "--study", study).Bound);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_parts_of_the_cost_add_up_with_unequal_blocks_and_discounting(string study)
    {
        string horizon = "step = [2, 1, 3] h; discount_factor = [0.9, 0.8, 0.7]; block Peak { share = 15 % }; block Base { share = 85 % }";
        string lake = "final_value = 30 $/MWh; spill_cost = 1 $/MWh; power >= 40 MW penalty 9 $/MWh";
        RunResult result = sandbox.Run(Lake.System(horizon, lake) + Lake.Rain + Studies, "--study", study);

        Near.Equal(result.Objective, result.Summary.GetProperty("costs").EnumerateObject().Sum(part => part.Value.GetDouble()), 1e-9);
        double[] chance = result.Column("scenario", "probability");
        double[] discount = result.Column("scenario", "discount");
        double[] cost = result.Column("scenario", "cost [$]");
        Near.Equal([1, 0.9, 0.72], discount[..3]);
        Near.Equal(result.Objective, cost.Select((amount, k) => amount * chance[k] * discount[k]).Sum(), 1e-9);
    }
}
