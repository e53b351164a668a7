namespace HydroDsl.Tests.ImmediateCost;

/// <summary>The LP with every step is the reference.</summary>
public sealed class HourlyAgreementTests
{
    private const double Slack = 1e-6;

    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count)
        ? count
        : 12;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Systems)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Exact_equals_off_and_aggregated_is_never_above(int seed)
    {
        using var sandbox = new Sandbox();
        var system = new HourlySystem(seed, isCoupled: false);
        string solver = seed % 5 == 4 ? "highs" : "auto";
        RunResult Run(string study, string form) =>
            sandbox.Run(system.Text, "--study", study, "--set", $"icf={form}", "--threads", "1", "--solver", solver);
        double optimum = Run("whole", "off").Objective;
        foreach (RunResult exact in new[] { Run("whole", "exact"), Run("nested", "exact"), Run("sampled", "exact") })
        {
            Near.Equal(optimum, exact.Bound);
            CheckHours(system, exact, withPrices: true);
            if (exact.Status == "optimal")
                Near.Equal(optimum, exact.Number("expected_cost"));
        }
        RunResult rough = Run("whole", "aggregated");
        double slack = Slack * (1 + Math.Abs(optimum));
        Assert.InRange(optimum, rough.Objective - slack, rough.Number("icf", "hourly_cost") + slack);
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
        string explanation = sandbox.Hydro("explain", file, "--study", "sampled").Out;
        Assert.Contains("planes from the forward passes", explanation, StringComparison.Ordinal);
        RunResult sampled = sandbox.RunFile(file, "--study", "sampled", "--solver", seed == 3 ? "highs" : "auto");
        Near.Equal(sandbox.RunFile(file, "--set", "icf=off").Objective, sampled.Bound);
    }

    [Theory]
    [InlineData(4, false, "auto")]
    [InlineData(6, false, "highs")]
    [InlineData(1, true, "auto")]
    public void A_resumed_run_on_other_threads_ends_where_an_unbroken_one_does(int seed, bool isCoupled, string solver)
    {
        using var sandbox = new Sandbox();
        string text = $$"""
            {{new HourlySystem(seed, isCoupled).Text}}
            param count = 9
            study brief: sddp { scenarios = S; icf = icf; iterations = count; forward_paths = 3; simulations = 0 }
            """;
        string[] run = ["run", sandbox.Write("case.hydro", text), "--study", "brief", "--solver", solver, "--out"];
        sandbox.Hydro([.. run, sandbox.PathOf("whole"), "--threads", "1"]);
        sandbox.Hydro([.. run, sandbox.PathOf("parts"), "--set", "count=4"]);
        CommandResult resumed = sandbox.Hydro([.. run, sandbox.PathOf("parts"), "--resume", "--threads", "2"]);
        Assert.Contains("Resuming", resumed.Error, StringComparison.Ordinal);
        Assert.Equal(File.ReadAllText(sandbox.PathOf("whole/policy.json")), File.ReadAllText(sandbox.PathOf("parts/policy.json")));
    }

    [Fact]
    public void A_battery_and_a_link_lose_what_they_state()
    {
        using var sandbox = new Sandbox();
        RunResult run = sandbox.Run(
            """
            horizon { stages = 1; step = 2 h; resolution = 1 h }
            area Town { load = hourly([0, 36] MW); deficit { cost = 1000 $/MWh } }
            area Field {}
            renewable Sun { at = Field; available = hourly([100, 0] MW); cost = 1 $/MWh }
            link Wire { from = Town; to = Field; flow in -80 .. 80 MW; loss = 20 % }
            battery Store {
              at = Town; storage <= 99 MWh; initial = 0; final >= 0; charge_efficiency = 80 %; discharge_efficiency = 90 %
            }
            study day: dispatch {}
            """
        );

        // 36 delivered is 40 stored, 50 drawn and 62.5 sent.
        Near.Equal(62.5, run.Objective);
        Near.Equal([40, 0], run.Column("battery", "storage [MWh]"));
        Near.Equal([12.5, 0], run.Column("link", "loss [MW]"));
    }

    /// <summary>Every limit and balance of every hour, and that no plant or link would gain by moving at the prices.</summary>
    private static void CheckHours(HourlySystem system, RunResult run, bool withPrices)
    {
        double[][] ByArea(string header) => [.. Enumerable.Range(0, system.Areas).Select(a => run.Column("area", header, $"A{a}"))];
        static double[] Less(double[] loads, double[] deficits) => [.. loads.Zip(deficits, (load, deficit) => load - deficit)];
        double[][] prices = ByArea("price [$/MWh]");
        double[][] lacking = [.. ByArea("load [MW]").Zip(ByArea("deficit [MW]"), Less)];
        void Supply(int area, double[] power, double min, double max, Func<int, double>? gain = null)
        {
            foreach (var (h, value) in power.Index())
            {
                lacking[area][h] -= value;
                Assert.InRange(value, min - Slack, max + Slack);
                bool wouldRise = gain?.Invoke(h) > 1e-4 && value < max - 1e-4;
                bool wouldFall = gain?.Invoke(h) < -1e-4 && value > min + 1e-4;
                Assert.False(withPrices && (wouldRise || wouldFall), $"{value} MW in hour {h} does not suit the price.");
            }
        }

        foreach (var (name, area, min, max, cost) in system.Thermals)
        {
            // The cost of this one may be random.
            Func<int, double>? gain = name == "T0_0" ? null : h => prices[area][h] - cost;
            Supply(area, run.Column("thermal", "power [MW]", name), min, max, gain);
        }
        foreach (var (name, from, to, min, max) in system.Links)
        {
            double[] flow = run.Column("link", "flow [MW]", name);
            Supply(to, flow, min, max, h => prices[to][h] - prices[from][h]);
            Supply(from, Array.ConvertAll(flow, x => -x), -max, -min);
        }
        foreach (var plant in system.Plants)
        {
            double[] Of(string column) => run.Column("energy_reservoir", column, plant.Name);
            double[] power = Of("power [MW]");
            double[] spill = Of("spill [MW]");
            double[] inflow = Of("inflow [MW]");
            double[] storage = Of("storage [MWh]");
            double[] waterValue = Of("water_value [$/MWh]");
            Supply(plant.Area, power, 0, plant.Max, h => prices[plant.Area][h] - waterValue[h]);
            for (int h = 0; h < power.Length; h += HourlySystem.Steps)
            {
                double before = h % (HourlySystem.Stages * HourlySystem.Steps) == 0 ? plant.Storage / 2.0 : storage[h - 1];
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
