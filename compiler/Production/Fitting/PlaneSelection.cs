using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>A function's values on a grid, and at the points where it is likely to be used.</summary>
internal sealed record Surface(List<Point> Grid, List<Point> Samples);

/// <summary>Most of a hull's planes add next to nothing. This keeps few of them.</summary>
internal static class PlaneSelection
{
    /// <summary>Below this share of the greatest power, an excess is measured against that share.</summary>
    private const double Small = 0.25;

    /// <summary>
    /// Slopes whose planes, laid on any of the surfaces, are nowhere above its hull by more than a share <paramref name="excess"/>.
    /// The first is the hull's at the least flow, so that no power comes from no water.
    /// </summary>
    public static List<Plane> Choose(IReadOnlyList<Surface> surfaces, double excess)
    {
        List<Plane>[] hulls = [.. surfaces.Select(surface => ConcaveHull.Of(surface.Grid))];
        List<Probe> probes = [];
        foreach (var (s, surface) in surfaces.Index())
        {
            double floor = Math.Max(Small * surface.Grid.Max(p => p.Power), 1e-9);
            foreach (Point point in surface.Grid.Concat(surface.Samples))
            {
                Plane facet = Lowest(hulls[s], point);
                double height = facet.At(point.Storage, point.Flow);
                probes.Add(new Probe(s, point with { Power = height }, facet, Math.Max(height, floor)));
            }
        }

        List<Plane> chosen = [];
        double[] above = [.. probes.Select(_ => double.PositiveInfinity)];
        Plane next = hulls.SelectMany(hull => hull).OrderBy(plane => plane.PerStorage != 0).ThenByDescending(plane => plane.PerFlow).First();
        while (true)
        {
            chosen.Add(next);
            Plane[] laid = [.. surfaces.Select(surface => ConcaveHull.Support(next, surface.Grid))];
            int worst = 0;
            for (int i = 0; i < above.Length; i++)
            {
                var (s, point, _, scale) = probes[i];
                above[i] = Math.Min(above[i], (laid[s].At(point.Storage, point.Flow) - point.Power) / scale);
                worst = above[i] > above[worst] ? i : worst;
            }
            if (!(above[worst] > Math.Max(excess, 1e-9)))
                return chosen;
            (next, above[worst]) = (probes[worst].Facet, 0);
        }
    }

    /// <summary>The factor on an approximation that leaves the least squared error; 1 if the approximation is zero throughout.</summary>
    public static double Regression(IEnumerable<(double Exact, double Approximate)> pairs)
    {
        double product = 0, square = 0;
        foreach (var (exact, approximate) in pairs)
            (product, square) = (product + exact * approximate, square + approximate * approximate);
        return square > 0 ? product / square : 1;
    }

    private static Plane Lowest(List<Plane> planes, Point at)
    {
        Plane lowest = planes[0];
        foreach (Plane plane in planes)
            lowest = plane.At(at.Storage, at.Flow) < lowest.At(at.Storage, at.Flow) ? plane : lowest;
        return lowest;
    }

    private readonly record struct Probe(int Surface, Point OnHull, Plane Facet, double Scale);
}
