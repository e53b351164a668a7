using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>A run-of-river plant whose outflow is that of the group's first plant, plus a known amount in each draw.</summary>
internal sealed record DownstreamPlant(OperatingRange Range, double[] Offsets);

/// <summary>
/// Approximates the power of a multi-plant group in one stage, as a function of the storage and outflow of its first plant.
/// The slopes serve every draw and the constants follow its inflows, so that draws differ only in right-hand sides.
/// </summary>
internal sealed class GroupFit
{
    /// <summary>How many draws, from the driest to the wettest, lend their slopes.</summary>
    private const int DrawsForSlopes = 5;

    /// <summary>How many the regression factor and the error are worked out on.</summary>
    private const int DrawsForChecks = 8;

    private const int StorageSamples = 5;
    private const int FlowSamples = 9;

    /// <summary>The grid goes this share of the largest turbine flow beyond the point where every plant spills.</summary>
    private const double SpillShare = 0.1;

    /// <summary>A plane that is less far below zero, in MW, is not below it.</summary>
    private const double PowerTolerance = 1e-9;

    private readonly OperatingRange first;
    private readonly DownstreamPlant[] followers;
    private readonly Resolution resolution;
    private readonly int draws;
    private readonly double[] storages;

    /// <summary>The flows at which the first plant's generators, at each storage, and its turbines are full.</summary>
    private readonly double[] firstBreakpoints;

    /// <summary>The same for each follower, in its own outflow.</summary>
    private readonly double[][] followerBreakpoints;

    /// <summary>Whether the function, or where it is likely to be used, depends on the draw.</summary>
    private readonly bool variesByDraw;

    private GroupFit(OperatingRange first, DownstreamPlant[] followers, Resolution resolution)
    {
        this.first = first;
        this.followers = followers;
        this.resolution = resolution;
        draws = first.Natural.Length;
        storages = first.Storage.Edges(resolution.StorageCells);
        firstBreakpoints = Breakpoints(first, storages);
        followerBreakpoints = Array.ConvertAll(followers, follower => Breakpoints(follower.Range, storages: [0]));
        variesByDraw = Array.Exists(followers, follower => Differ(follower.Offsets)) || (!first.HasStorage && Differ(first.Natural));
    }

    /// <param name="first">Null if no decision reaches the group.</param>
    /// <param name="natural">The members whose outflow is the natural one, and whose power is therefore known in each draw.</param>
    public static PlaneFit Of(OperatingRange? first, DownstreamPlant[] followers, OperatingRange[] natural, Resolution resolution)
    {
        int draws = (first ?? natural[0]).Natural.Length;
        double KnownPower(int draw) => natural.Sum(plant => plant.Power(0, plant.Natural[draw]));
        double[] knownPower = [.. Enumerable.Range(0, draws).Select(KnownPower)];
        if (first is not null)
            return new GroupFit(first, followers, resolution).Fit(knownPower);

        PlaneSet level = Pack(slopes: [default], constants: [knownPower]);
        return new PlaneFit(level, Factor: 1, PlaneFit.CeilingMargin * knownPower.Max(), new FitError(0, knownPower.Average()));
    }

    private static bool Differ(double[] values) => values.AsSpan().ContainsAnyExcept(values[0]);

    private static double[] Breakpoints(OperatingRange plant, double[] storages) =>
        [.. storages.Select(storage => plant.FlowAtLimit(storage, plant.MaxFlow)).Append(plant.MaxFlow).Distinct()];

    /// <param name="constants">By plane, and then by draw.</param>
    private static PlaneSet Pack(Plane[] slopes, double[][] constants)
    {
        Plane[] planes = [.. slopes.Select((plane, k) => plane with { Constant = constants[k][0] })];
        return new PlaneSet(planes, ByDraw: Array.Exists(constants, Differ) ? constants : null);
    }

    private PlaneFit Fit(double[] knownPower)
    {
        Plane[] slopes = ChooseSlopes();
        double[][] constants = SupportInEachDraw(slopes);

        int[] checkedDraws = SpreadOfDraws(DrawsForChecks);
        (int Draw, Point At)[] samples = [.. checkedDraws.SelectMany(draw => Samples(draw).Select(point => (draw, point)))];
        var hull = new PlaneSet(slopes, constants);
        static double PowerUnder(PlaneSet planes, (int Draw, Point At) sample) => planes.At(sample.Draw, sample.At.Storage, sample.At.Flow);
        double factor = PlaneSelection.Regression(samples.Select(sample => (sample.At.Power, PowerUnder(hull, sample))));

        double ScaledConstant(double constant, int draw) => factor * constant + knownPower[draw];
        double[][] scaled = Array.ConvertAll(constants, byDraw => byDraw.Select(ScaledConstant).ToArray());
        PlaneSet set = Pack([.. slopes.Select((plane, k) => ScaledSlopes(plane, factor, scaled[k].Min()))], scaled);
        FitError error = FitError.Mean(samples.Select(sample => (sample.At.Power + knownPower[sample.Draw], PowerUnder(set, sample))));
        return new PlaneFit(set, factor, Ceiling(set, scaled), error);
    }

    /// <summary>Up to so many draws, evenly from the driest to the wettest.</summary>
    private int[] SpreadOfDraws(int count)
    {
        if (!variesByDraw)
            return [0];
        double Wetness(int draw) => followers.Sum(follower => follower.Offsets[draw]) + (first.HasStorage ? 0 : first.Natural[draw]);
        int[] byWetness = [.. Enumerable.Range(0, draws).OrderBy(Wetness)];
        return [.. Enumerable.Range(0, count).Select(k => byWetness[k * (draws - 1) / (count - 1)]).Distinct()];
    }

