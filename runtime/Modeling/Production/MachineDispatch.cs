namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>
/// Shares a plant's turbined flow among the machines that run, for the most power. Identical machines with a concave curve share it
/// equally. Otherwise it is a local search, in which pairs of machines trade flow until none gains.
/// </summary>
/// <param name="head">After the plant's own losses, and before the machines'.</param>
internal sealed class MachineDispatch(ProductionFunction function, double head, double turbine)
{
    /// <summary>A range of flows is first sampled at the edges of this many cells.</summary>
    private const int SampleCells = 8;

    /// <summary>How often the step about the best sample is then halved.</summary>
    private const int Refinements = 12;

    private const int MaxSweeps = 40;

    /// <summary>A trade must gain this share of the total power.</summary>
    private const double MinRelativeGain = 1e-9;

    /// <summary>Lets a straight line count as concave in spite of rounding.</summary>
    private const double ConcavityTolerance = 1e-12;

    /// <param name="machines">The group of each machine that runs, with those of one group side by side.</param>
    /// <param name="range">The flows that they can pass together.</param>
    public double MaxPower(UnitGroup[] machines, Window range, double flow)
    {
        double width = range.High - range.Low;
        double loadShare = range.High > range.Low ? Math.Clamp((flow - range.Low) / width, 0, 1) : 0;
        var evenFlows = new double[machines.Length];
        foreach (var (k, machine) in machines.Index())
            evenFlows[k] = machine.MinTurbine[0] + loadShare * (machine.MaxTurbine[0] - machine.MinTurbine[0]);

        bool areIdentical = ReferenceEquals(machines[0], machines[^1]);
        if (machines.Length == 1 || (areIdentical && IsConcave(machines[0])))
            return machines.Length * Power(machines[0], evenFlows[0]);

        // A local search can stop short of the best, so it starts from both extremes.
        double[] stackedFlows = FillOneByOne(machines, loadShare * width);
        return Math.Max(TradeInPairs(machines, evenFlows), TradeInPairs(machines, stackedFlows));
    }

    /// <summary>Gives each machine its minimum, and the flow above those to the first machines that have room.</summary>
    private static double[] FillOneByOne(UnitGroup[] machines, double aboveMinimums)
    {
        var flows = new double[machines.Length];
        foreach (var (k, machine) in machines.Index())
        {
            flows[k] = Math.Min(machine.MinTurbine[0] + aboveMinimums, machine.MaxTurbine[0]);
            aboveMinimums -= flows[k] - machine.MinTurbine[0];
        }
        return flows;
    }

    /// <summary>Where a function is highest: the best of some samples, refined by halving steps.</summary>
    private static double ArgMax(Func<double, double> f, double low, double high)
    {
        double best = new Window(low, high).Edges(SampleCells).MaxBy(f);
        double highest = f(best);
        double step = Math.Max(0, high - low) / SampleCells;
        for (int k = 0; k < Refinements && step > 0; k++)
        {
            step /= 2;
            ReadOnlySpan<double> neighbours = [Math.Max(low, best - step), Math.Min(high, best + step)];
            foreach (double neighbour in neighbours)
            {
                double value = f(neighbour);
                if (value > highest)
                {
                    best = neighbour;
                    highest = value;
                }
            }
        }
        return best;
    }

    private double Power(UnitGroup machine, double flow) => function.MachinePower(machine, flow, head, turbine);

    private bool IsConcave(UnitGroup machine)
    {
        double[] flows = new Window(machine.MinTurbine[0], machine.MaxTurbine[0]).Edges(SampleCells);
        double[] power = Array.ConvertAll(flows, flow => Power(machine, flow));
        for (int k = 2; k < power.Length; k++)
        {
            bool bendsDown = power[k] + power[k - 2] <= 2 * power[k - 1] * (1 + ConcavityTolerance);
            if (!bendsDown)
                return false;
        }
        return true;
    }

    /// <summary>Improves the flows in place, and returns their power.</summary>
    private double TradeInPairs(UnitGroup[] machines, double[] flows)
    {
        double total = machines.Zip(flows, Power).Sum();

        // Machines of one group often have the same flow, so a pair that gains nothing is not tried again.
        HashSet<Pair> settled = [];
        bool hasTraded = true;
        for (int sweep = 0; sweep < MaxSweeps && hasTraded; sweep++)
        {
            hasTraded = false;
            for (int i = 0; i < machines.Length; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    var pair = new Pair(machines[i], flows[i], machines[j], flows[j]);
                    if (settled.Contains(pair))
                        continue;
                    var (firstFlow, gain) = BestTrade(pair);
                    if (gain <= MinRelativeGain * total)
                    {
                        settled.Add(pair);
                        continue;
                    }
                    flows[i] = firstFlow;
                    flows[j] = pair.Flow - firstFlow;
                    total += gain;
                    hasTraded = true;
                }
            }
        }
        return total;
    }

    /// <summary>The first machine's flow at which a pair gives the most, and the power that the pair gains by it.</summary>
    private (double FirstFlow, double Gain) BestTrade(Pair pair)
    {
        double PairPower(double firstFlow) => Power(pair.First, firstFlow) + Power(pair.Second, pair.Flow - firstFlow);

        double low = Math.Max(pair.First.MinTurbine[0], pair.Flow - pair.Second.MaxTurbine[0]);
        double high = Math.Min(pair.First.MaxTurbine[0], pair.Flow - pair.Second.MinTurbine[0]);
        double best = ArgMax(PairPower, low, high);
        return (best, PairPower(best) - PairPower(pair.FirstFlow));
    }

    private readonly record struct Pair(UnitGroup First, double FirstFlow, UnitGroup Second, double SecondFlow)
    {
        public double Flow => FirstFlow + SecondFlow;
    }
}
