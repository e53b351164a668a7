namespace HydroDsl.Tests.Nonlinear;

public sealed class NonlinearStudyTests : IDisposable
{
    /// <summary>Two hours in which 1.8 hm3, or 500 m3/s in all, must leave a small reservoir.</summary>
    private const string Pond = """
        param first = 52 $/MWh
        horizon { stages = 2; step = 1 h }
        area Grid {}
        market Pool { price = [first, 50 $/MWh] }
        hydro Pond {
          storage <= 4 hm3; initial = 3 hm3; final = 1.2 hm3; turbine <= 450 m3/s; spill = 0
          forebay(v as hm3) as m = 20 + 5 * v; tailrace = 0; efficiency = 90 %
        }

        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("end")]
    [InlineData("mean")]
    public void The_schedule_its_gain_and_its_bound_agree_with_brute_force(string head)
    {
        double Cost(double flow)
        {
            double middle = 3 - 0.0036 * flow;
            double Storage(double before, double after) => head == "end" ? after : (before + after) / 2;
            double Power(double q, double before, double after) => 9.81e-3 * 0.9 * q * (20 + 5 * Storage(before, after));
            return -52 * Power(flow, 3, middle) - 50 * Power(500 - flow, middle, 1.2);
        }

        RunResult result = sandbox.Run(Pond + $"study s: nonlinear {{ head_at = {head} }}");
        double best = Enumerable.Range(5000, 40001).Min(k => Cost(k / 100.0));

        Assert.Equal("local_optimum", result.Status);
        Near.Equal(best, result.Objective);
        Near.Equal(result.Column("hydro", "exact_power [MW]"), result.Column("hydro", "power [MW]"));

        // Without head, all that the turbines can take goes in the dearer hour.
        Near.Equal(Cost(450), result.Number("linear_start", "true_cost"));
        Near.Equal(Cost(450) - best, result.Number("linear_start", "gain"), 1e-2);
        Assert.InRange(result.Bound, 1.2 * best, best);
        Assert.InRange(result.Number("nonlinear", "violation"), 0, 1e-6);
        Assert.InRange(result.Number("nonlinear", "stationarity"), 0, 1e-5);
    }

    [Fact]
    public void A_tree_is_scheduled_on_its_expected_cost()
    {
        RunResult tree = sandbox.Run(
            Pond
                + """
                scenarios Prices: independent {
                  outcome low { stages = 2; Pool.price = 30 $/MWh }
                  outcome high { stages = 2; Pool.price = 70 $/MWh }
                }
                study s: nonlinear { head_at = end; scenarios = Prices }
                """
        );

        // The second hour has no choice left, so only the mean of its price counts.
        Near.Equal(sandbox.Run(Pond + "study s: nonlinear { head_at = end }").Objective, tree.Objective);
    }

    [Fact]
    public void Water_values_match_finite_differences()
    {
        RunResult With(double initial)
        {
            string pond = Pond.Replace("initial = 3 hm3", $"initial = {initial} hm3", StringComparison.Ordinal);
            return sandbox.Run(pond + "study s: nonlinear { head_at = end; tolerance = 1e-9 % }");
        }

        Near.Equal((With(2.99).Objective - With(3.01).Objective) / 0.02, With(3).Column("hydro", "water_value [$/hm3]")[0], 1e-3);
    }

    [Theory]
    [InlineData(1, new[] { true, true, false })]
    [InlineData(2, new[] { true, true, false })]
    [InlineData(3, new[] { true, false, true })]
    [InlineData(4, new[] { true, true, true })]
    public void The_ordering_of_alpha_times_beta_decides_which_reservoirs_are_kept_high(int ordering, bool[] high)
    {
        RunResult result = sandbox.RunFile(Example("head"), $"--set=ordering={ordering}");
        double MeanFill(int plant) => (result.Column("hydro", "storage [hm3]", $"Plant[{plant}]").Average() - 6) / 10;
        double[] fill = [MeanFill(1), MeanFill(2), MeanFill(3)];

        Assert.Equal(high, fill.Select(share => share > 0.5));
        Assert.InRange(result.Number("linear_start", "gain_percent"), 1, 8);
        if (ordering is 2 or 4)
            Assert.Equal(ordering == 2 ? 1 : 2, Array.IndexOf(fill, fill.Max()));
    }

    [IpoptTheory]
    [InlineData("head")]
    [InlineData("pumped")]
    public void Both_solvers_agree_on_the_examples(string example)
    {
        RunResult own = sandbox.RunFile(Example(example));
        RunResult other = sandbox.RunFile(Example(example), "--solver", "ipopt");

        Near.Equal(other.Objective, own.Objective, 1e-4);
        Assert.Contains("Ipopt", other.Summary.GetProperty("notes")[0].GetString(), StringComparison.Ordinal);
        Assert.All(new[] { own, other }, result => Assert.InRange(result.Number("nonlinear", "violation"), 0, 1e-6));
    }

    [Fact]
    public void A_pump_uses_the_power_that_its_lift_takes()
    {
        RunResult result = sandbox.RunFile(Example("pumped"));
        double[] flow = result.Column("pump", "flow [m3/s]");
        double[] above = [8, .. result.Column("hydro", "storage [hm3]", "Tarn")];
        double[] below = [20, .. result.Column("hydro", "storage [hm3]", "Lake")];
        double Lift(int k) => 330 + 2.2 * Mean(above, k) - 0.05 * Math.Pow(Mean(above, k), 2) - 190 - 2.4 * Math.Sqrt(Mean(below, k));
        static double Mean(double[] storage, int k) => (storage[k] + storage[k + 1]) / 2;

        Assert.Contains(flow, q => q > 10);
        Near.Equal([.. flow.Select((q, k) => q * (0.05 + 0.0108 * Lift(k)))], result.Column("pump", "power [MW]"), 1e-5);
    }

    [Theory]
    [InlineData(100, "", 0, "ignores head is infeasible")]
    [InlineData(170, "", 4, "'production' of Dam in stage 2")]
    [InlineData(170, "iterations = 1", 4, "It stopped at its limit")]
    public void A_load_that_only_more_head_can_meet_is_met_or_named(double load, string options, int exitCode, string message)
    {
        // At its initial level the plant gives at most 88 MW, and when full 133 MW.
        string path = sandbox.Write(
            "case.hydro",
            $$"""
            horizon { stages = 2; step = 10 h }
            area Grid { load = [0, {{load}}] MW }
            hydro Dam {
              storage <= 10 hm3; initial = 0; final >= 0; inflow = 400 m3/s; turbine <= 300 m3/s
              forebay(v as hm3) as m = 30 + 1.5 * v; tailrace = 0; efficiency = 100 %
            }
            study s: nonlinear { {{options}} }
            """
        );
        CommandResult result = sandbox.Hydro("run", path, "--out", sandbox.PathOf("out"));

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(message, result.Out + result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_run_that_stops_at_a_limit_is_feasible_and_says_so()
    {
        string source = File.ReadAllText(Example("pumped"));
        RunResult result = sandbox.Run(source.Replace("nonlinear {}", "nonlinear { iterations = 2 }", StringComparison.Ordinal));

        Assert.Equal("iteration_limit", result.Status);
        Assert.InRange(result.Number("nonlinear", "violation"), 0, 1e-6);
    }

    [Theory]
    [InlineData("study s: dispatch { hpf = exact }", "the dispatch study s cannot honour it")]
    [InlineData(
        "hydro Top { forebay = 9 m; tailrace = 0; turbine <= 9 m3/s; efficiency = 90 %; "
            + "units { count = 2; turbine in 2 .. 4 m3/s } }\nstudy s: nonlinear {}",
        "cannot follow it exactly"
    )]
    [InlineData("study s: nonlinear { hpf = ahpf }", "uses the exact production functions")]
    [InlineData("study s: nonlinear {}\nstudy t: dispatch { terminal = s }", "makes no policy")]
    [InlineData(
        "hydro Top { forebay = 90 m; turbine <= 1 m3/s; productivity = 0 }\n"
            + "pump P { from = Pond; to = Top; consumption(h as m) as MW/(m3/s) = h / 90 }\nstudy s: sddp {}",
        "the sddp study s cannot honour it"
    )]
    [InlineData(
        "hydro Top { turbine <= 1 m3/s; productivity = 0 }\n"
            + "pump P { from = Pond; to = Top; consumption(h as m) as MW/(m3/s) = h / 90 }\nstudy s: nonlinear {}",
        "needs the level of Top"
    )]
    public void What_a_study_cannot_honour_is_refused_by_the_check(string rest, string message) =>
        Assert.Contains(message, Cases.Messages(new Cases().Check(Pond + rest)), StringComparison.Ordinal);

    [Fact]
    public void A_nonlinear_study_is_not_exported_as_an_lp_and_an_lp_is_not_given_to_ipopt()
    {
        string path = sandbox.Write("case.hydro", Pond + "study s: nonlinear {}\nstudy t: dispatch {}");

        Assert.Contains("is nonlinear", sandbox.Hydro("export", path, "--out", sandbox.PathOf("s.mps")).Error, StringComparison.Ordinal);
        Assert.Equal(2, sandbox.Hydro("run", path, "--study", "t", "--solver", "ipopt", "--out", sandbox.PathOf("out")).ExitCode);
    }

    [Fact]
    public void An_lp_study_takes_head_at_the_end_too()
    {
        RunResult result = sandbox.Run(Pond + "study s: dispatch { head_at = end; hpf = ahpf }");
        double[] flows = result.Column("hydro", "turbine [m3/s]");
        double[] exact = [.. flows.Zip(result.Column("hydro", "storage [hm3]"), (q, v) => 9.81e-3 * 0.9 * q * (20 + 5 * v))];

        Near.Equal(exact, result.Column("hydro", "exact_power [MW]"));
    }

    private static string Example(string name) => Path.Combine(Repository.Root, "examples", name + ".hydro");
}
