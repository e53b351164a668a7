using HydroDsl.Cli.Importers.Cepel;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>A plant's tailrace in the case: the rows of its pieces, from 1, and the level that it never falls below.</summary>
internal sealed record Tailrace(int FirstPiece, int LastPiece, double? Floor);

/// <summary>
/// Gives each plant one tailrace curve. Its family comes from polinjus.csv or else from hidr.dat. A case's curve is the same in all months,
/// so the family is interpolated at the mean, over the study, of the reference level downstream.
/// </summary>
internal sealed class Tailraces(Conversion conversion, HydroFleet fleet, TailraceTables tables, ReferenceVolumes volumes, Inflows inflows)
{
    /// <summary>Differences of level below this, in metres, are not listed.</summary>
    private const double Negligible = 0.05;

    private readonly List<PieceRow> rows = [];
    private readonly List<(string File, string What, string Plant)> remarks = [];

    /// <summary>Writes the pieces, and tells which belong to each plant that has a curve.</summary>
    public Dictionary<HydroPlant, Tailrace> Write()
    {
        Dictionary<HydroPlant, Tailrace> tailraces = [];
        foreach (HydroPlant plant in fleet.Real)
        {
            TailraceFamily? family = tables.Families.GetValueOrDefault(plant.Code) ?? plant.Register.Tailraces;
            if (family is not null && plant.LastChange(DatedKeyword.Tailrace) is not null)
                Note(plant, "the curves of plants whose tailrace level is given by month (CFUGA)");
            else if (family is not null)
                tailraces[plant] = Convert(plant, family);
        }

        WritePieces();
        foreach (var plants in remarks.GroupBy(remark => (remark.File, remark.What), remark => remark.Plant))
            conversion.Case.Omit(plants.Key.File, plants.Key.What, plants);
        NoteUnused();
        return tailraces;
    }

    private void WritePieces()
    {
        var rises = Enumerable.Range(1, HydroRegister.Terms - 1).Select(k => CsvTable.Column<PieceRow>($"rise{k}", row => row.Terms[k]));
        conversion.Case.Files["hydro_tailrace_pieces.csv"] = CsvTable.Of(
            rows,
            [
                ("plant", row => row.Plant),
                ("from [m3/s]", row => row.From),
                ("width [m3/s]", row => row.Width),
                ("level [m]", row => row.Terms[0]),
                .. rises,
            ]
        );
    }

    private Tailrace Convert(HydroPlant plant, TailraceFamily whole)
    {
        // An open-ended polynomial may take half of the head.
        double fullFlow = plant.MaxTurbine(int.MaxValue);
        double ceiling = (plant.TypicalLevel + plant.Register.MeanTailrace) / 2;
        TailraceFamily family = whole.Trimmed(Math.Max(inflows.Flood(plant), 2 * fullFlow), ceiling);
        if (whole.IsOpenEnded)
            Note(plant, "a tailrace polynomial without a stated range is held level beyond its peak, half the head or the greatest flood");

        double[] levels = LevelsDownstream(plant);
        double meanLevel = levels.Average();
        TailraceCurve curve = family.At(meanLevel);
        bool hasBackwater = tables.HasBackwater(plant.Code) && Below(plant) is not null;
        if (hasBackwater && meanLevel >= plant.TypicalLevel)
        {
            Note(plant, "the backwater of a reservoir downstream that is higher than the plant's own");
            hasBackwater = false;
        }

        double AtFullFlow(double level) => Math.Max(family.At(level).At(fullFlow), hasBackwater ? level : double.NegativeInfinity);
        double deviation = Math.Max(AtFullFlow(levels.Max()) - AtFullFlow(meanLevel), AtFullFlow(meanLevel) - AtFullFlow(levels.Min()));
        if (deviation >= Negligible)
            Note(plant, "one tailrace curve, at the mean level downstream, serves all months; at full flow it is off by up to", deviation);
        if (curve.Jumps >= Negligible)
            Note(plant, "the pieces of a tailrace curve are joined, which closes steps of", curve.Jumps);

        int first = rows.Count + 1;
        foreach (TailracePiece piece in curve.Pieces)
            rows.Add(new PieceRow(plant.Name, piece.From, piece.To - piece.From, Polynomials.Shift(piece.Coefficients, piece.From)));
        bool hasFloor = hasBackwater && meanLevel > curve.At(0);
        return new Tailrace(first, rows.Count, hasFloor ? Math.Round(meanLevel, MonthTable.Decimals) : null);
    }

    /// <summary>The plant whose reservoir is below: the one that the register names, where the study has it.</summary>
    private HydroPlant? Below(HydroPlant plant)
    {
        HydroPlant? named = fleet.Configured.GetValueOrDefault(plant.Register.Downstream);
        return named?.Original ?? named ?? plant.Downstream;
    }

    private double[] LevelsDownstream(HydroPlant plant) =>
        Below(plant) is { } below
            ? [.. Enumerable.Range(0, conversion.Calendar.StudyStages).Select(stage => volumes.BackwaterLevel(below, stage))]
            : [plant.Register.MeanTailrace];

    private void Note(HydroPlant plant, string what, double? metres = null)
    {
        string file = tables.Families.ContainsKey(plant.Code) ? Path.GetFileName(tables.Path!) : conversion.Deck.NameOf("hidr.dat");
        remarks.Add((file, what, metres is null ? plant.Name : $"{plant.Name} {metres:0.00} m"));
    }

    private void NoteUnused()
    {
        if (tables.Path is null)
            return;
        string file = Path.GetFileName(tables.Path);
        IEnumerable<int> others = tables.Families.Keys.Except(fleet.Real.Select(plant => plant.Code));
        conversion.Case.PassOver(file, "the curves of plants that are fictitious or not in the study, by code", NumberRanges.Of(others));
        conversion.Case.PassOver(conversion.Deck.NameOf("hidr.dat"), $"the tailrace polynomials of the plants that have curves in {file}.");
    }

    /// <param name="Terms">The piece's polynomial in the outflow beyond <paramref name="From"/>, the constant first.</param>
    private sealed record PieceRow(string Plant, double From, double Width, double[] Terms);
}
