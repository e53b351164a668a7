using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>A run-of-river plant whose outflow is that of the group's first plant, plus a known amount in each draw.</summary>
internal sealed record DownstreamPlant(OperatingRange Range, double[] Offsets);

/// <summary>
/// Approximates the power of a multi-plant group in one stage, as a function of the storage and outflow of its first plant.
/// The slopes serve every draw and the constants follow its inflows, so that draws differ only in right-hand sides.
/// </summary>
/// <param name="first">Null if no decision reaches the group.</param>
/// <param name="natural">The members whose outflow is the natural one.</param>
internal sealed class GroupFit(OperatingRange? first, DownstreamPlant[] followers, OperatingRange[] natural, Resolution resolution)
{
    /// <summary>How many draws lend their slopes.</summary>
    private const int MostModels = 5;

    private const int StorageSamples = 5, FlowSamples = 9;

    /// <summary>The grid goes this share of the largest turbine flow beyond the point where every plant spills.</summary>
    private const double Beyond = 0.1;

    private readonly int draws = (first ?? natural[0]).Natural.Length;

    /// <summary>For each follower, the flows at which its generators and its turbines are full.</summary>
    private readonly double[][] breaks = Array.ConvertAll(followers, f => new[] { f.Range.Function.FlowAtLimit(0, 0, f.Range.MaxFlow), f.Range.MaxFlow }.Distinct().ToArray());

    private readonly double[] storages = first?.Storage.Edges(resolution.StorageCells) ?? [];

    /// <summary>The first plant's own break points.</summary>
    private double[] ownBreaks = [];

    public PlaneFit Fit()
    {
        double[] known = [.. Enumerable.Range(0, draws).Select(draw => natural.Sum(plant => plant.Power(0, plant.Natural[draw])))];
        if (first is null)
            return new PlaneFit(Pack([default], [known]), 1, 1.01 * known.Max(), new FitError(0, known.Average()));

        ownBreaks = [.. storages.Select(v => first.Function.FlowAtLimit(v, first.Below.Middle, first.MaxFlow)).Append(first.MaxFlow).Distinct()];
        int[] order = [.. Enumerable.Range(0, draws).OrderBy(draw => followers.Sum(f => f.Offsets[draw]) + (first.HasStorage ? 0 : first.Natural[draw]))];
        bool varies = Array.Exists(followers, f => Differ(f.Offsets)) || (!first.HasStorage && Differ(first.Natural));
        int[] Spread(int count) => varies ? [.. Enumerable.Range(0, count).Select(k => order[k * (draws - 1) / (count - 1)]).Distinct()] : [0];
        int[] models = Spread(MostModels), checks = Spread(2 * MostModels - 2);
        Plane[] slopes = [.. PlaneSelection.Choose(Array.ConvertAll(models, draw => new Surface(Grid(draw), Samples(draw))), resolution.Excess).Select(plane => Tamed(plane, models)).Distinct()];

        double[][] constants = Array.ConvertAll(slopes, _ => new double[draws]);
        for (int draw = 0; draw < draws; draw++)
        {
            List<Point>? grid = draw == 0 || varies ? [.. Grid(draw), new(storages[0], first.Flood, 0), new(storages[^1], first.Flood, 0)] : null;
            for (int k = 0; k < slopes.Length; k++)
                constants[k][draw] = grid is null ? constants[k][0] : ConcaveHull.Support(slopes[k], grid).Constant;
        }

        (int Draw, Point At)[] samples = [.. checks.SelectMany(draw => Samples(draw).Select(point => (draw, point)))];
        var hull = new PlaneSet(slopes, constants);
        double factor = PlaneSelection.Regression(samples.Select(s => (s.At.Power, hull.At(s.Draw, s.At.Storage, s.At.Flow))));
        double[][] scaled = Array.ConvertAll(constants, byDraw => byDraw.Select((constant, draw) => factor * constant + known[draw]).ToArray());
        PlaneSet set = Pack([.. slopes.Select((plane, k) => Scaled(plane, factor, scaled[k].Min()))], scaled);
        return new PlaneFit(set, factor, Ceiling(set, scaled), FitError.Mean(samples.Select(s => (s.At.Power + known[s.Draw], set.At(s.Draw, s.At.Storage, s.At.Flow)))));
    }

