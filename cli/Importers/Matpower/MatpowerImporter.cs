using HydroDsl.Compiler.Diagnostics;
using Row = HydroDsl.Cli.Importers.Matpower.CaseTable.Row;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>Converts a MATPOWER case to its DC model for one hour.</summary>
internal sealed class MatpowerImporter
{
    /// <summary>The base of a case's reactances, in MVA.</summary>
    private const double BasePower = 100;

    /// <summary>An angle limit of this size or more is none, in degrees.</summary>
    private const double FullTurn = 360;

    /// <summary>Any would do, since a DC line's cost is kept only if it is linear.</summary>
    private const double DcLineCostTolerance = 0.01;

    private readonly MatpowerFile file;
    private readonly ImportedCase result = new();
    private readonly Network network;

    private MatpowerImporter(string path)
    {
        file = new MatpowerFile(path);
        network = new Network(file, result);
    }

    /// <param name="costTolerance">The share of its variable cost by which a unit's tiers may miss its polynomial.</param>
    public static ImportedCase Import(string path, double costTolerance) => new MatpowerImporter(path).Convert(costTolerance);

    private ImportedCase Convert(double costTolerance)
    {
        result.Files[ImportedCase.MainFile] = CaseText.Text;
        WriteBuses();
        WriteBranches();
        WriteDcLines();
        new Generators(file, network, result, costTolerance).Write();

        result.Omit(
            file.Name,
            "reactive power, voltages, resistance and line charging, which a DC model has no place for. Shunt conductance counts as load."
        );
        file.Report(result);
        string generators = Phrase.Count(network.Generators.Length, "generator");
        result.Summary = $"{network.Buses.Length:N0} buses, {network.Branches.Length:N0} branches and {generators}";
        return result;
    }

    private void WriteBuses()
    {
        // MATPOWER takes a DC line's fixed loss from what arrives.
        ILookup<double, Row> arriving = network.DcLines.ToLookup(line => line["T_BUS"]);
        Row[] references = [.. network.Buses.Where(bus => Network.TypeOf(bus) == Network.ReferenceBus)];

        result.Files["areas.csv"] = CsvTable.Of(network.Buses.Select(bus => bus["BUS_AREA"]).Distinct().Order(), ("id", area => area));
        result.Files["buses.csv"] = CsvTable.Of(
            network.Buses,
            ("id", bus => Network.BusAt(bus, "BUS_I")),
            ("area", bus => bus["BUS_AREA"]),
            ("load [MW]", bus => bus["PD"] + bus["GS"] + arriving[bus["BUS_I"]].Sum(line => line["LOSS0"])),
            ("reference", bus => bus == references.FirstOrDefault())
        );
        result.Omit(
            file.Name,
            "an island has one angle fixed, at zero; reference buses after the first",
            NumberRanges.Of(references.Skip(1).Select(bus => Network.BusAt(bus, "BUS_I")))
        );
    }

    private void WriteBranches()
    {
        Row scale = file.Required("baseMVA", ["baseMVA"]).Rows[0];
        if (!(scale["baseMVA"] > 0))
            throw scale.Fault("baseMVA", "baseMVA must be above 0.");
        double Reactance(Row branch) => branch["BR_X"] * (branch["TAP"] == 0 ? 1 : branch["TAP"]) * BasePower / scale["baseMVA"];

        result.Files["branches.csv"] = CsvTable.Of(
            network.Branches,
            ("id", branch => branch.Number),
            ("from", branch => Network.BusAt(branch, "F_BUS")),
            ("to", branch => Network.BusAt(branch, "T_BUS")),
            ("reactance [pu]", branch => Reactance(branch)),
            ("phase_shift [deg]", branch => branch["SHIFT"]),
            ("rating [MW]", branch => Rating(branch) ?? (Reactance(branch) == 0 ? network.Unlimited : null)),
            ("min_angle [deg]", branch => AngleLimits(branch)?.Min),
            ("max_angle [deg]", branch => AngleLimits(branch)?.Max)
        );
        IEnumerable<Row> unlimited = network.Branches.Where(branch => Reactance(branch) == 0 && Rating(branch) is null);
        result.Omit(
            file.Name,
            $"a branch with neither reactance nor rating carries at most {network.Unlimited:N0} MW; branches",
            NumberRanges.Of(unlimited.Select(branch => branch.Number))
        );
    }

    private static double? Rating(Row branch)
    {
        double rating = branch.Limit("RATE_A");
        if (rating < 0)
            throw branch.Fault("RATE_A", "RATE_A must be above 0, or 0 for no limit.");
        return rating is 0 or double.PositiveInfinity ? null : rating;
    }

    /// <summary>Null for none, which the format also writes as two zeros.</summary>
    private (double Min, double Max)? AngleLimits(Row branch)
    {
        if (file.IsVersion1 || !branch.Has("ANGMAX"))
            return null;
        double min = Math.Clamp(branch.Limit("ANGMIN"), -FullTurn, FullTurn);
        double max = Math.Clamp(branch.Limit("ANGMAX"), -FullTurn, FullTurn);
        if (min > max)
            throw branch.Fault("ANGMIN", "ANGMIN is above ANGMAX.");
        return (min, max) is (0, 0) or (-FullTurn, FullTurn) ? null : (min, max);
    }

    private void WriteDcLines()
    {
        Row[] costs = file.Table("dclinecost", CaseFormat.Cost).Rows;
        List<int> unpriced = [];

        // A link has one price, which is the same both ways.
        double Price(Row line)
        {
            if (line.Number > costs.Length)
                return 0;
            var (min, max) = network.PowerLimits(line);
            var curve = new CostCurve(costs[line.Number - 1], min, max, DcLineCostTolerance, network.Demand);
            bool isOnePrice = curve is { ChordError: 0, Hull: { Tiers: [], Shortfall: 0, IsFreeAtZero: true } };
            if (isOnePrice && (curve.Hull.FirstPrice == 0 || (curve.Hull.FirstPrice > 0 && min >= 0)))
                return curve.Hull.FirstPrice;
            unpriced.Add(line.Number);
            return 0;
        }

        double Loss(Row line) =>
            line["LOSS1"] is >= 0 and < 1 ? line["LOSS1"] : throw line.Fault("LOSS1", "LOSS1 must be from 0 to below 1.");

        result.Files["dc-lines.csv"] = CsvTable.Of(
            network.DcLines,
            ("id", line => line.Number),
            ("from", line => Network.BusAt(line, "F_BUS")),
            ("to", line => Network.BusAt(line, "T_BUS")),
            ("min_flow [MW]", line => network.PowerLimits(line).Min),
            ("max_flow [MW]", line => network.PowerLimits(line).Max),
            ("loss [%]", line => 100 * Loss(line)),
            ("cost [$/MWh]", line => Price(line))
        );
        result.Omit(file.Name, "costs of DC lines that are not one price on a one-way flow; rows", NumberRanges.Of(unpriced));
        result.Omit(
            file.Name,
            "a DC line that runs backwards loses power, where MATPOWER's formula gains it; rows",
            NumberRanges.Of(network.DcLines.Where(line => line.Limit("PMIN") < 0 && Loss(line) > 0).Select(line => line.Number))
        );
    }
}
