using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>
/// One variable over time, with a view for each part: a fan chart if there are scenarios. A stock, such as storage, is drawn as a line
/// through its values at the ends of intervals. Anything else is drawn as steps, with its mean over each interval.
/// </summary>
internal sealed class TimeCharts(CaseData data, TimeAxis time, RunResults results)
{
    // The views of a chart share a number of points, within limits for each. Beyond them, neighbours are averaged.
    private const int MaxPointsPerChart = 40_000;
    private const int MinPointsPerView = 100;
    private const int MaxPointsPerView = 1500;

    /// <summary>With more parts than this, the overview shows only their total or their range.</summary>
    private const int MaxOverviewLines = 10;

    /// <summary>In the order of drawing: a band's lower edge, then its upper one, from which the script fills down.</summary>
    private static readonly FanLine[] FanLines =
    [
        new("5 %", Quantile: 0, "edge"),
        new("5 to 95 %", Quantile: 3, "band"),
        new("25 %", Quantile: 1, "edge"),
        new("25 to 75 %", Quantile: 2, "band"),
    ];

    public Chart? Storage()
    {
        List<Track> stocks = results.Of(ResultColumns.Storage).FindAll(track => Track.HasStorage(track.Part));
        List<Track> others = stocks.FindAll(track => track.Part.Kind != PartKind.Fuel);
        List<Track> fuels = stocks.FindAll(track => track.Part.Kind == PartKind.Fuel);
        return Build("storage", "Storage", [.. others, .. fuels]);
    }

    public Chart? Prices() =>
        Build("prices", "Prices", results.Of(ResultColumns.Price, PartKind.Area, PartKind.Bus, ReserveNames.ProductKind));

    /// <summary>Those of the reservoirs, or of all the plants if there is no reservoir.</summary>
    public Chart? WaterValues()
    {
        List<Track> all = results.Of(ResultColumns.WaterValue);
        List<Track> reservoirs = all.FindAll(track => Track.HasStorage(track.Part));
        return Build("water-values", "Water values", reservoirs.Count > 0 ? reservoirs : all);
    }

    /// <summary>The links that have no loading. Those that have are in the chart of line loading.</summary>
    public Chart? Flows()
    {
        List<Track> links = results.Of(ResultColumns.Flow, PartKind.Link);
        return Build("flows", "Link flows", links.FindAll(link => results.Find(RunResults.Loading, link.PartId) is null));
    }

    private static bool IsStock(Track track) => track.Variable == ResultColumns.Storage;

    private static string StyleOf(Track track) => IsStock(track) ? "line" : "step";

    /// <summary>Folds lines into one, point by point.</summary>
    private static double[] Combine(List<Trace> lines, Func<double, double, double> combine)
    {
        double[] combined = [.. lines[0].Y];
        foreach (Trace line in lines.Skip(1))
        {
            for (int k = 0; k < combined.Length; k++)
                combined[k] = combine(combined[k], line.Y[k]);
        }
        return combined;
    }

    /// <summary>Null without tracks.</summary>
    private Chart? Build(string id, string title, List<Track> tracks)
    {
        if (tracks.Count == 0)
            return null;
        int maxPoints = Math.Clamp(MaxPointsPerChart / tracks.Count, MinPointsPerView, MaxPointsPerView);
        List<View> views = [.. tracks.SelectMany(track => ViewsOf(track, maxPoints))];

        // The overview takes the parts that have the first one's unit. It opens the chart unless there are fans to show.
        List<Track> comparable = tracks.FindAll(track => track.AxisTitle == tracks[0].AxisTitle);
        bool anyVaries = comparable.Exists(track => time.VariesWithinStages(track.Mean));
        int[] edges = time.Edges(maxPoints, wholeStages: !anyVaries);
        if (comparable.Count > 1)
            views.Insert(results.HasSpread ? views.Count : 0, Overview(comparable, edges));

        string spread = results.HasSpread ? "The mean and the quantiles over the scenarios." : "";
        string averaging = time.IsThinned(edges) && !IsStock(tracks[0]) ? time.DescribeAveraging(edges) : "";
        return new Chart(id, title, null, views) { Caption = spread + averaging };
    }

    private List<View> ViewsOf(Track track, int maxPoints)
    {
        bool varies = time.VariesWithinStages(track.Mean);
        int[] edges = time.Edges(maxPoints, wholeStages: !varies);
        double[] positions = time.Positions(edges);
        View NewView(string name, List<Trace> traces) => new(name, track.AxisTitle, positions, traces);

        bool isByBlock = varies && time.HasBlocks && !IsStock(track);
        if (!isByBlock)
            return [NewView(track.Label, Fan(track, edges))];

        // A mean of the blocks' quantiles would be no quantile, so each block has its own fan.
        if (results.HasSpread)
            return [.. data.Blocks.Select((name, block) => NewView($"{track.Label}, {name}", Fan(track, edges, block)))];

        List<Trace> blocks = [.. data.Blocks.Select((name, block) => new Trace(name, "step", time.Means(track.Mean, edges, block)))];
        return [NewView(track.Label, blocks)];
    }

    private View Overview(List<Track> tracks, int[] edges)
    {
        string suffix = results.HasSpread ? ", mean" : "";
        View NewView(string name, List<Trace> traces) => new(name + suffix, tracks[0].AxisTitle, time.Positions(edges), traces);

        List<Trace> lines = tracks.ConvertAll(track => new Trace(track.Label, StyleOf(track), Points(track, track.Mean, edges)));
        if (lines.Count <= MaxOverviewLines)
            return NewView("All", lines);
        if (IsStock(tracks[0]))
            return NewView("Total", [new Trace("total", "line", Combine(lines, (sum, value) => sum + value))]);

        var lowest = new Trace("lowest", "step", Combine(lines, Math.Min));
        var highest = new Trace("highest", "step", Combine(lines, Math.Max));
        return NewView("Range", [lowest, highest]);
    }

    /// <summary>The mean, over bands of quantiles if the scenarios differ.</summary>
    private List<Trace> Fan(Track track, int[] edges, int? block = null)
    {
        List<Trace> traces = [];
        if (results.HasSpread)
        {
            foreach (FanLine line in FanLines)
            {
                double[] points = Points(track, track.Quantiles[line.Quantile], edges, block);
                traces.Add(new Trace(line.Name, $"{StyleOf(track)} {line.Style}", points));
            }
        }
        string name = results.HasSpread ? "mean" : track.Label;
        traces.Add(new Trace(name, $"{StyleOf(track)} main", Points(track, track.Mean, edges, block)));
        return traces;
    }

    /// <summary>A stock has a point at each edge, from its initial value on. Anything else has one for each interval.</summary>
    private double[] Points(Track track, float[] values, int[] edges, int? block = null)
    {
        if (!IsStock(track))
            return time.Means(values, edges, block);
        var points = new double[edges.Length];
        points[0] = track.Part.Data[DataKeys.Initial].Base.At(0, 0);
        for (int k = 1; k < points.Length; k++)
            points[k] = values[edges[k] - 1];
        return points;
    }

    /// <param name="Quantile">An index into <see cref="Track.Quantiles"/>.</param>
    private sealed record FanLine(string Name, int Quantile, string Style);
}
