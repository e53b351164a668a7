using HydroDsl.Runtime.Results.Output;
using Parquet;
using Parquet.Schema;

namespace HydroDsl.Tests.Studies;

public sealed class SimulationTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_confidence_interval_holds_the_true_cost_about_as_often_as_it_claims()
    {
        string source =
            Lake.System()
            + Lake.Rain
            + """
                param seed = 1
                study whole: dispatch { scenarios = Rain }
                study plan: sddp { scenarios = Rain; iterations = 60; simulations = 300; seed = seed; output = statistics }
                """;
        double exact = sandbox.Run(source).Objective;
        RunResult[] runs = [.. Enumerable.Range(1, 40).Select(seed => sandbox.Run(source, "--study", "plan", "--set", $"seed={seed}"))];

        int covering = runs.Count(run => run.Number("simulation", "low_95") <= exact && exact <= run.Number("simulation", "high_95"));
        double trueError = Math.Sqrt(runs.Average(run => Math.Pow(run.Objective - exact, 2)));
        double claimedError = runs.Average(run => run.Number("simulation", "standard_error"));

        Assert.InRange(covering, 34, 40);
        Near.Equal(trueError, claimedError, 0.3);
    }

    [Fact]
    public void A_policy_simulated_on_the_tree_of_its_own_outcomes_costs_exactly_its_bound()
    {
        const string Study = """
            scenarios All: tree {
              for a in [10, 45, 90] {
                node First[a] { Lake.inflow = a * 1 MW; for b in [10, 45, 90] { node Second[b] { Lake.inflow = b * 1 MW } } }
              }
            }
            study plan: sddp { scenarios = Rain; iterations = 50; simulate_on = All }
            """;
        RunResult result = sandbox.Run(Lake.System("stages = 2; step = 1 h") + Lake.Rain + Study);

        Assert.Equal(9, result.Number("simulation", "count"));
        Near.Equal(result.Bound, result.Objective);
    }

    [Theory]
    [InlineData("markov { state dry { Lake.inflow = 10 MW }; state wet { Lake.inflow = 90 MW } }")]
    [InlineData("par { period = 2; order = 1; Lake.inflow = [10, 15, 30, 35, 80, 70, 50, 60, 20, 10, 90, 85] MW penalty 1000 $/MWh }")]
    public void A_simulation_on_history_sees_the_recorded_inflows(string model)
    {
        string studies = $$"""
            scenarios Model: {{model}}
            scenarios Record: history { period = 2; Lake.inflow = [11, 12, 13, 14, 85, 86, 87, 88] MW }
            study plan: sddp { scenarios = Model; iterations = 50; simulate_on = Record }
            study seer: dispatch { scenarios = Record }
            """;
        RunResult result = sandbox.Run(Lake.System() + studies);

        Near.Equal([11, 12, 13, 14, 13, 14, 85, 86, 85, 86, 87, 88], result.Column("energy_reservoir", "inflow [MW]"));
        Assert.True(result.Objective >= sandbox.RunFile(sandbox.PathOf("case.hydro"), "--study", "seer").Objective - 1e-6);
    }

    [Fact]
    public void A_scenario_from_elsewhere_uses_the_future_of_the_nearest_markov_state()
    {
        const string Study = """
            scenarios Model: markov { state dry { Lake.inflow = 5 MW }; state wet { Lake.inflow = 140 MW } }
            scenarios Trial: tree { node low { Lake.inflow = 20 MW }; node high { Lake.inflow = 75 MW } }
            study plan: sddp { scenarios = Model; iterations = 50; simulate_on = Trial }
            """;
        RunResult result = sandbox.Run(Lake.System() + Study, "--set", "initial=10 MWh");

        // Expecting drought, it burns all its fuel at once. Expecting floods, it uses all its water.
        double[] storage = result.Column("energy_reservoir", "storage [MWh]");
        double[] gas = result.Column("thermal", "power [MW]", "Gas");
        Near.Equal([35, 0, 0], [gas[0], gas[4], storage[4]]);
    }

    [Fact]
    public void Statistics_agree_with_the_rows()
    {
        RunResult result = sandbox.Run(
            Lake.System() + Lake.Rain + "study plan: sddp { scenarios = Rain; iterations = 30; simulations = 200 }"
        );

        var thirdStage = result.Table("energy_reservoir").Where(row => row["stage"] == "3");
        double[] values = [.. thirdStage.Select(row => double.Parse(row["storage [MWh]"], null)).Order()];
        double mean = values.Average();
        double deviation = Math.Sqrt(values.Average(x => Math.Pow(x - mean, 2)));
        double[] expected = [mean, deviation, values[0], values[9], values[49], values[99], values[149], values[189], values[^1]];

        var statistics = Assert.Single(result.Table("statistics"), row => row["stage"] == "3" && row["variable"] == "storage");
        string[] columns = ["mean", "deviation", "min", "p05", "p25", "p50", "p75", "p95", "max"];
        Near.Equal(expected, [.. columns.Select(column => double.Parse(statistics[column], null))]);
    }

    [Fact]
    public void Quantiles_of_many_skewed_values_are_within_a_percent_of_probability()
    {
        var random = new Random(3);
        static double Skewed(double uniform) => uniform < 0.2 ? -7 : Math.Exp(12 * uniform) - 100;
        double[] values = [.. Enumerable.Range(0, 100_000).Select(_ => Skewed(random.NextDouble()))];
        double[] shares = [0.05, 0.25, 0.5, 0.75, 0.95];
        var distribution = default(Distribution);
        Array.ForEach(values, value => distribution.Add(value, 1e-5));

        var quantiles = new double[shares.Length];
        distribution.Quantiles(shares, quantiles);

        foreach (var (share, quantile) in shares.Zip(quantiles))
        {
            double shareBelow = values.Count(x => x < quantile - 0.01) * 1e-5;
            double shareUpTo = values.Count(x => x <= quantile + 0.01) * 1e-5;
            Assert.InRange(share, shareBelow - 0.01, shareUpTo + 0.01);
        }
    }

    [Fact]
    public async Task Parquet_holds_what_csv_does()
    {
        string Source(string output) =>
            Lake.System() + Lake.Rain + $"study plan: sddp {{ scenarios = Rain; iterations = 10; simulations = 13000; output = {output} }}";
        RunResult csv = sandbox.Run(Source("csv"));
        RunResult parquet = sandbox.Run(Source("parquet"));

        await using ParquetReader reader = await ParquetReader.CreateAsync(Path.Combine(parquet.Folder, "thermal.parquet"));
        DataField[] fields = reader.Schema.GetDataFields();
        Assert.Equal(csv.Table("thermal")[0].Keys, fields.Select(field => field.Name));
        Assert.Equal(2, reader.RowGroupCount);
        List<double> power = [];
        for (int k = 0; k < reader.RowGroupCount; k++)
        {
            using ParquetRowGroupReader group = reader.OpenRowGroupReader(k);
            var column = new double?[group.RowCount];
            await group.ReadAsync<double>(fields[4], column);
            power.AddRange(column.Select(value => value!.Value));
        }
        Near.Equal(csv.Column("thermal", "power [MW]"), power, 1e-9);
    }

    [Theory]
    [InlineData("", "bound_stalled")]
    [InlineData("stall = 1 %; stall_iterations = 5; iterations = 1000", "bound_stalled")]
    [InlineData("gap = 10 %; iterations = 5000", "gap_reached")]
    [InlineData("time_limit = 1e-9 s; simulations = 0", "time_limit")]
    [InlineData("iterations = 150", "iteration_limit")]
    public void Training_stops_by_the_first_rule_that_is_met(string rules, string status)
    {
        string studies = $"study whole: dispatch {{ scenarios = Rain }}\nstudy plan: sddp {{ scenarios = Rain; {rules} }}";
        string source = Lake.System("stages = 6; step = 1 h") + Lake.Rain + studies;
        RunResult result = sandbox.Run(source, "--study", "plan");

        Assert.Equal(status, result.Status);
        if (status is "time_limit" or "iteration_limit")
            Assert.Equal(status == "time_limit" ? 1 : 150, result.Number("iterations"));
        else
            Near.Equal(sandbox.Run(source).Objective, result.Bound, rules.Length == 0 ? 1e-4 : 0.1);
    }
}
