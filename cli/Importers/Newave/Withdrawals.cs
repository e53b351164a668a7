namespace HydroDsl.Cli.Importers.Newave;

/// <summary>dsvagua.dat: water taken from the river above each plant. A plant's records add up; what is taken is negative.</summary>
internal sealed class Withdrawals(Conversion conversion, HydroFleet fleet)
{
    private static readonly YearRows Rows = new(10, 7, 7);

    private readonly Calendar calendar = conversion.Calendar;

    /// <summary>By the plant's code, and by whether the withdrawal goes downstream when the plant is not there.</summary>
    private readonly Dictionary<(int Code, bool MovesOn), double[]> series = [];
    private readonly HashSet<int> withPostStudy = [];

    /// <summary>In m3/s by stage, for the plants that have any.</summary>
    public Dictionary<HydroPlant, double[]> Read()
    {
        foreach (Line line in conversion.Open("dsvagua.dat", Setting.Withdrawals)?.Skip(2).UntilEnd() ?? [])
            ReadYear(line);

        Dictionary<HydroPlant, double[]> totals = [];
        List<string> dropped = [];
        foreach (var ((code, movesOn), flows) in series)
        {
            foreach (int stage in calendar.All)
            {
                double flow = flows[withPostStudy.Contains(code) ? stage : calendar.Repeated(stage)];
                if (flow == 0)
                    continue;
                if (Bearer(code, movesOn, stage) is not { } plant)
                {
                    dropped.Add(fleet.Configured[code]?.Name ?? $"plant {code}");
                    continue;
                }
                totals.TryAdd(plant, new double[calendar.Stages]);
                totals[plant][stage] = Math.Round(totals[plant][stage] + flow, MonthTable.Decimals);
            }
        }
        conversion.Omit("dsvagua.dat", "withdrawals at plants that are not in service, where no plant downstream takes them over", dropped);
        return totals;
    }

    private void ReadYear(Line line)
    {
        int code = (line[6, 4] with { IsPacked = true }).Integer("hydro plant's code");
        if (!fleet.Configured.ContainsKey(code))
        {
            line.Omit(Fleets.NotConfigured);
            return;
        }
        bool movesOn = line.Added(98, 4, olderEnd: 93).IntegerOrZero("mark of a withdrawal that moves downstream", 1) == 1;
        series.TryAdd((code, movesOn), new double[calendar.Stages]);
        if (line[1, 4].Word == "POS")
            withPostStudy.Add(code);
        foreach (int stage in StagesOf(line[1, 4]))
            series[(code, movesOn)][stage] -= Rows.Month(line, calendar.DateOf(stage).Month).NumberOrListedZero("withdrawal");
        Rows.PassOverUnused(line);
    }

    private IEnumerable<int> StagesOf(Field label)
    {
        label.Take();
        if (label.Word == "PRE")
            return [];
        if (label.Word == "POS")
            return calendar.From(calendar.StudyStages);
        int year = label.Year();
        return Enumerable.Range(0, calendar.StudyStages).Where(stage => calendar.DateOf(stage).Year == year);
    }

    /// <summary>The plant at which the water is taken; null if there is none.</summary>
    private HydroPlant? Bearer(int code, bool movesOn, int stage)
    {
        HydroPlant? plant = fleet.Configured[code];
        if (plant is null && movesOn)
            plant = fleet.NextConsidered(code);
        while (plant is not null && stage < plant.FirstStage)
            plant = movesOn ? plant.Downstream : null;
        return plant;
    }
}