    private Plane[] ChooseSlopes()
    {
        int[] chosenDraws = SpreadOfDraws(DrawsForSlopes);
        Surface[] surfaces = Array.ConvertAll(chosenDraws, draw => new Surface(Grid(draw), Samples(draw)));
        List<Plane> planes = PlaneSelection.Choose(surfaces, resolution.Excess);

        // A falling plane may fall no faster than would take it to zero in a flood.
        double steepestFall = chosenDraws.Max(SlopeToFlood);
        return [.. planes.Select(plane => new Plane(0, plane.PerStorage, Math.Max(plane.PerFlow, steepestFall))).Distinct()];
    }

    /// <summary>The slope from the full output at the lowest storage down to no power at the flood.</summary>
    private double SlopeToFlood(int draw)
    {
        Point full = Points(draw, [storages[0]], [Turbining(draw).High])[0];
        return first.Flood > full.Flow ? -full.Power / (first.Flood - full.Flow) : 0;
    }

    /// <summary>By plane and then by draw, the least constant that keeps it above the grid, and above zero in a flood.</summary>
    private double[][] SupportInEachDraw(Plane[] slopes)
    {
        double[][] constants = Array.ConvertAll(slopes, _ => new double[draws]);
        int distinctDraws = variesByDraw ? draws : 1;
        for (int draw = 0; draw < distinctDraws; draw++)
        {
            List<Point> grid = [.. Grid(draw), new(storages[0], first.Flood, 0), new(storages[^1], first.Flood, 0)];
            for (int k = 0; k < slopes.Length; k++)
                constants[k][draw] = ConcaveHull.Support(slopes[k], grid).Constant;
        }
        foreach (double[] byDraw in constants)
            byDraw.AsSpan(distinctDraws).Fill(byDraw[0]);
        return constants;
    }

    /// <summary>The first plant's outflows from the least that leaves no member dry, to that at which the last starts to spill.</summary>
    private Window Turbining(int draw)
    {
        double low = 0;
        double high = first.MaxFlow;
        foreach (var (range, offsets) in followers)
        {
            low = Math.Max(low, -offsets[draw]);
            high = Math.Max(high, range.MaxFlow - offsets[draw]);
        }
        return new Window(low, Math.Max(low, high));
    }

    /// <summary>The function on an even grid of outflows, at every breakpoint, and at a point where all members spill.</summary>
    private List<Point> Grid(int draw)
    {
        Window turbining = Turbining(draw);
        IEnumerable<double> OfFollower(DownstreamPlant plant, int j) => followerBreakpoints[j].Select(flow => flow - plant.Offsets[draw]);
        IEnumerable<double> breakpoints = followers.SelectMany(OfFollower).Concat(firstBreakpoints).Where(flow => flow > turbining.Low);
        double largestTurbines = followers.Select(follower => follower.Range.MaxFlow).Append(first.MaxFlow).Max();
        double spilling = turbining.High + SpillShare * largestTurbines;
        List<double> outflows = [.. turbining.Edges(resolution.FlowCells), .. breakpoints, spilling];

        // A river that brings more than that is followed to where it flows.
        if (!first.HasStorage && first.Natural[draw] > spilling)
            outflows.Add(first.Natural[draw]);
        return Points(draw, storages, [.. outflows.Distinct()]);
    }

    /// <summary>
    /// The function where it is likely to be used. Without storage, the natural outflow weighs as much as all the others.
    /// </summary>
    private List<Point> Samples(int draw)
    {
        Window turbining = Turbining(draw);
        double likeliest = Math.Max(turbining.Low, first.HasStorage ? first.MaxFlow : first.Natural[draw]);
        int weight = first.HasStorage ? 1 : FlowSamples;
        double[] outflows = [.. turbining.Middles(FlowSamples), .. Enumerable.Repeat(likeliest, weight)];
        return Points(draw, first.Storage.Middles(StorageSamples), outflows);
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
                points.Add(new Point(storage, outflow, first.Power(storage, outflow) + downstream));
        }
        return points;
    }

    /// <summary>
    /// Where members take more than flows in, a plane is below zero until the first plant makes up the difference.
    /// A withdrawal that falls short makes it up too, so such a plane counts that as outflow.
    /// </summary>
    private Plane ScaledSlopes(Plane plane, double factor, double minConstant)
    {
        double minAtNoFlow = minConstant + factor * Math.Min(plane.PerStorage * storages[0], plane.PerStorage * storages[^1]);
        bool startsBelowZero = plane.PerFlow > 0 && minAtNoFlow < -PowerTolerance;
        double perFlow = factor * plane.PerFlow;
        return new Plane(0, factor * plane.PerStorage, perFlow, PerOther: startsBelowZero ? perFlow : 0);
    }

    private double Ceiling(PlaneSet set, double[][] constants)
    {
        double maxOutflow = Enumerable.Range(0, draws).Max(draw => Turbining(draw).High);
        double Highest(Plane plane, int k)
        {
            double fromStorage = Math.Max(plane.PerStorage * storages[0], plane.PerStorage * storages[^1]);
            return constants[k].Max() + fromStorage + Math.Max(0, plane.PerFlow * maxOutflow);
        }

        return PlaneFit.CeilingMargin * set.Planes.Select(Highest).Min();
    }
}
