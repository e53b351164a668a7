using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>Converts a MATPOWER case to its DC model for one hour.</summary>
internal sealed class MatpowerImporter(string path)
{
    /// <summary>How many tiers stand for a polynomial cost that is not linear.</summary>
    private const int Pieces = 10;

    private const string Case = """
        // Imported from MATPOWER: its DC model for one hour. With must_run = false, the commitment study may switch units off.
        param must_run = true

        let tiers = csv("tiers.csv")

        horizon { stages = 1; step = 1 h }

        for a in csv("areas.csv") { area Area[a.id] {} }

        for b in csv("buses.csv") {
          bus Bus[b.id] { area = Area[b.area]; load = b.load; reference = b.reference == 1 }
        }

        for l in csv("branches.csv") {
          link Branch[l.id] {
            from = Bus[l.from]; to = Bus[l.to]
            reactance = l.reactance
            if l.phase_shift != 0 { phase_shift = l.phase_shift }
            if known(l.rating) { flow <= l.rating }
            if known(l.min_angle) { angle in l.min_angle .. l.max_angle }
          }
        }

        for l in csv("dc-lines.csv") {
          link Converter[l.id] { from = Bus[l.from]; to = Bus[l.to]; flow in l.min_flow .. l.max_flow; loss = l.loss }
        }

        for g in csv("generators.csv") {
          thermal Unit[g.id] {
            at = Bus[g.bus]
            power in g.min_power .. g.max_power
            cost = g.cost
            for k in g.first_tier .. g.last_tier { tier { above = tiers[k].above; cost = tiers[k].cost } }
            if g.min_power >= 0 {
              commitment {
                must_run = must_run
                no_load_cost = g.no_load_cost
                initial_power = g.initial_power
                if not must_run { start_cost = g.start_cost; stop_cost = g.stop_cost }
              }
            }
          }
        }

        study flow: dispatch {}
        study schedule: commitment {}

        """;

    private static readonly string[] Known = ["version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline"];

    private readonly MatpowerFile file = new(path);
    private readonly ImportedCase result = new();
    private readonly string name = Path.GetFileName(path);
    private readonly Dictionary<double, MatrixRow> buses = [];

    public static ImportedCase Import(string path) => new MatpowerImporter(path).Convert();

    private ImportedCase Convert()
    {
        if (file.Text("version") is { } version and not ("'2'" or "2" or "\"2\""))
            throw new ImportException(Code.BadTable, path, null, $"This case has format version {Phrase.Visible(version)}, and version 2 is read.", "Save it again with MATPOWER's savecase.");
        MatrixRow scale = file.Required("baseMVA")[0];
        if (!(scale[1] > 0))
            throw scale.Fault("baseMVA must be above 0.");
        foreach (MatrixRow bus in file.Required("bus").Where(bus => !buses.TryAdd(bus[1], bus)))
            throw bus.Fault($"Bus {CsvTable.Format(bus[1])} is listed twice.");
        result.Omit(name, "isolated buses, with all that is at them", buses.Values.Where(bus => bus[2] == 4).Select(bus => CsvTable.Format(bus[1])));

        var branches = InService("branch", 11, 1, 2);
        var converters = InService("dcline", 3, 1, 2);
        if (Array.Find(branches, branch => branch.Row[4] == 0).Row is { } shorted)
            throw shorted.Fault("This branch has no reactance, which a DC model needs.");
        MatrixRow[] live = [.. buses.Values.Where(bus => bus[2] != 4)];
        double? AngleLimit(MatrixRow row, int column) => row.Values.Length < 13 || (row[12] == 0 && row[13] == 0) || (row[12] <= -360 && row[13] >= 360) ? null : Math.Clamp(row[column], -360, 360);
        double FixedLoss(MatrixRow bus) => converters.Where(line => line.Row[2] == bus[1]).Sum(line => line.Row[16]);
        MatrixRow? reference = Array.Find(live, bus => bus[2] == 3);

        result.Files[ImportedCase.MainFile] = Case;
        result.Files["areas.csv"] = CsvTable.Of(live.Select(bus => bus[7]).Distinct().Order(), ("id", area => area));
        result.Files["buses.csv"] = CsvTable.Of(live, ("id", b => b[1]), ("area", b => b[7]), ("load [MW]", b => b[3] + b[5] + FixedLoss(b)), ("reference", b => ReferenceEquals(b, reference) ? 1 : 0));
        result.Files["branches.csv"] = CsvTable.Of(
            branches, ("id", l => l.Id), ("from", l => l.Row[1]), ("to", l => l.Row[2]), ("reactance [pu]", l => l.Row[4] * (l.Row[9] == 0 ? 1 : l.Row[9]) * 100 / scale[1]), ("phase_shift [deg]", l => l.Row[10]),
            ("rating [MW]", l => l.Row[6] is > 0 and < double.PositiveInfinity ? l.Row[6] : null), ("min_angle [deg]", l => AngleLimit(l.Row, 12)), ("max_angle [deg]", l => AngleLimit(l.Row, 13)));
        result.Files["dc-lines.csv"] = CsvTable.Of(
            converters, ("id", l => l.Id), ("from", l => l.Row[1]), ("to", l => l.Row[2]), ("min_flow [MW]", l => Finite(l.Row, 10)), ("max_flow [MW]", l => Finite(l.Row, 11)), ("loss [%]", l => 100 * l.Row[17]));
        int units = WriteGenerators();
        result.Omit(name, "reactive power, voltages, resistance and line charging, which a DC model has no place for. Shunt conductance counts as load.");
        result.Omit(name, "fields", file.Names.Except(Known));
        result.Summary = $"{live.Length:N0} buses, {branches.Length:N0} branches and {Phrase.Count(units, "generator")}";
        return result;
    }

