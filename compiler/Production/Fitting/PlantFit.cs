using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>A concave approximation for one stage.</summary>
/// <param name="Factor">The regression factor, which is already in the planes.</param>
/// <param name="Ceiling">A power that the planes never allow. As a bound, it keeps the simplex from starting at an endless one.</param>
internal sealed record PlaneFit(PlaneSet Planes, double Factor, double Ceiling, FitError Error);

/// <summary>Approximates one plant's production function in one stage.</summary>
internal sealed class PlantFit
{
    private const int MostQuantiles = 8, StorageSamples = 5, FlowSamples = 9;

    private readonly OperatingRange range;
    private readonly ProductionFunction function;

    /// <summary>Where the plant is likely to operate, with its exact power there.</summary>
    private readonly (double Storage, double Turbine, double Spill, double Power)[] samples;

    /// <summary>The spills that are likely if there is any.</summary>
    private readonly double[] spills;

    public PlantFit(OperatingRange range)
    {
        (this.range, function) = (range, range.Function);
        double[] natural = Quantiles(range.Natural), even = new Window(0, range.MaxFlow).Middles(FlowSamples);
        double[] outflows = range.IsNatural ? natural : range.HasStorage ? [.. even, range.MaxFlow] : [.. even, .. natural];
        samples =
        [
            .. from storage in range.Storage.Middles(StorageSamples)
               from below in range.Below.Middles(3)
               from outflow in outflows
               let turbine = Math.Min(outflow, range.MaxFlow)
               select (storage, turbine, outflow - turbine, function.Power(storage, turbine, outflow - turbine, below)),
        ];
        spills = [.. natural.Select(flow => flow - range.MaxFlow).Where(spill => spill > 0).Append(0.1 * range.MaxFlow)];
    }

    /// <summary>The one productivity that fits best. The generators' limit then limits the turbined flow.</summary>
    public (double Productivity, FitError Error) Constant()
    {
        double Useful(double storage, double turbine) => function.FlowAtLimit(storage, range.Below.Middle, turbine);
        (double Exact, double Flow)[] pairs = [.. samples.Select(s => (s.Power, s.Power < function.MaxPower[0] ? s.Turbine : Useful(s.Storage, s.Turbine)))];
        double half = range.MaxFlow / 2, productivity = Array.Exists(pairs, pair => pair.Flow > 0) ? PlaneSelection.Regression(pairs)
            : half > 0 ? function.Unlimited(range.Storage.Middle, half, 0, range.Below.Middle) / half
            : 0;
        return (productivity, Error((_, turbine, _) => productivity * turbine));
    }

    /// <summary>The hull of a grid without spill, times the regression factor, with a secant for spill on each plane.</summary>
    public PlaneFit Planes(Resolution resolution)
    {
        Point At(double storage, double turbine) => new(storage, turbine, function.Power(storage, turbine, 0, range.Below.Middle));
        List<Point> grid =
        [
            .. from storage in range.Storage.Edges(resolution.StorageCells)
               from turbine in new Window(0, range.MaxFlow).Edges(resolution.FlowCells).Append(function.FlowAtLimit(storage, range.Below.Middle, range.MaxFlow)).Distinct()
               select At(storage, turbine),
        ];
        var surface = new Surface(grid, [.. samples.Select(s => At(s.Storage, s.Turbine))]);
        List<Plane> hull = PlaneSelection.Choose([surface], resolution.Excess).ConvertAll(slopes => ConcaveHull.Support(slopes, grid));

        // The generators' limit is a bound, and the factor must not move it.
        double limit = function.MaxPower[0];
        if (hull.Count > 1)
            hull.RemoveAll(plane => plane is { PerStorage: 0, PerFlow: 0 } && plane.Constant >= limit * (1 - 1e-9));
        double factor = PlaneSelection.Regression(
            surface.Samples.Where(p => p.Power < limit).Select(p => (p.Power, hull.Min(plane => plane.At(p.Storage, p.Flow)))));
        var set = new PlaneSet([.. hull.Select(plane => WithSpill(plane, grid, factor))]);
        double ceiling = set.Planes.Min(plane => grid.Max(p => plane.At(p.Storage, p.Flow)));
        return new PlaneFit(set, factor, 1.01 * ceiling, Error((storage, turbine, spill) => set.At(0, storage, turbine, spill)));
    }

    private static double[] Quantiles(double[] values)
    {
        double[] sorted = [.. values.Order()];
        return [.. Enumerable.Range(0, MostQuantiles).Select(k => sorted[(int)((k + 0.5) * sorted.Length / MostQuantiles)])];
    }

    /// <summary>The secant is taken where the plane touches the grid at its greatest flow, since plants spill when their turbines are full.</summary>
    private Plane WithSpill(Plane plane, List<Point> grid, double factor)
    {
        Point touch = grid.Where(p => plane.At(p.Storage, p.Flow) - p.Power <= 1e-7 * (1 + p.Power)).MaxBy(p => (p.Flow, p.Storage));
        double Power(double spill) => function.Unlimited(touch.Storage, touch.Flow, spill, range.Below.Middle);
        double slope = touch.Flow > 0 ? PlaneSelection.Regression(spills.Select(spill => (Power(spill) - Power(0), spill))) : 0;
        double least = factor * Math.Min(plane.At(range.Storage.Low, range.MaxFlow), plane.At(range.Storage.High, range.MaxFlow));
        if (range.Flood > range.MaxFlow)
            slope = Math.Max(slope, -least / (range.Flood - range.MaxFlow));
        return new Plane(factor * plane.Constant, factor * plane.PerStorage, factor * plane.PerFlow, slope < -1e-9 ? slope : 0);
    }

    private FitError Error(Func<double, double, double, double> approximate) =>
        FitError.Mean(samples.Select(s => (s.Power, Math.Min(function.MaxPower[0], approximate(s.Storage, s.Turbine, s.Spill)))));
}
