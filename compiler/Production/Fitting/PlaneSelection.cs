using HydroDsl.Runtime.Contract;
using MathNet.Numerics.LinearRegression;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>A function's values on a grid, and at the points where it is likely to be used.</summary>
internal sealed record Surface(List<Point> Grid, List<Point> Samples);

/// <summary>
/// Most of a hull's planes add next to nothing. This keeps few of them, greedily: it adds the facet under the point at which the planes
/// so far are furthest above the hull.
/// </summary>
internal static class PlaneSelection
{
    /// <summary>Below this share of the greatest power, an excess is measured against that share.</summary>
    private const double LowPowerShare = 0.25;

    /// <summary>A smaller power or excess is rounding.</summary>
    private const double Negligible = 1e-9;

    /// <summary>
    /// Slopes whose planes, laid on any of the surfaces, are nowhere above its hull by more than a share <paramref name="maxExcess"/>.
    /// The first is the hull's at the least flow, so that no power comes from no water.
    /// </summary>
    public static List<Plane> Choose(IReadOnlyList<Surface> surfaces, double maxExcess)
    {
        List<Plane>[] hulls = [.. surfaces.Select(surface => ConcaveHull.Of(surface.Grid))];
        List<Probe> probes = Probes(surfaces, hulls);
        var excess = new double[probes.Count];
        Array.Fill(excess, double.PositiveInfinity);

        List<Plane> chosen = [];
        IEnumerable<Plane> facets = hulls.SelectMany(hull => hull);
        Plane next = facets.OrderBy(plane => plane.PerStorage != 0).ThenByDescending(plane => plane.PerFlow).First();
        while (true)
        {
            chosen.Add(next);
            Plane[] laid = [.. surfaces.Select(surface => ConcaveHull.Support(next, surface.Grid))];
            int worst = 0;
            for (int i = 0; i < excess.Length; i++)
            {
                var (surface, onHull, _, scale) = probes[i];
                excess[i] = Math.Min(excess[i], (laid[surface].At(onHull.Storage, onHull.Flow) - onHull.Power) / scale);
                if (excess[i] > excess[worst])
                    worst = i;
            }

            // Written so that a NaN ends the search too.
            bool isTooFar = excess[worst] > Math.Max(maxExcess, Negligible);
            if (!isTooFar)
                return chosen;
            next = probes[worst].Facet;
            excess[worst] = 0;
        }
    }

    /// <summary>The factor on an approximation that leaves the least squared error; 1 if the approximation is zero throughout.</summary>
    /// <remarks>
    /// The factor is in the stage LPs, whose numbers checkpoints hash. So a test pins the order in which Math.NET adds up.
    /// </remarks>
    public static double Regression(IEnumerable<(double Exact, double Approximate)> pairs)
    {
        Tuple<double, double>[] samples = [.. pairs.Select(pair => Tuple.Create(pair.Approximate, pair.Exact))];
        double sumOfSquares = samples.Sum(sample => sample.Item1 * sample.Item1);
        return sumOfSquares > 0 ? SimpleRegression.FitThroughOrigin(samples) : 1;
    }

    private static List<Probe> Probes(IReadOnlyList<Surface> surfaces, List<Plane>[] hulls)
    {
        List<Probe> probes = [];
        foreach (var (index, surface) in surfaces.Index())
        {
            double minScale = Math.Max(LowPowerShare * surface.Grid.Max(point => point.Power), Negligible);
            foreach (Point point in surface.Grid.Concat(surface.Samples))
            {
                Plane facet = LowestAt(point, hulls[index]);
                double height = facet.At(point.Storage, point.Flow);
                probes.Add(new Probe(index, point with { Power = height }, facet, Math.Max(height, minScale)));
            }
        }
        return probes;
    }

    private static Plane LowestAt(Point point, List<Plane> planes)
    {
        Plane lowest = planes[0];
        foreach (Plane plane in planes)
        {
            if (plane.At(point.Storage, point.Flow) < lowest.At(point.Storage, point.Flow))
                lowest = plane;
        }
        return lowest;
    }

    /// <summary>A point of a surface's hull at which the excess is measured.</summary>
    /// <param name="Scale">The power that the excess is a share of.</param>
    private readonly record struct Probe(int Surface, Point OnHull, Plane Facet, double Scale);
}
