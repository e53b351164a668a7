using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Tests.Commitment;

public sealed class MachineTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_best_loading_is_as_good_as_any_on_a_fine_grid(int seed)
    {
        var random = new Random(seed);
        UnitGroup Group(int count, double least, double most)
        {
            double peak = least + random.NextDouble() * (most - least);
            double width = (0.7 + random.NextDouble()) * most;
            return new UnitGroup
            {
                Count = count,
                MinTurbine = least,
                MaxTurbine = most,
                HeadLoss = new Curve((q, _) => 1e-4 * q * q),
                Efficiency = new Curve((q, _) => 0.93 - Math.Pow((q - peak) / width, 2)),
            };
        }

        var plant = new ProductionFunction { Units = seed == 1 ? [Group(3, 10, 60)] : [Group(2, 40, 50), Group(1, 15, 30)] };
        UnitGroup[] machines = [.. plant.Units.SelectMany(group => Enumerable.Repeat(group, (int)group.Count[0]))];

        // By total flow in steps of a half, the best over every machine's own flow.
        Dictionary<double, double> best = new() { [0] = 0 };
        foreach (UnitGroup machine in machines)
        {
            double[] flows = new Window(machine.MinTurbine[0], machine.MaxTurbine[0]).Edges(
                (int)(2 * (machine.MaxTurbine[0] - machine.MinTurbine[0]))
            );
            double PowerAt(double q) => 9.81e-3 * q * (50 - machine.HeadLoss.At(q)) * machine.Efficiency!.At(q);
            Dictionary<double, double> withMachine = [];
            foreach (var (flowOfOthers, powerOfOthers) in best)
            {
                foreach (double q in flows.Append(0))
                {
                    double total = Math.Round(flowOfOthers + q, 1);
                    withMachine[total] = Math.Max(withMachine.GetValueOrDefault(total), powerOfOthers + PowerAt(q));
                }
            }
            best = withMachine;
        }
        for (double flow = 0; flow <= best.Keys.Max(); flow += 1.5)
        {
            Loading loading = UnitLoading.Best(plant, 50, flow);
            Assert.Equal(!best.ContainsKey(flow), loading.IsForbidden);
            bool isInZone = UnitLoading.Zones(plant, 999).Any(zone => zone.Low <= flow && flow <= zone.High);
            Assert.Equal(loading.IsForbidden, flow > 0 && !isInZone);
            Near.Equal(best[best.Keys.Where(q => q <= flow).Max()], loading.Power, 1e-4);
        }
    }

    [Fact]
    public void Break_points_go_where_the_error_is_largest_until_its_mean_is_small()
    {
        // Power rises by 1 for each m3/s up to 60, and by a half from there.
        var plant = new ProductionFunction
        {
            Forebay = new Curve(1 / 9.81e-3),
            Efficiency = new Curve((q, _) => Math.Min(q, 30 + q / 2) / q),
            Units = [new() { MinTurbine = 20, MaxTurbine = 100 }],
        };
        ZoneFit Fit(double tolerance) => new(new OperatingRange(plant, default, 100), "pwl1", 0, 0.005, tolerance);
        Assert.Equal([(20, 60), (60, 100)], Fit(0.03).Pieces.Select(piece => (piece.Least, piece.Most)));
        Near.Equal(0, Fit(0.03).Errors[0].Above);

        // Equation 44 for the one chord, which rises by three quarters.
        static double ErrorAt(double q) => 1 - (20 + 0.75 * (q - 20)) / Math.Min(q, 30 + q / 2);
        double error = Enumerable.Range(0, 41).Average(k => ErrorAt(20 + 2 * k));
        Near.Equal(error, Fit(0.2).Errors[0].Above);
    }

    [SharedFact]
    public void The_rule_picks_the_forms_of_table_3()
    {
        using var sandbox = new Sandbox();
        string file = Path.Combine(Repository.Shared, "cases", "ieee118.hydro");
        string[] lines = sandbox.Hydro("explain", file, "--study", "piecewise").Out.Split('\n');
        var twoDimensional = lines.Where(line => line.Contains("hpf = pwl2", StringComparison.Ordinal));
        Assert.Equal(["Plant[1]", "Plant[13]", "Plant[14]"], twoDimensional.Select(line => line.Split(':')[0].Trim()));
        var ofFirstPlant = lines.Where(line => line.Contains("Plant[1]: hpf", StringComparison.Ordinal));
        Assert.Contains(ofFirstPlant, line => line.EndsWith("by 2.19 %", StringComparison.Ordinal));
    }
}
