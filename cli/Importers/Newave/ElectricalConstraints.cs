using HydroDsl.Cli.Importers.Cepel;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>restricao-eletrica.csv: limits by month and block on weighted sums of generation and exchanges.</summary>
internal sealed class ElectricalConstraints(Conversion conversion, LoadBlocks blocks, ElectricalFormulas formulas)
{
    public const string IndexKey = "RESTRICAO-ELETRICA-ESPECIAL";

    /// <summary>A limit of this size or more is none. Decks write 1.1e30.</summary>
    private const double Endless = 1e20;

    private readonly Calendar calendar = conversion.Calendar;
    private readonly List<Constraint> constraints = [];

    public bool HasAny => constraints.Count > 0;

    public void Read(TaggedFiles tables)
    {
        TaggedRecord[] declarations = tables.Take("RE", "RESTRICAO-ELETRICA-FORMULA");
        TaggedRecord[] periods = tables.Take("RE-HORIZ-PER", "RESTRICAO-ELETRICA-HORIZONTE-PERIODO");
        TaggedRecord[] limits = tables.Take("RE-LIM-FORM-PER-PAT", "RESTRICAO-ELETRICA-LIMITES-FORMULA-PERIODO-PATAMAR");
        if (!conversion.Settings.IsOn(Setting.SpecialElectrical))
        {
            foreach (TaggedRecord record in declarations.Concat(periods).Concat(limits))
                record.Line.PassOver($"special electrical constraints, which {conversion.Deck.NameOf("dger.dat")} switches off");
            return;
        }
        if (declarations.Length == 0)
            conversion.Omit("dger.dat", "special electrical constraints are switched on, but no file in indices.csv has any.");

        foreach (TaggedRecord record in declarations)
            record[1].Declare("electrical constraint", formulas.Records, record);
        ILookup<TaggedRecord, TaggedRecord> periodsOf = periods.ToLookup(DeclarationOf);
        ILookup<TaggedRecord, TaggedRecord> limitsOf = limits.ToLookup(DeclarationOf);
        foreach (var (code, declaration) in formulas.Records)
        {
            try
            {
                Convert(code, [.. periodsOf[declaration]], limitsOf[declaration]);
            }
            catch (UnconvertedFormulaException obstacle)
            {
                foreach (TaggedRecord record in periodsOf[declaration].Concat(limitsOf[declaration]).Append(declaration))
                    record.Line.Omit($"constraint {code}, because a case cannot state {obstacle.Message}");
            }
        }
    }

    public void Write()
    {
        var files = conversion.Case.Files;
        string Limits(Func<Constraint, BlockSeries?> side)
        {
            IEnumerable<Constraint> limited = constraints.Where(constraint => side(constraint) is not null);
            var columns = limited.Select(constraint => ($"constraint {constraint.Code} block", side(constraint)));
            return MonthTable.ByBlock(calendar, "MW", blocks.Count, columns);
        }

        files["electrical.csv"] = CsvTable.Of(
            constraints,
            ("code", constraint => constraint.Code),
            ("has_min", constraint => constraint.Min is not null),
            ("has_max", constraint => constraint.Max is not null)
        );
        var terms = constraints.SelectMany(
            constraint => constraint.Sum.Weights,
            (constraint, weighted) => (constraint.Code, Term: weighted.Key, Weight: weighted.Value)
        );
        files["electrical_terms.csv"] = CsvTable.Of(
            terms,
            ("code", row => row.Code),
            ("kind", row => row.Term.Kind),
            ("name", row => row.Term.Name),
            ("to", row => row.Term.To),
            ("weight", row => row.Weight)
        );
        files["electrical_min.csv"] = Limits(constraint => constraint.Min);
        files["electrical_max.csv"] = Limits(constraint => constraint.Max);
    }

    private TaggedRecord DeclarationOf(TaggedRecord record) => record[1].Find("electrical constraint", formulas.Records);

    private void Convert(int code, TaggedRecord[] periods, IEnumerable<TaggedRecord> limits)
    {
        Line declaration = formulas.Records[code].Line;
        PowerSum sum = formulas.Of(code);
        HashSet<int> inForce = [.. periods.SelectMany(period => calendar.Between(period[2], period[3]))];
        if (periods.Length == 0)
            inForce = [.. calendar.All];

        // NaN stands for no limit.
        BlockSeries min = blocks.Series((_, _) => double.NaN);
        BlockSeries max = blocks.Series((_, _) => double.NaN);
        foreach (TaggedRecord record in limits)
        {
            if (periods.Length == 0)
                declaration.Note("a constraint without RE-HORIZ-PER holds wherever it has limits");
            ReadLimits(record, inForce, min, max);
        }

        var constraint = new Constraint(code, sum, Side(sum, min, Math.Min), Side(sum, max, Math.Max));
        if (constraint.Min is null && constraint.Max is null)
            declaration.Note("constraints without a limit in the study", mayChangeResults: false);
        else if (sum.IsData)
            declaration.Note("constraints on no plant or link of the case");
        else
            constraints.Add(constraint);
    }

    /// <summary>A later record replaces an earlier one.</summary>
    private void ReadLimits(TaggedRecord record, HashSet<int> inForce, BlockSeries min, BlockSeries max)
    {
        int[] stages = calendar.Between(record[2], record[3]);
        int blockNumber = record[4].TakeWord() == "NA" ? 0 : blocks.NumberIn(record[4]);
        BlockSeries lower = ReadLimit(record[5]);
        BlockSeries upper = ReadLimit(record[6]);
        if (!stages.All(inForce.Contains))
            record.Line.Note("limits for months outside their constraint's RE-HORIZ-PER", mayChangeResults: false);
        foreach (int stage in stages.Where(inForce.Contains))
        {
            foreach (int block in min.BlocksNumbered(blockNumber))
            {
                if (lower[block, stage] > upper[block, stage])
                    throw record[5].Fault("This lower limit is above the upper one.");
                min[block, stage] = lower[block, stage];
                max[block, stage] = upper[block, stage];
            }
        }
    }

    /// <summary>A blank cell is no limit.</summary>
    private BlockSeries ReadLimit(Field cell)
    {
        if (cell.TakeWord() is "" or "NA")
            return blocks.Series((_, _) => double.NaN);
        PowerSum limit = formulas.Read(cell);
        if (!limit.IsData)
            throw new UnconvertedFormulaException("a limit that depends on the dispatch");
        return limit.Constant.Combine(limit.Constant, (value, _) => Math.Abs(value) < Endless ? value : double.NaN);
    }

    /// <summary>
    /// The limits on the weighted powers alone; null if there are none. Where there is no limit, the sum's own reach stands in.
    /// </summary>
    /// <param name="farther">Picks the farther of two values on this side.</param>
    private BlockSeries? Side(PowerSum sum, BlockSeries limits, Func<double, double, double> farther)
    {
        if (limits.All.All(double.IsNaN))
            return null;
        return blocks.Series(LimitAt);

        double LimitAt(int block, int stage)
        {
            if (double.IsNaN(limits[block, stage]))
                return sum.Weights.Sum(term => farther(0, term.Value * formulas.Maxima[term.Key][block, stage]));
            return limits[block, stage] - sum.Constant[block, stage];
        }
    }

    private sealed record Constraint(int Code, PowerSum Sum, BlockSeries? Min, BlockSeries? Max);
}