    private static double Finite(MatrixRow row, int column) => double.IsFinite(row[column]) ? row[column] : throw row.Fault($"Column {column} must be finite.");

    /// <summary>A matrix's rows that are switched on and touch no isolated bus, each with its number.</summary>
    private (int Id, MatrixRow Row)[] InService(string matrix, int status, params int[] ends)
    {
        (int Id, MatrixRow Row)[] rows = [.. file.Matrix(matrix).Select((row, k) => (k + 1, row))];
        bool IsLive(MatrixRow row) => ends.All(end => (buses.GetValueOrDefault(row[end]) ?? throw row.Fault($"There is no bus {CsvTable.Format(row[end])}."))[2] != 4) && row[status] > 0;
        result.Omit(name, $"rows of {matrix} that are out of service", rows.Where(row => !IsLive(row.Row)).Select(row => $"{row.Id}"));
        return Array.FindAll(rows, row => IsLive(row.Row));
    }

    private int WriteGenerators()
    {
        MatrixRow[] costs = file.Required("gencost");
        if (costs.Length < file.Required("gen").Length)
            throw costs[^1].Fault($"gencost has {costs.Length} rows for {file.Matrix("gen").Length} generators.");
        var units = Array.ConvertAll(InService("gen", 8, 1), unit => (unit.Id, unit.Row, Costs: costs[unit.Id - 1], Curve: Curve(costs[unit.Id - 1], Finite(unit.Row, 10), Finite(unit.Row, 9))));
        int[] firstTier = [.. units.Select((_, k) => 1 + units.Take(k).Sum(unit => unit.Curve.Tiers.Length))];
        result.Files["tiers.csv"] = CsvTable.Of(units.SelectMany(unit => unit.Curve.Tiers), ("above [MW]", tier => tier.Above), ("cost [$/MWh]", tier => tier.Cost));
        result.Files["generators.csv"] = CsvTable.Of(
            units.Zip(firstTier, (unit, first) => (unit.Id, unit.Row, unit.Costs, unit.Curve, First: first)),
            ("id", g => g.Id), ("bus", g => g.Row[1]), ("min_power [MW]", g => g.Row[10]), ("max_power [MW]", g => g.Row[9]), ("initial_power [MW]", g => Math.Max(0, Math.Min(g.Row[9], Math.Max(g.Row[10], g.Row[2])))),
            ("cost [$/MWh]", g => g.Curve.FirstPrice), ("no_load_cost [$/h]", g => g.Curve.AtZero), ("start_cost [$]", g => g.Costs[2]), ("stop_cost [$]", g => g.Costs[3]),
            ("first_tier", g => g.First), ("last_tier", g => g.First + g.Curve.Tiers.Length - 1));
        result.Omit(name, $"the curvature of polynomial costs, each of which is {Pieces} equal tiers; generators", units.Where(unit => unit.Costs[1] == 2 && unit.Curve.Tiers.Length > 0).Select(unit => $"{unit.Id}"));
        result.Omit(name, "what lies above the convex hull of a cost; generators", units.Where(unit => unit.Curve.IsChanged).Select(unit => $"{unit.Id}"));
        result.Omit(name, "the constant cost of generators that can draw power", units.Where(unit => unit.Row[10] < 0 && Math.Abs(unit.Curve.AtZero) > 1e-9).Select(unit => $"{unit.Id}"));
        return units.Length;
    }

    private static ConvexCost Curve(MatrixRow cost, double least, double most)
    {
        if (cost[1] is not (1 or 2) || cost[4] is < 1 or > 1000)
            throw cost.Fault("A cost has model 1 (points) or 2 (a polynomial), and at least one point or coefficient.");
        IEnumerable<int> terms = Enumerable.Range(0, (int)cost[4]);
        return new ConvexCost(cost[1] == 1
            ? terms.Select(k => (Finite(cost, 5 + 2 * k), Finite(cost, 6 + 2 * k)))
            : Enumerable.Range(0, Pieces + 1).Select(k => least + (most - least) * k / Pieces).Select(power => (power, terms.Aggregate(0.0, (sum, k) => sum * power + Finite(cost, 5 + k)))));
    }
}
