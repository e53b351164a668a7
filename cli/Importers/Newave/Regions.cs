namespace HydroDsl.Cli.Importers.Newave;

/// <summary>An equivalent reservoir (REE): the plants that share penalties and a security curve.</summary>
/// <param name="Row">Its row in regions.csv.</param>
internal sealed record Region(int Row, int Code, string Name, Area Area)
{
    /// <summary>In $/MWh, by the keywords of penalid.dat.</summary>
    public Dictionary<string, double> Penalties { get; } = [];

    /// <summary>The least stored energy by stage, in percent of the most; null if it has none.</summary>
    public double[]? SecurityCurve { get; set; }
}

/// <summary>ree.dat, penalid.dat and curva.dat.</summary>
internal sealed class Regions
{
    /// <summary>Stands for the price in curva.dat among the keywords of penalid.dat.</summary>
    private const string Curve = "security curve";

    private static readonly (string Key, string Column)[] Prices =
    [
        ("DESVIO", "withdrawal"), ("VAZMIN", "min_outflow"), ("TURBMN", "min_turbine"), ("TURBMX", "max_turbine"), ("GHMIN", "min_power"), ("VOLMIN", "min_storage"), (Curve, "security"),
    ];

    private readonly Conversion conversion;
    private readonly double deficitCost;

    public Regions(Conversion conversion, Grid grid)
    {
        this.conversion = conversion;
        deficitCost = grid.Areas.Values.SelectMany(area => area.Deficit).Max(tier => tier.Cost);
        if (conversion.Deck.Lists("ree.dat"))
        {
            var names = new Names();
            foreach (Line line in conversion.Deck.Open("ree.dat").Skip(3).UntilEnd())
            {
                int code = line[2, 3].Whole("REE's code", 1);
                line[2, 3].Declare("REE", All, new Region(All.Count + 1, code, names.Add(line[6, 10].Text, code), line[19, 3].Find("submarket", grid.Areas)));
            }
        }
        else
        {
            // Decks from before the REEs have one for each submarket.
            foreach (Area area in grid.Areas.Values)
                All[area.Code] = new Region(All.Count + 1, area.Code, area.Name, area);
        }
        if (conversion.Deck.Has("penalid.dat"))
            ReadPenalties();
        if (conversion.Open("curva.dat", Switch.SecurityCurves) is { } curves)
            ReadCurves(curves);
    }

    public Dictionary<int, Region> All { get; } = [];

    public void Write(IEnumerable<HydroPlant> plants)
    {
        var files = conversion.Case.Files;
        files["regions.csv"] = CsvTable.Of<Region>(All.Values,
        [
            ("name", r => r.Name), ("code", r => r.Code),
            .. Prices.Select(price => ($"{price.Column}_penalty [$/MWh]", (Func<Region, object?>)(r => price.Key == Curve && r.SecurityCurve is null ? null : r.Penalties.GetValueOrDefault(price.Key, deficitCost)))),
        ]);
        conversion.Omit("penalid.dat", "the highest deficit cost stands in for the penalties that it lacks", Prices[..^1].Select(price => price.Key).Where(key => All.Values.Any(r => !r.Penalties.ContainsKey(key))));

        // A fictitious reservoir counts its original's water at the productivity of its own cascade, in proportion to its size.
        var stores = plants.Select(plant => (plant.Region, Real: plant.Original ?? plant, Energy: plant.AccumulatedProductivity * plant.UsefulVolume)).Where(s => s.Real.HasStorage && s.Energy > 0).ToList();
        files["stored_energy.csv"] = CsvTable.Of(
            stores, ("region", s => s.Region.Name), ("plant", s => s.Real.Name), ("productivity [MW/(m3/s)]", s => Math.Round(s.Energy / s.Real.UsefulVolume, 6)),
            ("min_storage [hm3]", s => s.Real.Register.MinVolume), ("max_storage [hm3]", s => s.Real.Register.MaxVolume));
        files["security_curves.csv"] = conversion.Calendar.Table("%", All.Values.Select(r => (r.Name, stores.Exists(s => s.Region == r) ? r.SecurityCurve : null)));
    }

    private void ReadPenalties()
    {
        foreach (Line line in conversion.Deck.Open("penalid.dat").Skip(2).Rest())
        {
            string key = line[2, 6].Word;
            if (!Array.Exists(Prices, price => price.Key == key))
            {
                conversion.Omit("penalid.dat", $"the penalty {key}.");
                continue;
            }
            IEnumerable<Region> regions = line[37, 3].IsBlank ? All.Values : [line[37, 3].Find("REE", All)];
            foreach (Region region in line[15, 8].IsBlank ? [] : regions)
                region.Penalties[key] = line[15, 8].Number("penalty", 0);
            if (line[25, 8].NumberOrZero("second penalty") > 0)
                conversion.Omit("penalid.dat", $"the second penalty of {key}.");
        }
    }

    private void ReadCurves(LineReader reader)
    {
        // Newer files begin with the kind of penalty and the switch for seasons, and then have the two headings that older ones begin with.
        bool isSeasonal = false;
        if (reader.Skip(1).Next("its second line")[2, 3] is var kind && kind.Text is [>= '0' and <= '9', ..])
        {
            if (kind.Whole("kind of penalty") != 0)
                conversion.Omit("curva.dat", "a shortfall of stored energy is charged in every month, not once a year at its greatest.");
            isSeasonal = kind.Line[10, 3].WholeOrZero("switch for seasonal post-study curves", 1) == 1;
            reader.Skip(2);
        }
        foreach (Line line in reader.UntilEnd())
            line[2, 3].Find("REE", All).Penalties[Curve] = line[12, 7].Number("penalty", 0);
        foreach (Line line in reader.Skip(3).UntilEnd())
        {
            Region region = line[2, 3].Find("REE", All);
            double[] curve = region.Penalties.ContainsKey(Curve)
                ? new YearRows(1, 7, 6, 5).Read(reader, conversion.Calendar, field => field.Number("share of stored energy", 0, 100))
                : throw line[2, 3].Fault($"{region.Name} has a curve, but no penalty in the list above.");
            region.SecurityCurve = isSeasonal ? curve : conversion.Calendar.Series(stage => curve[conversion.Calendar.Held(stage)]);
        }
    }
}
