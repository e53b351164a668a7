using System.Globalization;
using Xunit.Abstractions;

namespace HydroDsl.Tests.Htcoor;

/// <summary>Seeded random small systems against every set of outages. <c>HYDRO_TEST_SYSTEMS</c> asks for more of them.</summary>
public sealed class EnumerationTests(ITestOutputHelper output) : IDisposable
{
    private static readonly int Systems = int.Parse(
        Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS") ?? "5",
        CultureInfo.InvariantCulture
    );

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void With_ample_reserve_each_unit_serves_the_load_when_all_before_it_are_out()
    {
        var fleet = new Fleet([(100, 0.05, 10), (100, 0.05, 50), (100, 0.05, 100), (100, 0.05, 150), (100, 0.05, 200)], 1000);

        RunResult result = Run(
            fleet,
            [
                [90, 90, 90, 40, 40, 40, 40, 40, 40, 40],
            ]
        );

        Near.Equal(6672.496875, result.Objective, 1e-9);
        Near.Equal([.. Enumerable.Range(0, 5).Select(k => 550 * 0.95 * Math.Pow(0.05, k))], result.Column("loading", "energy [MWh]"));
    }

    [Fact]
    public void A_unit_that_is_dearer_than_emergency_energy_stands_idle()
    {
        var fleet = new Fleet([(100, 0.1, 10), (100, 0.1, 50), (100, 0.1, 1500)], 1000);

        RunResult result = Run(
            fleet,
            [
                [280, 280, 280, 150, 150, 150, 150, 150, 150, 150],
            ]
        );

        Near.Equal([413_325, 413_325], [result.Objective, result.Number("htcoor", "convolved_cost")]);
        Near.Equal([373.5, 373.5], [result.Number("htcoor", "emergency_energy"), result.Number("htcoor", "convolved_emergency_energy")]);
        Near.Equal(3 + 7 * (1 - 0.9 * 0.9), result.Number("htcoor", "loss_of_load"));
        Assert.Equal([100, 100, 0], result.Column("loading", "used_capacity [MW]"));
    }

    [Fact]
    public void The_fitted_curves_of_the_report_warn_where_they_are_far_from_the_convolution()
    {
        var fleet = new Fleet([(100, 0.1, 10), (100, 0.1, 50), (100, 0.1, 1500)], 1000);
        string path = sandbox.Write(
            "case.hydro",
            Source(
                fleet,
                [
                    [280, 280, 280, 150, 150, 150, 150, 150, 150, 150],
                ],
                ""
            )
        );

        CommandResult result = sandbox.Hydro("run", path, "--solver", "plain", "--out", sandbox.PathOf("out"));

        Assert.Equal(0, result.ExitCode);
        Assert.Matches("warning .* by convolution of the outages.* without --solver plain", result.Error);
    }

    [Fact]
    public void Thermal_systems_have_the_energies_and_the_cost_of_the_enumeration()
    {
        double worst = 0;
        for (int seed = 0; seed < 3 * Systems; seed++)
        {
            var random = new Random(seed);
            double[] loads = RandomLoads(random, Pick(random, 1, 2, 3, 48));
            Fleet fleet = RandomFleet(random, random.Next(1, 10), loads.Max());
            Fleet loaded = fleet with { Units = Array.FindAll(fleet.Units, unit => unit.Cost < fleet.EmergencyPrice) };
            double[] energies = loaded.Enumerate(loads);

            RunResult result = Run(fleet, [loads]);

            worst = Math.Max(worst, AssertCosts(loaded.Cost(energies), result, 1e-6, seed));
            double[] idle = new double[fleet.Units.Length - loaded.Units.Length];
            Near.Equal([.. energies[..^1], .. idle], result.Column("loading", "energy [MWh]"), 1e-3);
            Near.Equal(energies[^1], result.Number("htcoor", "convolved_emergency_energy"), 1e-5);
        }
        output.WriteLine($"At worst {100 * worst:G2} %");
    }

