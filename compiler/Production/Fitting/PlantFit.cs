using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>
/// Approximates one plant's production function in one stage, by a constant productivity or by the planes of the approximate hydro
/// production function (AHPF) of Diniz and Maceira (2008).
/// </summary>
internal sealed class PlantFit
{
    private const int NaturalFlowSamples = 8;
    private const int StorageSamples = 5;
    private const int TailraceSamples = 3;
    private const int FlowSamples = 9;

    /// <summary>Besides its natural floods, a plant is taken to spill this share of what it can turbine.</summary>
    private const double SmallSpillShare = 0.1;

    /// <summary>A plane touches a point that is below it by less than this share of its power.</summary>
    private const double TouchTolerance = 1e-7;

    /// <summary>A smaller slope or share is rounding.</summary>
    private const double Negligible = 1e-9;

    private readonly OperatingRange range;

    /// <summary>Where the plant is likely to operate, with its exact power there.</summary>
    private readonly Sample[] samples;

    /// <summary>The spills that are likely if there is any.</summary>
    private readonly double[] spills;

    public PlantFit(OperatingRange range)
    {
        this.range = range;
        double[] natural = Quantiles(range.Natural);
        double[] outflows = LikelyOutflows(natural);
        samples =
        [
            .. from storage in range.Storage.Middles(StorageSamples)
            from below in range.Below.Middles(TailraceSamples)
            from outflow in outflows
            select SampleAt(storage, outflow, below),
        ];
        IEnumerable<double> floods = natural.Select(flow => flow - range.MaxFlow).Where(spill => spill > 0);
        spills = [.. floods, SmallSpillShare * range.MaxFlow];
    }

    /// <summary>The one productivity that fits best. The generators' limit then limits the turbined flow.</summary>
    public (double Productivity, FitError Error) Constant()
    {
        double UsefulFlow(Sample sample) =>
            sample.Power < range.MaxPower ? sample.Turbine : range.FlowAtLimit(sample.Storage, sample.Turbine);
        (double Power, double Flow)[] pairs = Array.ConvertAll(samples, sample => (sample.Power, UsefulFlow(sample)));
        bool everRuns = Array.Exists(pairs, pair => pair.Flow > 0);
        double productivity = everRuns ? PlaneSelection.Regression(pairs) : ProductivityAtHalfFlow();
        return (productivity, ErrorOf(sample => productivity * sample.Turbine));
    }

    /// <summary>The hull of a grid without spill, times the regression factor, with a secant for spill on each plane.</summary>
    public PlaneFit Planes(Resolution resolution)
    {
        List<Point> grid = Grid(resolution);
        var surface = new Surface(grid, [.. samples.Select(sample => WithoutSpill(sample.Storage, sample.Turbine))]);
        List<Plane> hull = PlaneSelection.Choose([surface], resolution.Excess).ConvertAll(slopes => ConcaveHull.Support(slopes, grid));

        // The generators' limit is a bound, and the factor must not move it.
        if (hull.Count > 1)
            hull.RemoveAll(plane => plane is { PerStorage: 0, PerFlow: 0 } && plane.Constant >= range.MaxPower * (1 - Negligible));
        double HullAt(Point point) => hull.Min(plane => plane.At(point.Storage, point.Flow));
        IEnumerable<Point> belowLimit = surface.Samples.Where(point => point.Power < range.MaxPower);
        double factor = PlaneSelection.Regression(belowLimit.Select(point => (point.Power, HullAt(point))));

        var set = new PlaneSet([.. hull.Select(plane => ScaledWithSpill(plane, grid, factor))]);
        double maxPower = set.Planes.Min(plane => grid.Max(point => plane.At(point.Storage, point.Flow)));
        FitError error = ErrorOf(sample => set.At(0, sample.Storage, sample.Turbine, sample.Spill));
        return new PlaneFit(set, factor, PlaneFit.CeilingMargin * maxPower, error);
    }

    private static double[] Quantiles(double[] values)
    {
        double[] sorted = [.. values.Order()];
        return [.. Enumerable.Range(0, NaturalFlowSamples).Select(k => sorted[(int)((k + 0.5) * sorted.Length / NaturalFlowSamples)])];
    }

    private double[] LikelyOutflows(double[] natural)
    {
        if (range.IsNatural)
            return natural;
        double[] even = new Window(0, range.MaxFlow).Middles(FlowSamples);
        return range.HasStorage ? [.. even, range.MaxFlow] : [.. even, .. natural];
    }

    private Sample SampleAt(double storage, double outflow, double below)
    {
        double turbine = Math.Min(outflow, range.MaxFlow);
        double spill = outflow - turbine;
        return new Sample(storage, turbine, spill, range.Function.Power(storage, turbine, spill, below));
    }

    private double ProductivityAtHalfFlow()
    {
        double flow = range.MaxFlow / 2;
        return flow > 0 ? range.UnlimitedPower(range.Storage.Middle, flow) / flow : 0;
    }

    private Point WithoutSpill(double storage, double turbine) =>
        new(storage, turbine, range.Function.Power(storage, turbine, spill: 0, range.Below.Middle));

    /// <summary>An even grid, with the breakpoint at the generators' limit for each storage.</summary>
    private List<Point> Grid(Resolution resolution)
    {
        double[] flows = new Window(0, range.MaxFlow).Edges(resolution.FlowCells);
        List<Point> grid = [];
        foreach (double storage in range.Storage.Edges(resolution.StorageCells))
        {
            double breakpoint = range.FlowAtLimit(storage, range.MaxFlow);
            grid.AddRange(flows.Append(breakpoint).Distinct().Select(turbine => WithoutSpill(storage, turbine)));
        }
        return grid;
    }

    /// <summary>The secant is taken where the plane touches the grid at its greatest flow, since plants spill when they run full.</summary>
    private Plane ScaledWithSpill(Plane plane, List<Point> grid, double factor)
    {
        bool Touches(Point point) => plane.At(point.Storage, point.Flow) - point.Power <= TouchTolerance * (1 + point.Power);
        Point touch = grid.Where(Touches).MaxBy(point => (point.Flow, point.Storage));
        double PowerWith(double spill) => range.UnlimitedPower(touch.Storage, touch.Flow, spill);
        double perSpill = touch.Flow > 0 ? PlaneSelection.Regression(spills.Select(spill => (PowerWith(spill) - PowerWith(0), spill))) : 0;

        // The plane must stay above zero in a flood, or the plant could not pass it.
        double atFullFlow = factor * Math.Min(plane.At(range.Storage.Low, range.MaxFlow), plane.At(range.Storage.High, range.MaxFlow));
        if (range.Flood > range.MaxFlow)
            perSpill = Math.Max(perSpill, -atFullFlow / (range.Flood - range.MaxFlow));
        return new Plane(factor * plane.Constant, factor * plane.PerStorage, factor * plane.PerFlow, perSpill < -Negligible ? perSpill : 0);
    }

    private FitError ErrorOf(Func<Sample, double> approximate) =>
        FitError.Mean(samples.Select(sample => (sample.Power, Math.Min(range.MaxPower, approximate(sample)))));

    private readonly record struct Sample(double Storage, double Turbine, double Spill, double Power);
}
