using System.Buffers.Binary;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>
/// vazoes.dat and vazpast.dat. They hold natural flows by gauge; a plant's inflow is its own less those of the plants just upstream.
/// </summary>
internal sealed class Inflows
{
    private readonly Conversion conversion;
    private readonly HydroPlant[] plants;
    private readonly Dictionary<HydroPlant, double[]> natural;

    public Inflows(Conversion conversion, HydroFleet fleet)
    {
        this.conversion = conversion;
        plants = fleet.Real;
        byte[] file = conversion.Deck.Bytes("vazoes.dat");
        int recordSize = sizeof(int) * conversion.Settings.Gauges;
        if (file.Length < 12 * recordSize || file.Length % recordSize != 0)
        {
            throw conversion.Deck.Fault(
                "vazoes.dat",
                $"Its {file.Length:N0} bytes are not a year or more of months of {conversion.Settings.Gauges} gauges.",
                "Check that it is complete, and the record size in line 21 of dger.dat."
            );
        }

        var (firstYear, lastYear) = CommonYears(yearsInFile: file.Length / recordSize / 12);
        FirstYear = firstYear;
        Years = lastYear - firstYear + 1;

        // A fictitious plant shares its original's history.
        foreach (HydroPlant copy in fleet.All.Except(plants))
            copy.Line[59, 13].Take();

        natural = plants.ToDictionary(plant => plant, plant => ReadHistory(file, plant));
        History = Incremental(natural);
        conversion.Case.PassOver(
            conversion.Deck.NameOf("vazoes.dat"),
            $"the gauges of no plant, and any years outside {firstYear} to {lastYear}."
        );
    }

    public int FirstYear { get; }

    public int Years { get; }

    public Dictionary<HydroPlant, double[]> History { get; }

    /// <summary>The greatest natural flow on record.</summary>
    public double Flood(HydroPlant plant) => natural[plant].Max();

    public void Write()
    {
        var files = conversion.Case.Files;
        IEnumerable<(string, double[]?)> Columns(Func<HydroPlant, double[]?> series) => plants.Select(plant => (plant.Name, series(plant)));

        files["inflow_history.csv"] = MonthTable.From(new DateOnly(FirstYear, 1, 1), 12 * Years, "m3/s", Columns(plant => History[plant]));
        files["inflow_mean.csv"] = MonthTable.BySeason("m3/s", Columns(MonthlyMeans));
        if (conversion.Settings.HasRecentFlows)
        {
            Dictionary<HydroPlant, double[]> recent = Incremental(ReadRecent());
            files["inflow_recent.csv"] = MonthTable.From(conversion.Calendar.DateOf(-12), 12, "m3/s", Columns(plant => recent[plant]));
        }
        else if (conversion.Settings.IsOn(Setting.Trend))
            conversion.Omit("vazpast.dat", "recent inflows given as energy.");
        conversion.Omit(
            "vazoes.dat",
            "as in the deck, water that leaves the river is a negative inflow, which the plants upstream must supply",
            plants.Where(plant => History[plant].Average() <= -1).Select(plant => plant.Name)
        );
    }

    /// <summary>The years for which confhd.dat says that every plant has a history.</summary>
    private (int First, int Last) CommonYears(int yearsInFile)
    {
        int origin = conversion.Settings.FirstHistoryYear;
        int end = origin + yearsInFile - 1;
        int Year(Field field, string what, int ifBlank) => field.IntegerOrZero(what) == 0 ? ifBlank : field.Integer(what, origin, end);

        int[] firstYears = [.. plants.Select(plant => Year(plant.Line[59, 4], "first year of history", origin))];
        int[] lastYears = [.. plants.Select(plant => Year(plant.Line[68, 4], "last year of history", end))];
        int first = firstYears.Max();
        int last = lastYears.Min();
        if (last < first)
            throw conversion.Deck.Fault("confhd.dat", "The plants' histories have no year in common.");
        if (firstYears.Min() < first || lastYears.Max() > last)
            conversion.Omit("confhd.dat", $"history outside {first} to {last}, the years that all plants have.");
        return (first, last);
    }

    /// <summary>The file has a record for each month, with an integer for each gauge.</summary>
    private double[] ReadHistory(byte[] file, HydroPlant plant)
    {
        int gauges = conversion.Settings.Gauges;
        int gauge = plant.Line[20, 4].Integer("gauge", 1, gauges) - 1;
        int firstMonth = 12 * (FirstYear - conversion.Settings.FirstHistoryYear);
        var flows = new double[12 * Years];
        for (int month = 0; month < flows.Length; month++)
        {
            int offset = sizeof(int) * ((firstMonth + month) * gauges + gauge);
            flows[month] = BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(offset));
        }
        return flows;
    }

    private double[] MonthlyMeans(HydroPlant plant)
    {
        double MeanOf(int month) => History[plant].Where((_, k) => k % 12 == month).Average();

        return [.. Enumerable.Range(0, 12).Select(month => Math.Round(MeanOf(month), 2))];
    }

    /// <summary>The natural flows of the twelve months before the study. The file has them by calendar month.</summary>
    private Dictionary<HydroPlant, double[]> ReadRecent()
    {
        Dictionary<int, Line> lines = [];
        foreach (Line line in conversion.Deck.Open("vazpast.dat").Skip(3).Rest())
        {
            int gauge = line[2, 4].Integer("gauge", 1);
            line[7, 12].Take();
            if (lines.TryGetValue(gauge, out Line? earlier))
                earlier.Omit("a gauge's earlier line, where it has two");
            lines[gauge] = line;
        }
        foreach (int gauge in lines.Keys.Except(plants.Select(plant => plant.Gauge)))
            lines[gauge].PassOver("the gauges of no plant");

        int[] months = [.. Enumerable.Range(-12, 12).Select(stage => conversion.Calendar.DateOf(stage).Month)];
        double[] Flows(HydroPlant plant) =>
            lines.TryGetValue(plant.Gauge, out Line? line)
                ? [.. months.Select(month => line[9 + 10 * month, 10].Number("flow"))]
                : throw plant.Line[20, 4].Fault($"{conversion.Deck.NameOf("vazpast.dat")} has no recent flows for this gauge.");
        return plants.ToDictionary(plant => plant, Flows);
    }

    private Dictionary<HydroPlant, double[]> Incremental(Dictionary<HydroPlant, double[]> flows)
    {
        Dictionary<HydroPlant, double[]> incremental = flows.ToDictionary(entry => entry.Key, entry => entry.Value.ToArray());
        foreach (HydroPlant above in plants.Where(plant => plant.Downstream is not null))
        {
            double[] below = incremental[above.Downstream!];
            for (int month = 0; month < below.Length; month++)
                below[month] = Math.Round(below[month] - flows[above][month], MonthTable.Decimals);
        }
        return incremental;
    }
}
