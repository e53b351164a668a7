using HydroDsl.Compiler.Uncertainty.Inflows;
using MathNet.Numerics.LinearAlgebra;

namespace HydroDsl.Tests.Studies;

public sealed class InflowModelTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_fit_recovers_known_orders_coefficients_and_correlation()
    {
        double[][] weights =
        [
            [0.6],
            [0.5, 0.3],
            [],
            [0.4, -0.2, 0.35],
        ];
        double[] intercepts = [40, 10, 80, 25];
        double[] spreads = [5, 9, 14, 3];
        var random = new Random(1);
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        double[][] records = [new double[4 * 20_000], new double[4 * 20_000]];
        for (int i = 0; i < records[0].Length; i++)
        {
            int season = i % 4;
            double firstShock = Normal();
            double secondShock = 0.7 * firstShock + Math.Sqrt(1 - 0.49) * Normal();
            foreach (var (record, shock) in records.Zip([firstShock, secondShock]))
            {
                double fromLags = weights[season].Select((weight, k) => weight * (i > k ? record[i - k - 1] : 80)).Sum();
                record[i] = intercepts[season] + spreads[season] * shock + fromLags;
            }
        }

        ParSeries[] fitted = Array.ConvertAll(records, record => new ParSeries(
            record,
            firstSeason: 0,
            period: 4,
            minOrder: 0,
            maxOrder: 4
        ));
        ParModel model = ParModel.Fit(fitted, openings: null, seed: 1).Model!;

        for (int season = 0; season < 4; season++)
        {
            foreach (ParSeries series in model.Series)
            {
                Near.Equal(weights[season], series.Weights[season], 0.03);
                Near.Equal(spreads[season], series.ResidualDeviation[season], 0.02);
            }
            double[] NoiseOf(int series) => Array.ConvertAll(model.Noise[season], opening => opening[series]);
            Near.Equal(0.7, Moments.Correlation(NoiseOf(0), NoiseOf(1)), 0.02);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(6)]
    public void The_fit_is_the_least_squares_solution_that_a_QR_factorisation_gives(int order)
    {
        const int Period = 4;
        var random = new Random(order);
        var record = new double[60 * Period];
        for (int i = 1; i < record.Length; i++)
            record[i] = 0.6 * record[i - 1] + (10 + 20 * (i % Period)) * random.NextDouble();
        record[101] = double.NaN;

        var series = new ParSeries(record, firstSeason: 0, Period, order, order);

        for (int season = 0; season < Period; season++)
        {
            double FromMean(int time) => record[time] - record.Where((x, i) => i % Period == time % Period && !double.IsNaN(x)).Average();
            bool IsComplete(int time) => time >= order && !record[(time - order)..(time + 1)].Any(double.IsNaN);
            int[] times = [.. Enumerable.Range(0, record.Length).Where(time => time % Period == season && IsComplete(time))];
            Matrix<double> lags = Matrix<double>.Build.Dense(times.Length, order, (i, j) => FromMean(times[i] - j - 1));
            Vector<double> values = Vector<double>.Build.Dense(times.Length, i => FromMean(times[i]));
            Vector<double> weights = lags.QR().Solve(values);
            double residualDeviation = (values - lags * weights).L2Norm() / Math.Sqrt(times.Length);

            Near.Equal(weights.ToArray(), series.Weights[season], 1e-10);
            Near.Equal(residualDeviation, series.ResidualDeviation[season], 1e-10);
        }
    }

    [Fact]
    public void A_lag_that_an_earlier_one_determines_gets_no_weight()
    {
        // The second season is twice the first, so for the third they are one lag, of which it is half.
        double[] firsts = [3, 9, 4, 7, 1, 8, 5, 2];
        double[] record = [.. firsts.SelectMany(first => new[] { first, 2 * first, first })];

        var series = new ParSeries(record, firstSeason: 0, period: 3, minOrder: 2, maxOrder: 2);

        Near.Equal([0.5, 0], series.Weights[2], 1e-12);
    }

    [SharedTheory]
    [InlineData("")]
    [InlineData("openings = 20")]
    public void The_fit_reproduces_the_brazilian_monthly_means_and_deviations(string openings)
    {
        RunResult result = sandbox.Run(
            $$"""
            horizon { start = 2014-01-01; stages = 1; step = 1 month }
            area Grid {}
            let months = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
            for i in 0 .. 3 { energy_reservoir Hydro[i] {} }
            scenarios Rain: par {
              start = 1931-01-01; {{openings}}
              for i in 0 .. 3 {
                let years = csv("{{Repository.Shared}}/data/brazil4/hist_{i}.csv", * as MW)
                Hydro[i].inflow = [[year[m] for m in months] for year in years] penalty 1e4 $/MWh
              }
            }
            study fit: dispatch { scenarios = Rain }
            """
        );

        Assert.Equal(48, result.Table("par_fit").Count);
        Near.Equal(result.Column("par_fit", "mean"), result.Column("par_fit", "fitted_mean"), 0.03);
        Near.Equal(result.Column("par_fit", "deviation"), result.Column("par_fit", "fitted_deviation"), 0.10);
        Near.Equal(result.Column("par_fit", "lag_1_correlation"), result.Column("par_fit", "fitted_lag_1_correlation"), 0.1);
        Near.Equal(result.Column("par_correlation", "correlation"), result.Column("par_correlation", "fitted_correlation"), 0.25);

        // The report's own figures for history, against the file.
        IEnumerable<string> years = File.ReadLines(Path.Combine(Repository.Shared, "data", "brazil4", "hist_0.csv")).Skip(1);
        double[] january = [.. years.Select(line => double.Parse(line.Split(';')[1], null))];
        Near.Equal(january.Average(), result.Column("par_fit", "mean")[0]);
    }

    [Fact]
    public void The_first_stage_follows_the_recent_inflow()
    {
        // Each value is half the one before, plus 10 or 30: so after 100, it is 60 or 80.
        List<double> record = [40];
        foreach (int k in Enumerable.Range(0, 4000))
            record.Add(record[^1] / 2 + (new Random(k * 7919).Next(1000) % 2 == 0 ? 10 : 30));
        string study = $$"""
            scenarios Rain: par {
              period = 1; order = 1; openings = 50
              Lake.inflow = [{{string.Join(", ", record)}}] MW penalty 1000 $/MWh
              recent { Lake.inflow = [7, 100] MW }
            }
            study plan: dispatch { scenarios = Rain }
            """;
        RunResult result = sandbox.Run(Lake.System("stages = 1; step = 1 h") + study);

        ParSeries fitted = new([.. record], firstSeason: 0, period: 1, minOrder: 1, maxOrder: 1);
        Near.Equal(fitted.Intercept(0) + 100 * fitted.Weights[0][0], result.Column("energy_reservoir", "inflow [MW]").Average());
    }

    [Theory]
    [InlineData("history", "")]
    [InlineData("par", "order = 0")]
    public void A_study_that_starts_in_july_lines_up_with_a_history_from_march(string variant, string options)
    {
        // A value is its month, plus a hundred for each year.
        string penalty = variant == "par" ? "penalty 1e3 $/MWh" : "";
        string study = $$"""
            scenarios Rain: {{variant}} {
              start = 2000-03-01; {{options}}
              Lake.inflow = [mod(m, 12) + 1 + 100 * (m - mod(m, 12)) / 12 for m in 2 .. 59] MW {{penalty}}
            }
            study plan: dispatch { scenarios = Rain }
            """;
        RunResult result = sandbox.Run(Lake.System("start = 2027-07-01; stages = 2; step = 1 month") + study);

        static double Rounded(string cell) => Math.Round(double.Parse(cell, null), 6);
        var byStage = result.Table("energy_reservoir").ToLookup(row => row["stage"], row => Rounded(row["inflow [MW]"]));
        Assert.Equal([7, 107, 207, 307, 407], byStage["1"].Distinct().Order());
        Assert.Equal([8, 108, 208, 308, 408], byStage["2"].Distinct().Order());
    }

    [Theory]
    [InlineData("par { period = 2; Lake.inflow = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] MW }", "needs a price")]
    [InlineData("par { period = 2; Lake.inflow = [1, 2, 3, 4] MW penalty 1 $/MWh }", "fewer than 4 years")]
    [InlineData("par { start = 2000-01-01; Lake.inflow = [1, 2] MW penalty 1 $/MWh }", "no 'start'")]
    [InlineData("history { period = 1; Lake.inflow = [1, 2] MW }", "no stretch of 4 values")]
    [InlineData("history { Lake.inflow = [1, 2, 3, 4] MW; Grid.load = [1, 2, 3] MW }", "4 and 3 values")]
    [InlineData("markov { state a { transition { to = b; probability = 5 % } } }", "no state b")]
    [InlineData("markov { state a { transition { to = a; probability = 5 % } } }", "sum to 5 %")]
    [InlineData("tree { node a { parent = b }; node b { parent = a } }", "cycle")]
    [InlineData("tree { node a { node b { node c { node d { node e {} } } } } }", "e would be in stage 5")]
    [InlineData("tree { outcome a {} }", "cannot be declared here")]
    [InlineData("independent { Lake.inflow = 5 MW }", "cannot be set here")]
    public void Faulty_scenarios_get_one_message(string scenarios, string message)
    {
        string source = Lake.System() + $"scenarios Rain: {scenarios}\nstudy plan: dispatch {{ scenarios = Rain }}";
        CommandResult result = sandbox.Hydro("check", sandbox.Write("case.hydro", source));

        string error = Assert.Single(result.Error.Split('\n'), line => line.Contains(": error ", StringComparison.Ordinal));
        Assert.Contains(message, error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_tree_read_from_a_table_is_the_nested_one()
    {
        const string Nested = """
            node a { Lake.inflow = 40 MW
              node b { probability = 60 %; Lake.inflow = 60 MW
                node d { probability = 30 %; Lake.inflow = 5 MW }; node e { Lake.inflow = 80 MW } }
              node c {} }
            """;
        const string FromTable = """
            for r in csv("tree.csv") {
              node N[r.id] { if known(r.parent) { parent = N[r.parent] }; probability = r.p; if known(r.flow) { Lake.inflow = r.flow } }
            }
            """;
        sandbox.Write("tree.csv", "id,parent,p [%],flow [MW]\n4,2,30,5\n1,,100,40\n2,1,60,60\n3,1,40,NA\n5,2,70,80\n");
        string CaseWith(string nodes) => Lake.System() + $"scenarios Rain: tree {{ {nodes} }}\nstudy plan: ddp {{ scenarios = Rain }}";

        Near.Equal(sandbox.Run(CaseWith(Nested)).Objective, sandbox.Run(CaseWith(FromTable)).Objective);
    }
}
