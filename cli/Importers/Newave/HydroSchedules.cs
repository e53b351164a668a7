namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Writes what changes from month to month at the hydro plants.</summary>
internal sealed class HydroSchedules(Conversion conversion, HydroFleet fleet, LoadBlocks blocks)
{
    /// <summary>What decks write for a flow without a limit, in m3/s.</summary>
    private const double NoLimit = 99999;

    /// <summary>What rounding can explain, in hm3.</summary>
    private const double Rounding = 0.01;

    /// <summary>A limit this near the value that binds nothing is no limit.</summary>
    private const double SameLimit = 1e-6;

    private readonly Calendar calendar = conversion.Calendar;

    public void Write()
    {
        Table("max_power", "MW", plant => calendar.Series(plant.MaxPower));
        Table("max_turbine", "m3/s", plant => calendar.Series(plant.MaxTurbine));
        Table("forebay", "m", plant => Levels(plant, DatedKeyword.Forebay, plant.TypicalLevel));
        Table("tailrace", "m", plant => Levels(plant, DatedKeyword.Tailrace, plant.Register.MeanTailrace));

        Dictionary<HydroPlant, double[]> withdrawals = new Withdrawals(conversion, fleet).Read();
        Limits("withdrawal", "m3/s", (_, _) => 0, (plant, _, stage) => withdrawals.GetValueOrDefault(plant)?[stage]);
        Limits("min_outflow", "m3/s", (_, _) => 0, (plant, _, stage) => MinOutflow(plant, stage));
        Limits(
            "max_outflow",
            "m3/s",
            (_, _) => NoLimit,
            (plant, block, stage) => Cap(plant, DatedKeyword.MaxOutflow, block, stage, NoLimit)
        );
        Limits("min_turbine", "m3/s", (_, _) => 0, (plant, block, stage) => plant.Changed(DatedKeyword.MinTurbine, stage, block));
        Limits(
            "turbine_cap",
            "m3/s",
            (plant, stage) => plant.MaxTurbine(stage),
            (plant, block, stage) => Cap(plant, DatedKeyword.MaxTurbine, block, stage, plant.MaxTurbine(stage))
        );
        Limits(
            "min_storage",
            "hm3",
            (plant, _) => plant.Register.MinVolume,
            (plant, _, stage) => Storage(plant, DatedKeyword.MinStorage, stage)
        );
        Limits(
            "max_storage",
            "hm3",
            (plant, _) => plant.Register.MaxVolume,
            (plant, _, stage) => Storage(plant, DatedKeyword.MaxStorage, stage)
        );
        NoteUnconverted();
    }

    private static double? Cap(HydroPlant plant, string keyword, int block, int stage, double free) =>
        plant.Changed(keyword, stage, block) is { } cap ? Math.Min(cap, free) : null;

    private static double? Storage(HydroPlant plant, string keyword, int stage)
    {
        if (!plant.HasStorage || plant.Changed(keyword, stage) is not { } volume)
            return null;
        return Math.Clamp(volume, plant.Register.MinVolume, plant.Register.MaxVolume);
    }

    private static bool Has(HydroPlant plant, params string[] keywords) => keywords.Any(keyword => plant.LastChange(keyword) is not null);

    private double? MinOutflow(HydroPlant plant, int stage)
    {
        if (conversion.Settings.IsOn(Setting.IgnoreMinimumOutflow))
            return null;
        return Math.Max(0, plant.Changed(DatedKeyword.MinOutflow, stage) ?? plant.Register.MinOutflow);
    }

    private double[]? Levels(HydroPlant plant, string keyword, double before) =>
        Has(plant, keyword) ? calendar.Series(stage => plant.Changed(keyword, stage) ?? before) : null;

    private void Table(string name, string unit, Func<HydroPlant, double[]?> series) =>
        conversion.Case.Files[$"hydro_{name}.csv"] = MonthTable.ByStage(
            calendar,
            unit,
            fleet.Real.Select(plant => (plant.Name, series(plant)))
        );

    /// <summary>Writes a limit of every plant. A plant's column is empty if its limit never binds.</summary>
    /// <param name="free">By plant and stage, the value that binds nothing. It also holds before the plant is built.</param>
    /// <param name="limit">By plant, block and stage; null for none.</param>
    private void Limits(string name, string unit, Func<HydroPlant, int, double> free, Func<HydroPlant, int, int, double?> limit)
    {
        BlockSeries? SeriesOf(HydroPlant plant)
        {
            double? Limit(int block, int stage) => stage < plant.FirstStage ? null : limit(plant, block, stage);
            BlockSeries unlimited = blocks.Series((_, stage) => free(plant, stage));
            BlockSeries limited = blocks.Series((block, stage) => Limit(block, stage) ?? unlimited[block, stage]);
            return limited.All.Zip(unlimited.All).Any(pair => Math.Abs(pair.First - pair.Second) > SameLimit) ? limited : null;
        }
        conversion.WriteByStageOrBlock($"hydro_{name}.csv", unit, fleet.Real.Select(plant => (plant.Name, SeriesOf(plant))), blocks.Count);
    }

    private void NoteUnconverted()
    {
        void Omit(string what, Func<HydroPlant, bool> isSo) =>
            conversion.Omit("modif.dat", what, fleet.Real.Where(isSo).Select(plant => plant.Name));
        bool IsOutOfReach(HydroPlant plant, int stage) =>
            plant.Changed(DatedKeyword.MinStorage, stage) > plant.Register.MaxVolume + Rounding
            || plant.Changed(DatedKeyword.MaxStorage, stage) < plant.Register.MinVolume - Rounding;

        Omit("limits on the storage of run-of-river plants", plant =>
            !plant.HasStorage && Has(plant, DatedKeyword.MinStorage, DatedKeyword.MaxStorage, DatedKeyword.PenalisedStorage)
        );
        Omit("a dated limit on storage outside the useful volume is moved to its nearest end", plant =>
            plant.HasStorage && calendar.All.Any(stage => IsOutOfReach(plant, stage))
        );
        Omit("the forebay of a reservoir with a dated level (CMONT) follows its storage in no month", plant =>
            plant.HasStorage && Has(plant, DatedKeyword.Forebay)
        );
    }
}
