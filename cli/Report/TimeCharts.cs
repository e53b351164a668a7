using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>One variable over time, with a view for each part: a fan if there are scenarios.</summary>
internal sealed class TimeCharts(CaseData data, Clock clock, RunResults results)
{
    /// <summary>Points in one view, and in all the views of a chart. Beyond them, neighbours are averaged.</summary>
    private const int MostPoints = 1500, MostInAll = 40_000;

    private const int MostLines = 10;

    private static readonly string[] Bands = ["5 %", "5 to 95 %", "25 %", "25 to 75 %"];

    /// <summary>The quantiles in the order in which they are drawn: each band's lower edge, then its upper one.</summary>
    private static readonly int[] BandOrder = [0, 3, 1, 2];

    public static string Averaging(Clock clock, int[] cuts) =>
        cuts[1] == 1 ? "" : cuts[1] == clock.FirstSlot[1] ? " Each point is the mean of a stage." : $" Each point is the mean of {cuts[1]} steps.";

    public Chart? Storage()
    {
        List<Track> tracks = [.. results.Of("storage").Where(track => track.Part.Data.ContainsKey("initial")).OrderBy(track => track.Part.KindName == "fuel" ? 1 : 0)];
        return Build("storage", "Storage", tracks, isStock: true);
    }

    public Chart? Prices() => Build("prices", "Prices", results.Of("price", "area", "bus"), isStock: false);

    public Chart? WaterValues()
    {
        List<Track> all = results.Of("water_value"), stored = all.FindAll(track => track.Part.Data.ContainsKey("initial"));
        return Build("water-values", "Water values", stored.Count > 0 ? stored : all, isStock: false);
    }

    public Chart? Flows() => Build("flows", "Link flows", results.Of("flow", "link").FindAll(track => results.Find("loading", track.Id) is null), isStock: false);

    private Chart? Build(string id, string title, List<Track> tracks, bool isStock)
    {
        if (tracks.Count == 0)
            return null;
        int most = Math.Clamp(MostInAll / tracks.Count, 100, MostPoints);
        List<View> views = [];
        foreach (Track track in tracks)
        {
            bool varies = clock.VariesWithinStages(track.Mean);
            int[] cuts = clock.Cuts(most, byStage: !varies);

            // A mean of the blocks' quantiles would be no quantile, so each block has its own fan.
            bool byBlock = varies && clock.HasBlocks && !isStock;
            if (byBlock && results.HasSpread)
                views.AddRange(data.Blocks.Select((name, block) => new View($"{track.Label}, {name}", track.Title, clock.Places(cuts), Fan(track, cuts, block, isStock))));
            else if (byBlock)
                views.Add(new View(track.Label, track.Title, clock.Places(cuts), [.. data.Blocks.Select((name, block) => new Trace(name, "step", clock.Means(track.Mean, cuts, block)))]));
            else
                views.Add(new View(track.Label, track.Title, clock.Places(cuts), Fan(track, cuts, -1, isStock)));
        }

        List<Track> alike = tracks.FindAll(track => track.Title == tracks[0].Title);
        int[] shared = clock.Cuts(most, byStage: !alike.Exists(track => clock.VariesWithinStages(track.Mean)));
        if (alike.Count > 1)
            views.Insert(results.HasSpread ? views.Count : 0, Overview(alike, shared, isStock));
        bool thinned = shared.Length - 1 < (clock.HasBlocks || shared[1] == clock.FirstSlot[1] ? clock.Stages : clock.Hours.Length);
        return new Chart(id, title, null, views) { Caption = (results.HasSpread ? "The mean and the quantiles over the scenarios." : "") + (thinned && !isStock ? Averaging(clock, shared) : "") };
    }

    private View Overview(List<Track> tracks, int[] cuts, bool isStock)
    {
        List<Trace> lines = tracks.ConvertAll(track => new Trace(track.Label, isStock ? "line" : "step", Points(track, track.Mean, cuts, -1, isStock)));
        if (lines.Count <= MostLines)
            return new View(results.HasSpread ? "All, mean" : "All", tracks[0].Title, clock.Places(cuts), lines);
        double[] total = [.. lines[0].Y], least = [.. total], most = [.. total];
        foreach (Trace line in lines.Skip(1))
        {
            for (int k = 0; k < total.Length; k++)
                (total[k], least[k], most[k]) = (total[k] + line.Y[k], Math.Min(least[k], line.Y[k]), Math.Max(most[k], line.Y[k]));
        }
        return new View($"{(isStock ? "Total" : "Range")}{(results.HasSpread ? ", mean" : "")}", tracks[0].Title, clock.Places(cuts), isStock
            ? [new Trace("total", "line", total)]
            : [new Trace("lowest", "step", least), new Trace("highest", "step", most)]);
    }

    private List<Trace> Fan(Track track, int[] cuts, int block, bool isStock)
    {
        string style = isStock ? "line" : "step";
        List<Trace> traces = [];
        for (int k = 0; results.HasSpread && k < track.Quantiles.Length; k++)
            traces.Add(new Trace(Bands[k], $"{style} {(k % 2 == 0 ? "edge" : "band")}", Points(track, track.Quantiles[BandOrder[k]], cuts, block, isStock)));
        traces.Add(new Trace(results.HasSpread ? "mean" : track.Label, $"{style} main", Points(track, track.Mean, cuts, block, isStock)));
        return traces;
    }

    /// <summary>A stock has a point at each cut, from its initial value on. Anything else has one between two cuts.</summary>
    private double[] Points(Track track, float[] values, int[] cuts, int block, bool isStock)
    {
        if (!isStock)
            return clock.Means(values, cuts, block);
        var points = new double[cuts.Length];
        for (int k = 0; k < points.Length; k++)
            points[k] = k == 0 ? track.Part.Data["initial"].Base.At(0, 0) : values[cuts[k] - 1];
        return points;
    }
}
