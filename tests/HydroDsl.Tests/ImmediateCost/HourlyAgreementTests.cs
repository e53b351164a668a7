namespace HydroDsl.Tests.ImmediateCost;

/// <summary>The LP with every step is the reference.</summary>
public sealed class HourlyAgreementTests
{
    private const double Slack = 1e-6;

    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 12;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Systems)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Exact_equals_off_and_aggregated_is_never_above(int seed)
    {
        using var sandbox = new Sandbox();
        var system = new HourlySystem(seed, isCoupled: false);
        RunResult Run(string study, string form) => sandbox.Run(system.Text, "--study", study, "--set", $"icf={form}", "--threads", "1", "--solver", seed % 5 == 4 ? "highs" : "auto");
        double optimum = Run("whole", "off").Objective;
        foreach (RunResult exact in new[] { Run("whole", "exact"), Run("nested", "exact"), Run("sampled", "exact") })
        {
            Near.Equal(optimum, exact.Bound);
            CheckHours(system, exact, withPrices: true);
            if (exact.Status == "optimal")
                Near.Equal(optimum, exact.Number("expected_cost"));
        }
        RunResult rough = Run("whole", "aggregated");
        Assert.InRange(optimum, rough.Objective - Slack * (1 + Math.Abs(optimum)), rough.Number("icf", "hourly_cost") + Slack * (1 + Math.Abs(optimum)));
        Near.Equal(rough.Objective, rough.Number("expected_cost"));
        Near.Equal(rough.Objective, Run("nested", "aggregated").Objective);
        CheckHours(system, rough, withPrices: false);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Kept_planes_reach_the_optimum_with_a_battery_a_small_reservoir_and_lossy_links(int seed)
    {
        using var sandbox = new Sandbox();
        string file = sandbox.Write("case.hydro", new HourlySystem(seed, isCoupled: true).Text);
        Assert.Contains("planes from the forward passes", sandbox.Hydro("explain", file, "--study", "sampled").Out, StringComparison.Ordinal);
        Near.Equal(sandbox.RunFile(file, "--set", "icf=off").Objective, sandbox.RunFile(file, "--study", "sampled", "--solver", seed == 3 ? "highs" : "auto").Bound);
    }

    [Theory]
    [InlineData(4, false, "auto")]
    [InlineData(6, false, "highs")]
    [InlineData(1, true, "auto")]
    public void A_resumed_run_on_other_threads_ends_where_an_unbroken_one_does(int seed, bool isCoupled, string solver)
    {
        using var sandbox = new Sandbox();
        string text = new HourlySystem(seed, isCoupled).Text + "\nparam count = 9\nstudy brief: sddp { scenarios = S; icf = icf; iterations = count; forward_paths = 3; simulations = 0 }";
        string[] run = ["run", sandbox.Write("case.hydro", text), "--study", "brief", "--solver", solver, "--out"];
        sandbox.Hydro([.. run, sandbox.PathOf("whole"), "--threads", "1"]);
        sandbox.Hydro([.. run, sandbox.PathOf("parts"), "--set", "count=4"]);
        Assert.Contains("Resuming", sandbox.Hydro([.. run, sandbox.PathOf("parts"), "--resume", "--threads", "2"]).Error, StringComparison.Ordinal);
        Assert.Equal(File.ReadAllText(sandbox.PathOf("whole/policy.json")), File.ReadAllText(sandbox.PathOf("parts/policy.json")));
    }

    [Fact]
    public void A_battery_and_a_link_lose_what_they_state()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run("""
            horizon { stages = 1; step = 2 h; resolution = 1 h }
            area Town { load = hourly([0, 36] MW); deficit { cost = 1000 $/MWh } }
            area Field {}
            renewable Sun { at = Field; available = hourly([100, 0] MW); cost = 1 $/MWh }
            link Wire { from = Town; to = Field; flow in -80 .. 80 MW; loss = 20 % }
            battery Store { at = Town; storage <= 99 MWh; initial = 0; final >= 0; charge_efficiency = 80 %; discharge_efficiency = 90 % }
            study day: dispatch {}
            """);

        // 36 delivered is 40 stored, 50 drawn and 62.5 sent.
        Near.Equal(62.5, run.Objective);
        Near.Equal([40, 0], run.Column("battery", "storage [MWh]"));
        Near.Equal([12.5, 0], run.Column("link", "loss [MW]"));
    }

    /// <summary>Every limit and balance of every hour, and that no plant or link would gain by moving at the prices.</summary>
    private static void CheckHours(HourlySystem system, RunResult run, bool withPrices)
    {
        double[][] prices = [.. Enumerable.Range(0, system.Areas).Select(a => run.Column("area", "price [$/MWh]", $"A{a}"))];
        double[][] lacking = [.. Enumerable.Range(0, system.Areas).Select(a => run.Column("area", "load [MW]", $"A{a}").Zip(run.Column("area", "deficit [MW]", $"A{a}"), (load, shed) => load - shed).ToArray())];
        void Supply(int area, double[] power, double least, double most, Func<int, double>? gain = null)
        {
            foreach (var (h, value) in power.Index())
            {
                lacking[area][h] -= value;
                Assert.InRange(value, least - Slack, most + Slack);
                Assert.False(withPrices && ((gain?.Invoke(h) > 1e-4 && value < most - 1e-4) || (gain?.Invoke(h) < -1e-4 && value > least + 1e-4)), $"{value} MW in hour {h} does not suit the price.");
            }
        }

        foreach (var g in system.Thermals)
            Supply(g.Area, run.Column("thermal", "power [MW]", g.Name), g.Least, g.Most, g.Name == "T0_0" ? null : h => prices[g.Area][h] - g.Cost);
        foreach (var l in system.Links)
        {
            double[] flow = run.Column("link", "flow [MW]", l.Name);
            Supply(l.To, flow, l.Least, l.Most, h => prices[l.To][h] - prices[l.From][h]);
            Supply(l.From, Array.ConvertAll(flow, x => -x), -l.Most, -l.Least);
        }
        foreach (var p in system.Plants)
        {
            double[] Of(string column) => run.Column("energy_reservoir", column, p.Name);
            var (power, spill, inflow, storage, value) = (Of("power [MW]"), Of("spill [MW]"), Of("inflow [MW]"), Of("storage [MWh]"), Of("water_value [$/MWh]"));
            Supply(p.Area, power, 0, p.Most, h => prices[p.Area][h] - value[h]);
            for (int h = 0; h < power.Length; h += HourlySystem.Steps)
            {
                double before = h % (HourlySystem.Stages * HourlySystem.Steps) == 0 ? p.Storage / 2.0 : storage[h - 1];
                Near.Equal(storage[h], before + Enumerable.Range(h, HourlySystem.Steps).Sum(k => inflow[k] - power[k] - spill[k]));
            }
        }
        for (int a = 0; a < system.Areas; a++)
            Supply(a, run.Column("renewable", "power [MW]", $"W{a}"), 0, 110);
        Assert.All(run.Column("renewable", "curtailment [MW]"), spare => Assert.True(spare > -Slack));
        Supply(0, run.Column("hydro", "power [MW]", "Up"), 0.6, 24);
        Supply(system.Areas - 1, run.Column("hydro", "power [MW]", "Down"), 0, 10);
        Supply(0, Array.ConvertAll(run.Column("market", "sale [MW]"), x => -x), -9, 0);
        Assert.All(lacking.SelectMany(area => area), rest => Near.Equal(0, rest));
    }
}
