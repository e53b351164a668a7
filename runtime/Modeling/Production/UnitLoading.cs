namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>The machines that run for some turbined flow, and their output.</summary>
/// <param name="IsForbidden">Whether no set of machines can pass that flow. They then pass the nearest flow below it.</param>
internal readonly record struct Loading(double Power, int Running, bool IsForbidden);

/// <summary>The best loading of a plant's machines: equations 9 to 16 of Santos and Finardi.</summary>
internal static class UnitLoading
{
    /// <summary>A flow this close to a zone, relative to the zone's end, is in it. Solvers keep limits no closer.</summary>
    private const double Slack = 1e-6;

    private const int Samples = 8, Refinements = 12, MostSweeps = 40;

    /// <summary>The stretches of flow above zero that some set of machines can pass, in rising order.</summary>
    public static Window[] Zones(ProductionFunction function, double most)
    {
        List<Window> zones = [];
        IEnumerable<Window> all = function.Units.Count == 0 ? [new Window(0, most)] : Counts(function.Units).Skip(1).Select(counts => Range(function.Units, counts));
        foreach (Window zone in all.Where(zone => zone.Low <= most && most > 0).OrderBy(zone => zone.Low))
        {
            if (zones.Count > 0 && zone.Low <= zones[^1].High)
                zones[^1] = zones[^1] with { High = Math.Min(most, Math.Max(zone.High, zones[^1].High)) };
            else
                zones.Add(zone with { High = Math.Min(most, zone.High) });
        }
        return [.. zones];
    }

    /// <param name="head">After the plant's own losses, and before the machines'.</param>
    public static Loading Best(ProductionFunction function, double head, double turbine)
    {
        IReadOnlyList<UnitGroup> groups = function.Units;
        (int[] Counts, Window Range)[] sets = [.. Counts(groups).Select(counts => (counts, Range(groups, counts)))];
        double flow = sets.Where(set => set.Range.Low <= Math.Max(0, turbine) + Slack * set.Range.High).Max(set => Math.Clamp(turbine, set.Range.Low, set.Range.High));
        var best = new Loading(0, 0, turbine - flow > Slack * Math.Max(1, flow));
        foreach (var (counts, range) in sets.Skip(1).Where(set => flow > 0 && set.Range.Low <= flow * (1 + Slack) && flow * (1 - Slack) <= set.Range.High))
        {
            double power = Share(counts.SelectMany((count, g) => Enumerable.Repeat(groups[g], count)).ToArray(), range, flow, (group, q) => function.Output(q, head - group.HeadLoss.At(q), turbine, group.Efficiency));
            if (best.Running == 0 || power > best.Power * (1 + 1e-12))
                best = best with { Power = power, Running = counts.Sum() };
        }
        return best;
    }

    /// <summary>Every choice of how many run in each group, starting with none.</summary>
    private static IEnumerable<int[]> Counts(IReadOnlyList<UnitGroup> groups) =>
        groups.Aggregate((IEnumerable<int[]>)[[]], (sets, group) => sets.SelectMany(set => Enumerable.Range(0, (int)group.Count[0] + 1).Select(count => (int[])[.. set, count])));

    private static Window Range(IReadOnlyList<UnitGroup> groups, int[] counts) =>
        new(counts.Select((count, g) => count * groups[g].MinTurbine[0]).Sum(), counts.Select((count, g) => count * groups[g].MaxTurbine[0]).Sum());

    /// <summary>
    /// Like machines with a concave curve share the flow equally. Otherwise pairs of machines trade flow until none gains,
    /// from the equal share and from a start in which machines are filled one by one.
    /// </summary>
    private static double Share(UnitGroup[] machines, Window range, double flow, Func<UnitGroup, double, double> output)
    {
        double level = range.High > range.Low ? Math.Clamp((flow - range.Low) / (range.High - range.Low), 0, 1) : 0, left = level * (range.High - range.Low);
        double[] even = Array.ConvertAll(machines, m => m.MinTurbine[0] + level * (m.MaxTurbine[0] - m.MinTurbine[0]));
        if (machines.Length == 1 || (ReferenceEquals(machines[0], machines[^1]) && IsConcave(machines[0], output)))
            return machines.Length * output(machines[0], even[0]);
        var filled = new double[machines.Length];
        foreach (var (k, machine) in machines.Index())
        {
            filled[k] = Math.Min(machine.MinTurbine[0] + left, machine.MaxTurbine[0]);
            left -= filled[k] - machine.MinTurbine[0];
        }
        return Math.Max(Trade(machines, even, output), Trade(machines, filled, output));
    }

    private static bool IsConcave(UnitGroup machine, Func<UnitGroup, double, double> output)
    {
        double[] power = Array.ConvertAll(new Window(machine.MinTurbine[0], machine.MaxTurbine[0]).Edges(Samples), q => output(machine, q));
        return Enumerable.Range(2, Math.Max(0, power.Length - 2)).All(k => power[k] + power[k - 2] <= 2 * power[k - 1] * (1 + 1e-12));
    }

    private static double Trade(UnitGroup[] machines, double[] flows, Func<UnitGroup, double, double> output)
    {
        double total = machines.Zip(flows, output).Sum();
        HashSet<(UnitGroup, double, UnitGroup, double)> settled = [];
        for (int sweep = 0, moves = 1; sweep < MostSweeps && moves > 0; sweep++)
        {
            moves = 0;
            for (int i = 0; i < machines.Length; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    var (a, b, sum) = (machines[i], machines[j], flows[i] + flows[j]);
                    if (!settled.Add((a, flows[i], b, flows[j])))
                        continue;
                    double Pair(double q) => output(a, q) + output(b, sum - q);
                    double best = Peak(Pair, Math.Max(a.MinTurbine[0], sum - b.MaxTurbine[0]), Math.Min(a.MaxTurbine[0], sum - b.MinTurbine[0])), gain = Pair(best) - Pair(flows[i]);
                    if (gain <= 1e-9 * total)
                        continue;
                    settled.Remove((a, flows[i], b, flows[j]));
                    (flows[i], flows[j], total, moves) = (best, sum - best, total + gain, moves + 1);
                }
            }
        }
        return total;
    }

    /// <summary>Where a function is highest: the best of some samples, refined by halving steps.</summary>
    private static double Peak(Func<double, double> f, double low, double high)
    {
        double best = new Window(low, high).Edges(Samples).MaxBy(f), top = f(best), step = Math.Max(0, high - low) / Samples;
        for (int k = 0; k < Refinements && step > 0; k++)
        {
            step /= 2;
            foreach (double q in (ReadOnlySpan<double>)[Math.Max(low, best - step), Math.Min(high, best + step)])
                (best, top) = f(q) is var value && value > top ? (q, value) : (best, top);
        }
        return best;
    }
}
