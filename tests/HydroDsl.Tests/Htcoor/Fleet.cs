namespace HydroDsl.Tests.Htcoor;

/// <summary>Thermal units in merit order, with what their outages cost worked out without the runtime.</summary>
internal sealed record Fleet((double Capacity, double OutageRate, double Cost)[] Units, double EmergencyPrice)
{
    public string Source => Declare("", "");

    public static bool IsOut(int outs, int unit) => (outs >> unit & 1) == 1;

    public static string List(IEnumerable<double> values) => $"[{string.Join(", ", values)}]";

    public static Fleet Random(Random random, int count, double capacity)
    {
        double[] sizes = [.. Enumerable.Range(0, count).Select(_ => 0.4 + random.NextDouble())];
        double cost = 10;
        List<(double Capacity, double OutageRate, double Cost)> units = [];
        foreach (double size in sizes)
        {
            double outageRate = 0.02 + 0.1 * random.NextDouble();
            cost += 2 + 20 * random.NextDouble();
            units.Add((capacity * size / sizes.Sum(), outageRate, cost));
        }
        return new Fleet([.. units], EmergencyPrice: 500 + 2000 * random.NextDouble());
    }

    /// <summary>Like <see cref="Source"/>, with a stock of free fuel for each unit, in MWh of its output.</summary>
    public string WithFuel(double[] stocks) =>
        Declare(
            $"fuel Stock[k] {{ price = 0; delivery <= 0; storage <= {List(stocks)}[k] * 1 MWh; initial = 100 %; final >= 0 }}",
            "burn { fuel = Stock[k]; efficiency = 100 % }"
        );

    /// <summary>The chance that just the units with a bit in <paramref name="outs"/> are out.</summary>
    public double Chance(int outs) =>
        Units.Select((unit, j) => IsOut(outs, j) ? unit.OutageRate : 1 - unit.OutageRate).Aggregate(1.0, (a, b) => a * b);

    /// <summary>The expected energy of each unit and then of emergency, for an hour of each load, over every set of outages.</summary>
    public double[] Enumerate(double[] loads)
    {
        var energies = new double[Units.Length + 1];
        for (int outs = 0; outs < 1 << Units.Length; outs++)
        {
            double chance = Chance(outs);
            foreach (double load in loads)
            {
                foreach (var (j, output) in Dispatch(load, j => IsOut(outs, j)).Index())
                    energies[j] += chance * output;
            }
        }
        return energies;
    }

    /// <summary>
    /// One draw of every hour's outages. Hydro then takes the place of the dearest output that it can, with no more than its
    /// capacity in any hour, until its energy is spent.
    /// </summary>
    public double[] Simulate(double[] loads, double hydroEnergy, double hydroCapacity, Random random)
    {
        double[] energies = new double[Units.Length + 1];
        double[] replaceable = new double[energies.Length];
        foreach (double load in loads)
        {
            double[] outputs = Dispatch(load, j => random.NextDouble() < Units[j].OutageRate);
            double room = hydroCapacity;
            for (int j = Units.Length; j >= 0; j--)
            {
                double replaced = Math.Min(room, outputs[j]);
                energies[j] += outputs[j];
                replaceable[j] += replaced;
                room -= replaced;
            }
        }
        for (int j = Units.Length; j >= 0; j--)
        {
            double replaced = Math.Min(hydroEnergy, replaceable[j]);
            energies[j] -= replaced;
            hydroEnergy -= replaced;
        }
        return energies;
    }

    public double Cost(double[] energies) => Units.Select((unit, j) => unit.Cost * energies[j]).Sum() + EmergencyPrice * energies[^1];

    /// <summary>One loop declares them all, so that fleets of any size share a compiled model.</summary>
    private string Declare(string fuel, string burn) =>
        Units.Length == 0
            ? ""
            : $$"""
                for k in 1 .. {{Units.Length}} {
                  {{fuel}}
                  thermal Unit[k] {
                    power <= {{List(Units.Select(unit => unit.Capacity))}}[k] * 1 MW
                    outage_rate = {{List(Units.Select(unit => unit.OutageRate))}}[k] * 100 %
                    cost = {{List(Units.Select(unit => unit.Cost))}}[k] * 1 $/MWh
                    {{burn}}
                  }
                }

                """;

    private double[] Dispatch(double load, Func<int, bool> isOut)
    {
        var outputs = new double[Units.Length + 1];
        for (int j = 0; j < Units.Length; j++)
        {
            outputs[j] = isOut(j) ? 0 : Math.Min(load, Units[j].Capacity);
            load -= outputs[j];
        }
        outputs[^1] = load;
        return outputs;
    }
}
