using HydroDsl.Compiler.Diagnostics;
using Row = HydroDsl.Cli.Importers.Matpower.CaseTable.Row;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>Writes the generators and the tiers of their costs.</summary>
/// <param name="tolerance">The share of its variable cost by which a unit's tiers may miss its polynomial.</param>
internal sealed class Generators(MatpowerFile file, Network network, ImportedCase result, double tolerance)
{
    public void Write()
    {
        Row[] costs = ReadCosts();
        List<Unit> units = [];
        List<CostTier> tiers = [];
        foreach (Row row in network.Generators)
        {
            var (min, max) = network.PowerLimits(row);
            var curve = new CostCurve(costs[row.Number - 1], min, max, tolerance, network.Demand);
            units.Add(new Unit(row, costs[row.Number - 1], min, max, curve, tiers.Count + 1));
            tiers.AddRange(curve.Hull.Tiers);
        }

        result.Files["tiers.csv"] = CsvTable.Of(tiers, ("above [MW]", tier => tier.Above), ("cost [$/MWh]", tier => tier.Price));
        result.Files["generators.csv"] = CsvTable.Of(
            units,
            ("id", unit => unit.Row.Number),
            ("bus", unit => Network.BusAt(unit.Row, "GEN_BUS")),
            ("min_power [MW]", unit => unit.Min),
            ("max_power [MW]", unit => unit.Max),
            ("initial_power [MW]", unit => Math.Max(0, Math.Clamp(unit.Row["PG"], unit.Min, unit.Max))),
            ("cost [$/MWh]", unit => unit.Curve.Hull.FirstPrice),
            ("no_load_cost [$/h]", unit => ConstantOf(unit)),
            ("start_cost [$]", unit => unit.Costs["STARTUP"]),
            ("stop_cost [$]", unit => unit.Costs["SHUTDOWN"]),
            ("first_tier", unit => unit.FirstTier),
            ("last_tier", unit => unit.FirstTier + unit.Curve.Hull.Tiers.Length - 1)
        );
        NoteSimplifications(units);
    }

    /// <summary>Zero where only rounding is left of it.</summary>
    private static double ConstantOf(Unit unit) => unit.Curve.Hull.IsFreeAtZero ? 0 : unit.Curve.Hull.AtZero;

    /// <summary>Rounds a bound up, to three digits.</summary>
    private static string Bound(double error)
    {
        double digit = Math.Pow(10, Math.Floor(Math.Log10(error)) - 2);
        return error > 0 ? Phrase.Number(Math.Ceiling(error / digit) * digit) : "0";
    }

    private Row[] ReadCosts()
    {
        Row[] costs = file.Required("gencost", CaseFormat.Cost).Rows;
        int count = network.AllGenerators.Rows.Length;
        if (costs.Length < count)
            throw costs[^1].Fault(0, $"gencost has {Phrase.Count(costs.Length, "row")} for {count} generators.");
        if (costs.Length == 2 * count)
            result.PassOver(file.Name, "the second half of gencost, which prices reactive power.");
        else if (costs.Length > count)
            result.Omit(file.Name, $"the rows of gencost after the first {count}, which belong to no generator.");
        return costs;
    }

    private void NoteSimplifications(List<Unit> units)
    {
        void Omit(string what, Func<Unit, bool> isSo) =>
            result.Omit(file.Name, $"{what}; generators", NumberRanges.Of(units.Where(isSo).Select(unit => unit.Row.Number)));

        string chordError = Bound(units.Sum(unit => unit.Curve.ChordError));
        string shortfall = Bound(units.Sum(unit => unit.Curve.Hull.Shortfall));
        Omit(
            $"polynomial costs are tiers within {Phrase.Number(100 * tolerance)} % of their variable cost (--cost-error) "
                + $"from {Phrase.Number(100 * CostCurve.LowOutputShare)} % of a unit's output on, "
                + $"and all together at most {chordError} $/h above them",
            unit => unit.Curve.ChordError > 0
        );
        Omit($"costs that are not convex are their convex hulls, all together at most {shortfall} $/h below them", unit =>
            unit.Curve.Hull.Shortfall > 0
        );
        Omit("numbers in gencost beyond those that NCOST counts", unit => unit.Curve.HasSurplusNumbers);
        Omit("the costs of starts and stops of generators that can draw power, which are never off", unit =>
            unit.Min < 0 && (unit.Costs["STARTUP"] != 0 || unit.Costs["SHUTDOWN"] != 0)
        );
    }

    /// <param name="FirstTier">Its first row in tiers.csv.</param>
    private sealed record Unit(Row Row, Row Costs, double Min, double Max, CostCurve Curve, int FirstTier);
}