    /// <summary>The outflows of the first plant at which a draw's function is evaluated: an even grid, every break point, and the 110% point.</summary>
    public double[] Outflows(int draw)
    {
        Window window = Turbining(draw);
        double end = window.High + Beyond * followers.Select(f => f.Range.MaxFlow).Append(first!.MaxFlow).Max();

        // A river that brings more than that is followed to where it flows.
        double[] floods = !first.HasStorage && first.Natural[draw] > end ? [end, first.Natural[draw]] : [end];
        IEnumerable<double> kinks = followers.SelectMany((f, j) => breaks[j].Select(flow => flow - f.Offsets[draw])).Concat(ownBreaks);
        return [.. window.Edges(resolution.FlowCells).Concat(kinks.Where(flow => flow > window.Low)).Concat(floods).Distinct()];
    }

    private static bool Differ(double[] values) => values.AsSpan().ContainsAnyExcept(values[0]);

    private static PlaneSet Pack(Plane[] slopes, double[][] constants) =>
        new([.. slopes.Select((plane, k) => plane with { Constant = constants[k][0] })], Array.Exists(constants, Differ) ? constants : null);

    /// <summary>From the least outflow that leaves no member dry, to the one at which the last member starts to spill.</summary>
    private Window Turbining(int draw)
    {
        double least = 0, most = first!.MaxFlow;
        foreach (var (range, offsets) in followers)
            (least, most) = (Math.Max(least, -offsets[draw]), Math.Max(most, range.MaxFlow - offsets[draw]));
        return new Window(least, Math.Max(least, most));
    }

    private List<Point> Grid(int draw) => Points(draw, storages, Outflows(draw));

    private List<Point> Samples(int draw)
    {
        Window window = Turbining(draw);
        double[] likely = first!.HasStorage ? [Math.Max(window.Low, first.MaxFlow)] : [.. Enumerable.Repeat(Math.Max(window.Low, first.Natural[draw]), FlowSamples)];
        return Points(draw, first.Storage.Middles(StorageSamples), [.. window.Middles(FlowSamples), .. likely]);
    }

    private List<Point> Points(int draw, double[] volumes, double[] outflows)
    {
        var points = new List<Point>(volumes.Length * outflows.Length);
        foreach (double outflow in outflows)
        {
            double downstream = 0;
            foreach (var (range, offsets) in followers)
                downstream += range.Power(0, outflow + offsets[draw]);
            foreach (double storage in volumes)
                points.Add(new Point(storage, outflow, first!.Power(storage, outflow) + downstream));
        }
        return points;
    }

    /// <summary>A falling plane is made to fall no faster than would take it to zero in a flood.</summary>
    private Plane Tamed(Plane plane, int[] models)
    {
        double steepest = models.Max(draw => Points(draw, [storages[0]], [Turbining(draw).High]) is [var top] && first!.Flood > top.Flow ? -top.Power / (first.Flood - top.Flow) : 0);
        return new Plane(0, plane.PerStorage, Math.Max(plane.PerFlow, steepest));
    }

    /// <summary>
    /// Where members take more than flows in, a plane is below zero until the first plant makes up the difference.
    /// A withdrawal that falls short makes it up too, so such a plane counts that as outflow.
    /// </summary>
    private Plane Scaled(Plane plane, double factor, double leastConstant)
    {
        bool dips = plane.PerFlow > 0 && leastConstant + factor * Math.Min(plane.PerStorage * storages[0], plane.PerStorage * storages[^1]) < -1e-9;
        return new Plane(0, factor * plane.PerStorage, factor * plane.PerFlow, dips ? factor * plane.PerFlow : 0);
    }

    private double Ceiling(PlaneSet set, double[][] constants)
    {
        double far = Enumerable.Range(0, draws).Max(draw => Turbining(draw).High);
        return 1.01 * set.Planes.Select((plane, k) =>
            constants[k].Max() + Math.Max(plane.PerStorage * storages[0], plane.PerStorage * storages[^1]) + Math.Max(0, plane.PerFlow * far)).Min();
    }
}
