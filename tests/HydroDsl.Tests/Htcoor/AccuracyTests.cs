using Xunit.Abstractions;

namespace HydroDsl.Tests.Htcoor;

/// <summary>The study's expected cost against the outages and inflows themselves. docs/htcoor.md quotes these tests' output.</summary>
public sealed class AccuracyTests(ITestOutputHelper output) : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void A_uniform_load_costs_what_its_exact_convolution_does()
    {
        var fleet = new Fleet([(400, 0.05, 20), (300, 0.08, 35), (250, 0.1, 60), (200, 0.1, 110)], 500);
        RunResult result = Run(fleet, 1, [.. Enumerable.Range(0, 730).Select(k => 500 + 500 * (k + 0.5) / 730)], "study s: htcoor {}");
        double exact = fleet.Cost([277400, 175959.2, 69740.55, 16266.33, 8133.92]);

        string energies = Fleet.List(result.Column("loading", "energy [MWh]").Select(energy => Math.Round(energy)));
        output.WriteLine($"{100 * (result.Objective / exact - 1):F3} %; energies {energies}");
        Near.Equal(exact, result.Objective, 1e-5);
        Near.Equal(exact, result.Number("htcoor", "convolved_cost"), 1e-5);
        Near.Equal([8133.92, 65.179], [result.Number("htcoor", "emergency_energy"), result.Number("htcoor", "loss_of_load")], 1e-3);
    }

    [Theory]
    [InlineData(40)]
    [InlineData(120)]
    [InlineData(240)]
    public void With_hydro_the_cost_is_near_that_of_simulated_outages_and_inflows(double flow)
    {
        const int Stages = 4;
        const int Hours = 336;
        const int Years = 600;
        var random = new Random(9);
        var fleet = Fleet.Random(random, 9, 1150 - flow);
        double[] loads = Loads(random, Stages * Hours);
        double[] wetness = [0.5, 0.9, 1.1, 1.6];
        double[] season = [1.4, 1.2, 0.6, 0.8];
        RunResult result = Run(
            fleet,
            Stages,
            loads,
            $$"""
            hydro Dam {
              storage <= {{2 * flow}} hm3; initial = 50 %; final = 50 %; turbine <= {{2.5 * flow}} m3/s
              forebay(v as hm3) as m = 80 + 20 * v / {{2 * flow}}; tailrace = 0; efficiency = 90 %
            }
            scenarios Rain: quantiles {
              for k in 1 .. 4 { quantile Q[k] { Dam.inflow = {{Fleet.List(wetness)}}[k] * {{Fleet.List(season)}} * {{flow}} m3/s } }
            }
            study s: htcoor { scenarios = Rain }
            """
        );
        double[] turbine = result.Column("hydro", "turbine [m3/s]");
        double[] spill = result.Column("hydro", "spill [m3/s]");

        // A year has one level of inflow, and releases what the plan has for that level. Its head follows its own storage.
        double cost = 0;
        double emergency = 0;
        for (int year = 0; year < Years; year++)
        {
            double place = 3 * (year + random.NextDouble()) / Years;
            double storage = flow;
            double At(Func<int, double> quantile) => double.Lerp(quantile((int)place), quantile((int)place + 1), place % 1);
            for (int t = 0; t < Stages; t++)
            {
                double q = At(k => turbine[k * Stages + t]);
                double before = storage;
                storage += 0.0036 * Hours * (At(k => wetness[k]) * season[t] * flow - q - At(k => spill[k * Stages + t]));
                double productivity = 9.81e-3 * 0.9 * (80 + 20 * (before + storage) / 2 / (2 * flow));
                double[] stageLoads = loads[(t * Hours)..((t + 1) * Hours)];
                double[] energies = fleet.Simulate(stageLoads, productivity * q * Hours, productivity * 2.5 * flow, random);
                cost += fleet.Cost(energies) / Years;
                emergency += energies[^1] / Years;
            }
            Near.Equal(flow, storage);
        }
        double hydro =
            result.Column("interval", "guaranteed_hydro [MWh]").Sum() + result.Column("interval", "stochastic_hydro [MWh]").Sum();
        output.WriteLine(
            $"Hydro gives {100 * hydro / loads.Sum():F0} %: {100 * (result.Objective / cost - 1):F2} % on the cost; "
                + $"emergency energy {result.Number("htcoor", "emergency_energy"):F0} against {emergency:F0} MWh"
        );
        Near.Equal(cost, result.Objective, 0.003);
    }

    private static double[] Loads(Random random, int hours)
    {
        double swing = 100 + 150 * random.NextDouble();
        double LoadAt(int hour) => Math.Round(700 + swing * Math.Sin(2 * Math.PI * hour / 24) + 80 * random.NextDouble(), 1);
        return [.. Enumerable.Range(0, hours).Select(LoadAt)];
    }

    private RunResult Run(Fleet fleet, int stages, double[] loads, string rest) =>
        sandbox.Run(
            $$"""
            horizon { stages = {{stages}}; step = {{loads.Length / stages}} h }
            area Grid { load = hourly({{Fleet.List(loads)}} MW); deficit { cost = {{fleet.EmergencyPrice}} $/MWh } }
            {{fleet.Source}}{{rest}}
            """
        );
}
