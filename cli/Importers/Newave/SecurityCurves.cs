namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The least energy that each REE should store: the curves of curva.dat, and the VMINP records of modif.dat.</summary>
internal sealed class SecurityCurves
{
    private static readonly YearRows Rows = new(7, 6, 5);

    private readonly Conversion conversion;
    private readonly Calendar calendar;
    private readonly Dictionary<int, Region> regions;
    private readonly HydroPlant[] stores;
    private readonly Dictionary<Region, double> prices = [];

    /// <summary>In percent of the most that the REE can store.</summary>
    private readonly Dictionary<Region, double[]> curves = [];

    public SecurityCurves(Conversion conversion, Dictionary<int, Region> regions, HydroFleet fleet, Penalties penalties)
    {
        this.conversion = conversion;
        this.regions = regions;
        calendar = conversion.Calendar;
        stores = [.. fleet.All.Where(plant => (plant.Original ?? plant).HasStorage && MaxEnergy(plant) > 0)];
        if (conversion.Open("curva.dat", Setting.SecurityCurves) is { } reader)
            Read(reader);
        foreach (IGrouping<Region, HydroPlant> plants in stores.GroupBy(plant => plant.Region))
            AddPlantMinimums(plants.Key, [.. plants], penalties);
    }

    public double? PenaltyOf(Region region) => curves.ContainsKey(region) ? prices[region] : null;

    public void Write()
    {
        // A fictitious reservoir counts its original's water at the productivity of its own cascade, in proportion to its size.
        conversion.Case.Files["stored_energy.csv"] = CsvTable.Of(
            stores.Select(plant => (plant.Region, Real: plant.Original ?? plant, Energy: MaxEnergy(plant))),
            ("region", store => store.Region.Name),
            ("plant", store => store.Real.Name),
            ("productivity [MW/(m3/s)]", store => Math.Round(store.Energy / store.Real.UsefulVolume, MonthTable.Decimals)),
            ("min_storage [hm3]", store => store.Real.Register.MinVolume),
            ("max_storage [hm3]", store => store.Real.Register.MaxVolume)
        );

        Region[] withoutStorage = [.. curves.Keys.Where(region => !stores.Any(plant => plant.Region == region))];
        double[]? CurveOf(Region region) => withoutStorage.Contains(region) ? null : curves.GetValueOrDefault(region);
        var columns = regions.Values.Select(region => (region.Name, CurveOf(region)));
        conversion.Case.Files["security_curves.csv"] = MonthTable.ByStage(calendar, "%", columns);
        conversion.PassOver("curva.dat", "the curves of REEs that store nothing", withoutStorage.Select(region => region.Name));
        IEnumerable<Region> withoutCurve = prices.Keys.Except(curves.Keys);
        conversion.PassOver("curva.dat", "the penalties of REEs without a curve", withoutCurve.Select(region => region.Name));
    }

    private static double MaxEnergy(HydroPlant plant) => plant.AccumulatedProductivity * plant.UsefulVolume;

    /// <summary>
    /// Newer files begin with the kind of penalty and the switch for seasons. Then come the two headings that older ones begin with.
    /// Returns whether the post-study years repeat the seasons of the last year.
    /// </summary>
    private static bool ReadHeading(LineReader reader)
    {
        Line second = reader.Skip(1).Next("its second line");
        if (second[2, 3].Text is not [>= '0' and <= '9', ..])
        {
            second.Ignore();
            return false;
        }

        int kindOfPenalty = second[2, 3].Integer("kind of penalty");
        if (kindOfPenalty != 0)
            second.Note("a shortfall of stored energy is charged in every month, not once a year at its greatest");
        second[6, 3].IntegerOrZero("month of the penalty", 12);
        bool isSeasonal = second[10, 3].IntegerOrZero("switch for seasonal post-study curves", 1) == 1;
        reader.Skip(2);
        return isSeasonal;
    }

    private void Read(LineReader reader)
    {
        bool isSeasonal = ReadHeading(reader);
        foreach (Line line in reader.UntilEnd())
        {
            Region region = line[2, 3].Find("REE", regions);
            double price = line[12, 7].Number("penalty", 0);
            if (!prices.TryAdd(region, price))
                throw line[2, 3].Fault("This REE has two penalties.", "Keep one of the two.");
        }
        foreach (Line line in reader.Skip(3).UntilEnd())
        {
            Region region = line[2, 3].Find("REE", regions);
            if (!prices.ContainsKey(region))
                throw line[2, 3].Fault($"{region.Name} has a curve, but no penalty in the list above.");
            double[] curve = Rows.Read(reader, calendar, field => field.NumberOrListedZero("share of stored energy", 0, 100));
            double[] byStage = isSeasonal ? curve : calendar.Series(stage => curve[calendar.Held(stage)]);
            if (!curves.TryAdd(region, byStage))
                throw line[2, 3].Fault("This REE has two curves.", "Keep one of the two.");
        }

        // Four settings close the file. The first is the number of rounds in which NEWAVE lowers the penalties.
        Line[] settings = [.. reader.Skip(1).Remaining().Take(4)];
        if (settings.Length > 0)
            settings[0][32, 3].Omit("the iterative adjustment of the penalties");
        foreach (Line line in settings)
            line.Ignore();
    }

    /// <summary>NEWAVE sums the plants' penalised minimums as energy, and keeps the higher of that and the REE's curve.</summary>
    private void AddPlantMinimums(Region region, HydroPlant[] plants, Penalties penalties)
    {
        double MinEnergy(HydroPlant plant, int stage)
        {
            double volume = plant.Changed(DatedKeyword.PenalisedStorage, stage) ?? plant.Register.MinVolume;
            return plant.AccumulatedProductivity * Math.Clamp(volume - plant.Register.MinVolume, 0, plant.UsefulVolume);
        }

        double[] percent = calendar.Series(stage => 100 * plants.Sum(plant => MinEnergy(plant, stage)) / plants.Sum(MaxEnergy));
        if (percent.Max() == 0)
            return;
        double[]? curve = curves.GetValueOrDefault(region);
        curves[region] = calendar.Series(stage => Math.Max(percent[stage], curve?[stage] ?? 0));
        prices.TryAdd(region, penalties.Greatest(PenaltyKind.MinStorage, region));
    }
}
