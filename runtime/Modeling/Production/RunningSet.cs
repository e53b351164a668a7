namespace HydroDsl.Runtime.Modeling.Production;

/// <summary>A choice of a plant's machines that run, whether or not it is the best for their flow.</summary>
/// <param name="Counts">How many run in each of the plant's groups.</param>
internal sealed record RunningSet(int[] Counts)
{
    /// <summary>Every set in which some machine runs.</summary>
    /// <param name="sizes">How many machines each group has.</param>
    public static RunningSet[] All(IEnumerable<int> sizes)
    {
        List<int[]> sets =
        [
            [],
        ];
        foreach (int size in sizes)
            sets = [.. sets.SelectMany(set => Enumerable.Range(0, size + 1).Select(count => (int[])[.. set, count]))];
        return [.. sets.Skip(1).Select(counts => new RunningSet(counts))];
    }

    /// <summary>The flows that they can pass together.</summary>
    public Window Flows(ProductionFunction function)
    {
        UnitGroup[] machines = MachinesOf(function);
        return new Window(machines.Sum(machine => machine.MinTurbine[0]), machines.Sum(machine => machine.MaxTurbine[0]));
    }

    /// <summary>Their most output from a turbined flow, before the generators' limit.</summary>
    /// <param name="below">The storage of the reservoir that is the plant's tailrace, if one is.</param>
    public double UnlimitedPower(ProductionFunction function, double storage, double turbine, double spill, double below)
    {
        UnitGroup[] machines = MachinesOf(function);
        if (machines.Length == 0)
            return 0;
        var dispatch = new MachineDispatch(function, function.NetHead(storage, turbine, spill, below), turbine);
        return dispatch.MaxPower(machines, Flows(function), turbine);
    }

    private UnitGroup[] MachinesOf(ProductionFunction function) =>
        [.. function.Units.Zip(Counts, Enumerable.Repeat).SelectMany(group => group)];
}
