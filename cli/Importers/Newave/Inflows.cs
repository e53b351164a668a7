using System.Buffers.Binary;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>vazoes.dat and vazpast.dat. They hold natural flows by gauge; a plant's inflow is its own less those of the plants just upstream.</summary>
internal sealed class Inflows
{
    private readonly Conversion conversion;
    private readonly HydroPlant[] plants;

    public Inflows(Conversion conversion, HydroPlant[] plants)
    {
        (this.conversion, this.plants) = (conversion, plants);
        byte[] file = conversion.Deck.Bytes("vazoes.dat");
        int gauges = conversion.Settings.Gauges, origin = conversion.Settings.FirstHistoryYear, record = 4 * gauges;
        if (file.Length < 12 * record || file.Length % record != 0)
            throw conversion.Deck.Fault("vazoes.dat", $"Its {file.Length:N0} bytes are not a year or more of months of {gauges} gauges.", "Check that it is complete, and the record size in line 21 of dger.dat.");

        int end = origin + file.Length / record / 12 - 1;
        int Year(Field field, string what, int blank) => field.WholeOrZero(what) == 0 ? blank : field.Whole(what, origin, end);
        FirstYear = plants.Max(plant => Year(plant.Line[59, 4], "first year of history", origin));
        int last = plants.Min(plant => Year(plant.Line[68, 4], "last year of history", end));
        Years = last >= FirstYear ? last - FirstYear + 1 : throw conversion.Deck.Fault("confhd.dat", "The plants' histories have no year in common.");
        if (plants.DistinctBy(plant => (plant.Line[59, 4].Text, plant.Line[68, 4].Text)).Count() > 1)
            conversion.Omit("confhd.dat", $"history outside {FirstYear} to {last}, the years that all plants have.");

        History = Incremental(plant =>
        {
            int gauge = plant.Line[20, 4].Whole("gauge", 1, gauges);
            return [.. Enumerable.Range(12 * (FirstYear - origin), 12 * Years).Select(month => (double)BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(month * record + 4 * (gauge - 1))))];
        });
    }

    public int FirstYear { get; }

    public int Years { get; }

    public Dictionary<HydroPlant, double[]> History { get; }

    /// <summary>Whether the deck gives the twelve months before the study by gauge.</summary>
    public bool HasRecent => conversion.Settings[Switch.Trend] == 2;

    /// <summary>The greatest natural flow on record.</summary>
    public double Flood(HydroPlant plant) => Natural(plant).Max();

    public void Write()
    {
        var files = conversion.Case.Files;
        files["inflow_history.csv"] = Calendar.Table(new(FirstYear, 1, 1), 12 * Years, "m3/s", plants.Select(p => (p.Name, (double[]?)History[p])));
        files["inflow_mean.csv"] = Calendar.SeasonTable(
            "m3/s", plants.Select(p => (p.Name, (double[]?)[.. Enumerable.Range(0, 12).Select(month => Math.Round(History[p].Where((_, k) => k % 12 == month).Average(), 2))])));
        if (HasRecent)
            files["inflow_recent.csv"] = Calendar.Table(conversion.Calendar.DateOf(-12), 12, "m3/s", ReadRecent().Select(entry => (entry.Key.Name, (double[]?)entry.Value)));
        else if (conversion.Settings.IsOn(Switch.Trend))
            conversion.Omit("vazpast.dat", "recent inflows given as energy.");
        conversion.Omit(
            "vazoes.dat", "as in the deck, water that leaves the river is a negative inflow, which the plants upstream must supply", plants.Where(p => History[p].Average() <= -1).Select(p => p.Name));
    }

    private double[] Natural(HydroPlant plant) =>
        plants.Where(above => above.Downstream == plant).Aggregate(History[plant], (flow, above) => [.. flow.Zip(Natural(above), (a, b) => a + b)]);

    private Dictionary<HydroPlant, double[]> ReadRecent()
    {
        Dictionary<int, Line> lines = [];
        foreach (Line line in conversion.Deck.Open("vazpast.dat").Skip(3).Rest())
            lines[line[2, 4].Whole("gauge", 1)] = line;
        return Incremental(plant => lines.TryGetValue(plant.Gauge, out Line? line)
            ? [.. Enumerable.Range(-12, 12).Select(stage => line[10 + 10 * conversion.Calendar.DateOf(stage).Month, 9].Number("flow"))]
            : throw plant.Line[20, 4].Fault($"{conversion.Deck.NameOf("vazpast.dat")} has no recent flows for this gauge."));
    }

    private Dictionary<HydroPlant, double[]> Incremental(Func<HydroPlant, double[]> natural) => plants.ToDictionary(
        plant => plant, plant => plants.Where(above => above.Downstream == plant).Aggregate(natural(plant), (flow, above) => [.. flow.Zip(natural(above), (a, b) => Math.Round(a - b, 6))]));
}