    /// <summary>Some of the systems have no thermal units.</summary>
    [Fact]
    public void Certain_water_shaves_the_peak_and_the_units_serve_the_rest()
    {
        double worst = 0;
        for (int seed = 0; seed < 2 * Systems; seed++)
        {
            var random = new Random(seed);
            double[] loads = RandomLoads(random, Pick(random, 1, 2, 3, 48));
            Fleet fleet = RandomFleet(random, seed % 7, loads.Max());
            Fleet loaded = fleet with { Units = Array.FindAll(fleet.Units, unit => unit.Cost < fleet.EmergencyPrice) };
            double capacity = loads.Max() * (0.1 + random.NextDouble());
            double inflow = 0.9 * random.NextDouble() * loads.Average(load => Math.Min(load, capacity));
            double[] shaved = Levelled(loads, inflow, (load, level) => Math.Clamp(load - level, 0, capacity));

            RunResult result = Run(fleet, [loads], $"energy_reservoir Lake {{ inflow = {inflow} MW; power <= {capacity} MW }}");

            worst = Math.Max(worst, AssertCosts(loaded.Cost(loaded.Enumerate(shaved)), result, 5e-4, seed));
        }
        output.WriteLine($"At worst {100 * worst:G2} %");
    }

    /// <summary>Units that are short of fuel leave their places in the merit order, and some systems have no units at all.</summary>
    [Fact]
    public void Random_water_and_scarce_fuel_cost_what_a_dispatch_of_every_set_of_outages_does()
    {
        double worst = 0;
        for (int seed = 0; seed < 2 * Systems; seed++)
        {
            var random = new Random(seed);
            int blocks = Pick(random, 1, 2, 5);
            double[][] loads = [RandomLoads(random, blocks), RandomLoads(random, blocks)];
            double peak = loads.Max(stage => stage.Max());
            Fleet fleet = RandomFleet(random, seed % 6, peak);
            double[] limits = Array.ConvertAll(fleet.Units, unit => 2 * blocks * unit.Capacity * Pick(random, 0.05, 0.3, 0.6, 1));
            double capacity = peak * Pick(random, 0.001, 0.2, 0.5, 1.1);
            double[] inflows = [.. Enumerable.Range(0, 3).Select(_ => 0.8 * capacity * random.NextDouble()).Order()];
            string rest = $$"""
                energy_reservoir Lake { power <= {{capacity}} MW }
                scenarios Rain: quantiles { for k in 1 .. 3 { quantile Level[k] { Lake.inflow = {{Fleet.List(inflows)}}[k] * 1 MW } } }
                """;

            RunResult result = sandbox.Run(Source(fleet.WithFuel(limits), fleet.EmergencyPrice, loads, rest, "scenarios = Rain"));

            worst = Math.Max(worst, AssertCosts(new OutageEnumeration(fleet, loads, limits, inflows, capacity).Cost(), result, 1e-4, seed));
        }
        output.WriteLine($"At worst {100 * worst:G2} %");
    }

    [Fact]
    public void Many_units_of_one_price_are_loaded_one_after_another()
    {
        const int Count = 30;
        var fleet = new Fleet([.. Enumerable.Repeat((50.0, 0.1, 40.0), Count)], 1000);

        RunResult result = Run(
            fleet,
            [
                [1300, 700],
            ]
        );

        // How many units run is binomial.
        double emergency = 0;
        double chance = Math.Pow(0.1, Count);
        for (int running = 0; running <= Count; running++)
        {
            emergency += chance * (Math.Max(0, 1300 - 50 * running) + Math.Max(0, 700 - 50 * running));
            chance *= 9.0 * (Count - running) / (running + 1);
        }
        AssertCosts(40 * (2000 - emergency) + 1000 * emergency, result, 1e-7, seed: 0);
        Assert.InRange(result.Number("lp_solves"), 1, 10);
    }

