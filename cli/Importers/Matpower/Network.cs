using Row = HydroDsl.Cli.Importers.Matpower.CaseTable.Row;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>A case's buses, and the rows of its other matrices that are in service.</summary>
internal sealed class Network
{
    public const int ReferenceBus = 3;

    private const int IsolatedBus = 4;

    private readonly MatpowerFile file;
    private readonly ImportedCase result;
    private readonly Dictionary<int, Row> buses = [];

    public Network(MatpowerFile file, ImportedCase result)
    {
        this.file = file;
        this.result = result;
        foreach (Row bus in file.Required("bus", CaseFormat.Bus).Rows)
        {
            if (!buses.TryAdd(BusAt(bus, "BUS_I"), bus))
                throw bus.Fault("BUS_I", $"Bus {BusAt(bus, "BUS_I")} is listed twice.");
        }
        Buses = [.. buses.Values.Where(bus => TypeOf(bus) != IsolatedBus)];
        if (Buses.Length == 0)
            throw buses.Values.First().Fault("BUS_TYPE", "Every bus is isolated.");
        IEnumerable<int> isolated = buses.Values.Except(Buses).Select(bus => BusAt(bus, "BUS_I"));
        result.Omit(file.Name, "isolated buses, with all that is at them", NumberRanges.Of(isolated));

        AllGenerators = file.Required("gen", CaseFormat.Generator);
        Generators = InService(AllGenerators, "GEN_STATUS", "GEN_BUS");
        Branches = Joining(file.Table("branch", CaseFormat.Branch));
        DcLines = Joining(file.Table("dcline", CaseFormat.DcLine));

        double load = Buses.Sum(bus => Math.Max(0, bus["PD"] + bus["GS"]));
        double drawn = Generators.Select(unit => -unit.Limit("PMIN")).Where(power => power > 0 && double.IsFinite(power)).Sum();
        Demand = load + drawn;
    }

    public Row[] Buses { get; }

    public CaseTable AllGenerators { get; }

    public Row[] Generators { get; }

    public Row[] Branches { get; }

    public Row[] DcLines { get; }

    /// <summary>The most power that the loads and the generators that draw power can take, in MW.</summary>
    public double Demand { get; }

    /// <summary>What stands in for a limit that the case leaves open, in MW: a power of ten, at least a hundred times the demand.</summary>
    public double Unlimited => Math.Pow(10, 2 + Math.Ceiling(Math.Log10(Math.Max(100, Demand))));

    public static int BusAt(Row row, string column) => row.Integer(column, 0, int.MaxValue);

    public static int TypeOf(Row bus) => bus.Integer("BUS_TYPE", 1, IsolatedBus);

    /// <summary>The PMIN and PMAX of a generator or a DC line.</summary>
    public (double Min, double Max) PowerLimits(Row row)
    {
        double min = row.Limit("PMIN");
        double max = row.Limit("PMAX");
        if (min > max || double.IsPositiveInfinity(min) || double.IsNegativeInfinity(max))
            throw row.Fault("PMIN", "No power lies between PMIN and PMAX.");
        if (double.IsFinite(min) && double.IsFinite(max))
            return (min, max);

        result.Omit(file.Name, $"an infinite PMIN or PMAX is taken as {Unlimited:N0} MW.");
        double finiteMin = double.IsFinite(min) ? min : Math.Min(max, -Unlimited);
        double finiteMax = double.IsFinite(max) ? max : Math.Max(min, Unlimited);
        return (finiteMin, finiteMax);
    }

    private Row[] Joining(CaseTable table)
    {
        ILookup<bool, Row> byLoop = InService(table, "BR_STATUS", "F_BUS", "T_BUS").ToLookup(row => row["F_BUS"] == row["T_BUS"]);
        result.Omit(file.Name, $"rows of {table.Name} that join a bus to itself", NumberRanges.Of(byLoop[true].Select(row => row.Number)));
        return [.. byLoop[false]];
    }

    /// <summary>The rows that are switched on and touch no isolated bus.</summary>
    private Row[] InService(CaseTable table, string status, params string[] ends)
    {
        Row BusOf(Row row, string end) =>
            buses.GetValueOrDefault(BusAt(row, end)) ?? throw row.Fault(end, $"There is no bus {BusAt(row, end)}.");

        bool TouchesIsolatedBus(Row row) => ends.Any(end => TypeOf(BusOf(row, end)) == IsolatedBus);

        Row[] live = [.. table.Rows.Where(row => !TouchesIsolatedBus(row) && row[status] > 0)];
        IEnumerable<int> others = table.Rows.Except(live).Select(row => row.Number);
        result.Omit(file.Name, $"rows of {table.Name} that are out of service", NumberRanges.Of(others));
        return live;
    }
}
