using HydroDsl.Cli.Importers.Cepel;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>
/// The storages at which NEWAVE takes a reservoir's level where it needs a constant one. Those of volumes-referencia.csv, by month, choose
/// among the tailrace curves of the plant upstream. Those of volref_saz.dat, by season, give the head of a constant productivity.
/// Where a deck has only one of the two, it serves for both; with neither, the typical volume does.
/// </summary>
internal sealed class ReferenceVolumes
{
    public const string IndexKey = "HIDRELETRICA-CADASTRO-RESERVATORIO";

    private const string Unneeded = "the volumes of plants that have no storage or are not in the study";

    private static readonly YearRows SeasonRows = new(20, 10, 8);

    private readonly Conversion conversion;
    private readonly Calendar calendar;
    private readonly HydroFleet fleet;

    /// <summary>Whole volumes by stage.</summary>
    private readonly Dictionary<HydroPlant, double?[]> dated = [];

    /// <summary>Useful volumes by calendar month.</summary>
    private readonly Dictionary<HydroPlant, double[]> seasonal = [];

    private readonly List<(HydroPlant Plant, Line Line)> datedLines = [];
    private readonly HashSet<HydroPlant> backingUp = [];

    public ReferenceVolumes(Conversion conversion, HydroFleet fleet, TaggedFiles tables)
    {
        this.conversion = conversion;
        this.fleet = fleet;
        calendar = conversion.Calendar;
        ReadDated(tables);
        if (conversion.Deck.Has("volref_saz.dat"))
            ReadSeasonal();
    }

    /// <summary>The level that backs up the river to the plant upstream.</summary>
    public double BackwaterLevel(HydroPlant plant, int stage)
    {
        backingUp.Add(plant);
        return LevelOf(plant, stage, Dated(plant, stage) ?? Seasonal(plant, stage));
    }

    /// <summary>Lists the records that gave neither a head nor a backwater level.</summary>
    public void NoteUnused()
    {
        foreach (var (_, line) in datedLines.Where(entry => seasonal.ContainsKey(entry.Plant) && !backingUp.Contains(entry.Plant)))
            line.PassOver("the volumes of reservoirs that are below no tailrace curve, as volref_saz.dat gives their heads");
    }

    public void Write()
    {
        double Level(HydroPlant plant, int stage)
        {
            double? volume = Seasonal(plant, stage) ?? Dated(plant, stage);
            return Math.Round(LevelOf(plant, stage, volume), MonthTable.Decimals);
        }
        double[]? Levels(HydroPlant plant) => plant.HasStorage ? calendar.Series(stage => Level(plant, stage)) : null;

        var columns = fleet.Real.Select(plant => (plant.Name, Levels(plant)));
        conversion.Case.Files["hydro_reference_level.csv"] = MonthTable.ByStage(calendar, "m", columns);
    }

    private static double LevelOf(HydroPlant plant, int stage, double? volume) =>
        plant.Changed(DatedKeyword.Forebay, stage) ?? plant.Register.LevelAt(volume ?? plant.TypicalVolume);

    private double? Dated(HydroPlant plant, int stage) =>
        dated.TryGetValue(plant, out double?[]? volumes) ? volumes[stage] ?? volumes[calendar.Repeated(stage)] : null;

    private double? Seasonal(HydroPlant plant, int stage) =>
        plant.Register.MinVolume + seasonal.GetValueOrDefault(plant)?[calendar.DateOf(stage).Month - 1];

    private HydroPlant? Reservoir(Field code)
    {
        HydroPlant? plant = fleet.Configured.GetValueOrDefault(code.Integer("hydro plant's code", 1));
        if (plant is { HasStorage: true, Original: null })
            return plant;
        code.Line.PassOver(Unneeded);
        return null;
    }

    private void ReadDated(TaggedFiles tables)
    {
        TaggedRecord[] kinds = tables.Take("VOLUME-REFERENCIAL-TIPO-PADRAO");
        TaggedRecord[] records = tables.Take("CADH-VOL-REF-PER", $"{IndexKey}-VOLUME-REFERENCIA-PERIODO");
        if (kinds.Length == 0 && records.Length == 0)
            return;

        // Kind 1 takes the records. Kind 0, the default, takes the initial storage for all months.
        int kind = kinds.Length > 0 ? kinds[^1][1].Integer("kind of reference volume", 0, 1) : 0;
        if (kind == 0)
        {
            foreach (TaggedRecord record in records)
                record.Line.PassOver("volumes by month, as VOLUME-REFERENCIAL-TIPO-PADRAO is not 1");
            foreach (HydroPlant plant in fleet.Real)
                dated[plant] = [.. calendar.All.Select(_ => (double?)plant.InitialVolume)];
            return;
        }
        foreach (TaggedRecord record in records)
        {
            if (Reservoir(record[1]) is not { } plant)
                continue;
            double volume = record[4].Number("reference volume", 0);
            datedLines.Add((plant, record.Line));
            dated.TryAdd(plant, new double?[calendar.Stages]);
            foreach (int stage in calendar.Between(record[2], record[3]))
                dated[plant][stage] = volume;
        }
    }

    private void ReadSeasonal()
    {
        foreach (Line line in conversion.Deck.Open("volref_saz.dat").Skip(3).Rest())
        {
            if (Reservoir(line[1, 3]) is not { } plant)
                continue;
            line[6, 12].Take();
            double[] volumes = [.. Enumerable.Range(1, 12).Select(month => SeasonRows.Month(line, month).NumberOrListedZero("volume", 0))];
            if (!seasonal.TryAdd(plant, volumes))
                throw line[1, 3].Fault($"This file has {plant.Name} twice.", "Keep one of the two.");
        }
        if (seasonal.Count > 0)
            conversion.Omit("volref_saz.dat", "evaporation is linear in storage around the initial volume, not around these volumes.");
    }
}
