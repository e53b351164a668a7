namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>How many machines run for some turbined flow, and their output.</summary>
/// <param name="IsForbidden">Whether no set of machines can pass that flow. They then pass the nearest flow below it.</param>
internal readonly record struct Loading(double Power, int Running, bool IsForbidden);

/// <summary>Chooses which of a plant's machines run, by trying every set: equations 9 to 16 of Santos and Finardi.</summary>
internal static class UnitLoading
{
    /// <summary>A flow this close to a zone, relative to the zone's end, is in it. Solvers keep limits no closer.</summary>
    private const double ZoneTolerance = 1e-6;

    /// <summary>A later set of machines is chosen only if it gives more by this share, so that rounding does not decide a tie.</summary>
    private const double TieTolerance = 1e-12;

    /// <summary>The operating zones: the stretches of flow above zero that some set of machines can pass, in rising order.</summary>
    public static Window[] Zones(ProductionFunction function, double maxFlow)
    {
        if (!(maxFlow > 0))
            return [];
        if (function.Units.Count == 0)
            return [new Window(0, maxFlow)];

        IEnumerable<Window> ranges = AllSets(function.Units).Skip(1).Select(set => set.Flows);
        List<Window> zones = [];
        foreach (Window range in ranges.Where(range => range.Low <= maxFlow).OrderBy(range => range.Low))
        {
            bool overlapsLast = zones.Count > 0 && range.Low <= zones[^1].High;
            if (overlapsLast)
                zones[^1] = zones[^1] with { High = Math.Min(maxFlow, Math.Max(range.High, zones[^1].High)) };
            else
                zones.Add(range with { High = Math.Min(maxFlow, range.High) });
        }
        return [.. zones];
    }

    /// <summary>The loading that gives the most power for a turbined flow.</summary>
    /// <param name="head">After the plant's own losses, and before the machines'.</param>
    public static Loading Best(ProductionFunction function, double head, double turbine)
    {
        List<MachineSet> sets = AllSets(function.Units);
        double flow = PassableFlow(sets, turbine);
        bool isForbidden = turbine - flow > ZoneTolerance * Math.Max(1, flow);
        var best = new Loading(Power: 0, Running: 0, isForbidden);
        if (!(flow > 0))
            return best;

        var dispatch = new MachineDispatch(function, head, turbine);
        foreach (MachineSet set in sets.Skip(1))
        {
            bool canPass = set.Flows.Low <= flow * (1 + ZoneTolerance) && flow * (1 - ZoneTolerance) <= set.Flows.High;
            if (!canPass)
                continue;
            UnitGroup[] machines = [.. function.Units.Zip(set.Counts, Enumerable.Repeat).SelectMany(group => group)];
            double power = dispatch.MaxPower(machines, set.Flows, flow);
            if (best.Running == 0 || power > best.Power * (1 + TieTolerance))
                best = best with { Power = power, Running = machines.Length };
        }
        return best;
    }

    /// <summary>The turbined flow if some set of machines can pass it, or else the nearest flow below it that one can.</summary>
    private static double PassableFlow(List<MachineSet> sets, double turbine)
    {
        IEnumerable<MachineSet> reached = sets.Where(set => set.Flows.Low <= Math.Max(0, turbine) + ZoneTolerance * set.Flows.High);
        return reached.Max(set => Math.Clamp(turbine, set.Flows.Low, set.Flows.High));
    }

    /// <summary>Every choice of how many machines run in each group, starting with none.</summary>
    private static List<MachineSet> AllSets(IReadOnlyList<UnitGroup> groups)
    {
        List<MachineSet> sets = [new MachineSet([], new Window(0, 0))];
        foreach (UnitGroup group in groups)
        {
            List<MachineSet> withGroup = [];
            foreach (MachineSet set in sets)
            {
                for (int count = 0; count <= (int)group.Count[0]; count++)
                    withGroup.Add(set.With(group, count));
            }
            sets = withGroup;
        }
        return sets;
    }

    /// <param name="Counts">How many machines run in each group.</param>
    /// <param name="Flows">The flows that they can pass together.</param>
    private readonly record struct MachineSet(int[] Counts, Window Flows)
    {
        public MachineSet With(UnitGroup group, int count)
        {
            var flows = new Window(Flows.Low + count * group.MinTurbine[0], Flows.High + count * group.MaxTurbine[0]);
            return new MachineSet([.. Counts, count], flows);
        }
    }
}