    /// <summary>The first stage's mean load is too high for pumping to pay, but its valley is not.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("scenarios = Rain")]
    public void Net_pumping_fills_the_valley_of_the_load(string options)
    {
        var fleet = new Fleet([(100, 0.05, 10), (400, 0.05, 90)], 1000);
        double[][] loads =
        [
            [300, 40],
            [300, 300],
        ];
        string rest = """
            hydro Upper { storage <= 0.144 hm3; initial = 0; final >= 0; turbine <= 20 m3/s; productivity = 1 MW/(m3/s) }
            hydro Lower { storage <= 1 hm3; initial = 100 %; final >= 0; turbine <= 0 m3/s; productivity = 1 MW/(m3/s) }
            pump Lift { from = Lower; to = Upper; flow <= 100 m3/s; consumption = 1.25 MW/(m3/s) }
            scenarios Rain: quantiles { quantile dry { Lower.inflow = 0 m3/s }; quantile wet { Lower.inflow = 1 m3/s } }
            """;

        RunResult result = sandbox.Run(Source(fleet.Source, fleet.EmergencyPrice, loads, rest, options));

        Near.Equal([-50, 40], result.Column("interval", "guaranteed_hydro [MWh]"));
        AssertCosts(fleet.Cost(fleet.Enumerate([300, 90, 280, 280])), result, 1e-4, seed: 0);
    }

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static double[] RandomLoads(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => 10.0 * random.Next(20, 100))];

    /// <summary>
    /// From too little capacity to six times the peak, with round sizes or odd ones, sure units, and units that never pay.
    /// </summary>
    private static Fleet RandomFleet(Random random, int count, double peak)
    {
        Fleet fleet = Fleet.Random(random, count, peak * Pick(random, 0.7, 1.1, 1.5, 3, 6));
        bool isRound = random.Next(2) == 0;
        int idle = Pick(random, 0, 0, 1, 2);
        (double, double, double) Varied((double Capacity, double OutageRate, double Cost) unit, int j) =>
            (
                isRound ? 50 * Math.Ceiling(unit.Capacity / 50) : unit.Capacity,
                Pick(random, unit.OutageRate, unit.OutageRate, 0, 0.3),
                unit.Cost + (j >= count - idle ? fleet.EmergencyPrice : 0)
            );
        return fleet with { Units = [.. fleet.Units.Select(Varied)] };
    }

    /// <summary>The loads less what is taken off them, at the level where that has a given mean.</summary>
    private static double[] Levelled(double[] loads, double mean, Func<double, double, double> taken)
    {
        double low = 0;
        double high = loads.Max();
        while (high - low > 1e-10)
        {
            double middle = (low + high) / 2;
            if (loads.Average(load => taken(load, middle)) > mean)
                low = middle;
            else
                high = middle;
        }
        return Array.ConvertAll(loads, load => load - taken(load, high));
    }

    /// <summary>Returns the objective's relative error.</summary>
    private static double AssertCosts(double expected, RunResult result, double tolerance, int seed)
    {
        double convolved = result.Number("htcoor", "convolved_cost");
        double error = Math.Abs(result.Objective - expected) / Math.Max(1, expected);
        bool isNear = error <= tolerance && Math.Abs(convolved - expected) <= tolerance * Math.Max(1, expected);
        Assert.True(isNear, $"Seed {seed} costs {expected}, but the objective is {result.Objective} and the convolved cost {convolved}.");
        return error;
    }

    private static string Source(Fleet fleet, double[][] loads, string rest) => Source(fleet.Source, fleet.EmergencyPrice, loads, rest, "");

    private static string Source(string units, double emergencyPrice, double[][] loads, string rest, string options) =>
        $$"""
            horizon { stages = {{loads.Length}}; step = {{loads[0].Length}} h }
            area Grid { load = hourly({{Fleet.List(loads.SelectMany(stage => stage))}} MW); deficit { cost = {{emergencyPrice}} $/MWh } }
            {{units}}
            {{rest}}
            study s: htcoor { {{options}} }
            """;

    private RunResult Run(Fleet fleet, double[][] loads, string rest = "") => sandbox.Run(Source(fleet, loads, rest));
}
