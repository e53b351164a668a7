using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production.Fitting;

internal readonly record struct Point(double Storage, double Flow, double Power);

/// <summary>The least concave function that lies above some points, found by folding a plane over each edge in turn.</summary>
internal static class ConcaveHull
{
    /// <summary>In coordinates that run from 0 to 1.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>
    /// The hull's planes, each once. The points must include the corners of a rectangle around them. It may have no width or no
    /// length, and any of the points may repeat or lie on one line or plane.
    /// </summary>
    public static List<Plane> Of(IReadOnlyList<Point> points)
    {
        var (left, near) = (points.Min(p => p.Storage), points.Min(p => p.Flow));
        var (width, length) = (points.Max(p => p.Storage) - left, points.Max(p => p.Flow) - near);
        double height = Math.Max(points.Max(p => Math.Abs(p.Power)), double.Epsilon);

        // A side of no length is stretched, so that the planes come out level along it.
        static double[] Spread(double offset, double size) => size > 0 ? [offset / size] : [0, 1];
        Point[] unit = [.. from p in points from x in Spread(p.Storage - left, width) from y in Spread(p.Flow - near, length) select new Point(x, y, p.Power / height)];
        static double Slope(double slope, double scale) => Math.Abs(slope) < Tolerance || !double.IsFinite(scale) ? 0 : slope * scale;
        return Wrap(unit).ConvertAll(plane => Support(new Plane(0, Slope(plane.PerStorage, height / width), Slope(plane.PerFlow, height / length)), points));
    }

    /// <summary>The lowest plane with the given slopes that no point is above.</summary>
    public static Plane Support(Plane slopes, IReadOnlyList<Point> points)
    {
        double constant = double.NegativeInfinity;
        for (int i = 0; i < points.Count; i++)
            constant = Math.Max(constant, points[i].Power - slopes.PerStorage * points[i].Storage - slopes.PerFlow * points[i].Flow);
        return slopes with { Constant = constant };
    }

    private static List<Plane> Wrap(Point[] points)
    {
        int[] side = [.. Enumerable.Range(0, points.Length).Where(i => points[i].Flow == 0)];
        int corner = side.Where(i => points[i].Storage == 0).MaxBy(i => points[i].Power);
        int next = side.Where(i => points[i].Storage > Tolerance).MaxBy(i => (points[i].Power - points[corner].Power) / points[i].Storage);

        List<Plane> planes = [];
        HashSet<(int, int)> seen = [];
        Stack<(int From, int To)> edges = new([(corner, next)]);
        while (edges.TryPop(out var edge))
        {
            if (!seen.Add(edge) || Fold(points, points[edge.From], points[edge.To]) is not var (apex, plane))
                continue;
            if (!planes.Exists(known => Math.Abs(known.PerStorage - plane.PerStorage) + Math.Abs(known.PerFlow - plane.PerFlow) < 100 * Tolerance))
                planes.Add(plane);
            seen.UnionWith([(edge.To, apex), (apex, edge.From)]);
            edges.Push((apex, edge.To));
            edges.Push((edge.From, apex));
        }
        return planes;
    }

    /// <summary>Lowers a plane through an edge onto the points to its left; null if there are none. Of those that it meets, it names the farthest.</summary>
    private static (int Apex, Plane Slopes)? Fold(Point[] points, Point a, Point b)
    {
        double size = double.Hypot(b.Storage - a.Storage, b.Flow - a.Flow);
        var (x, y, rise) = ((b.Storage - a.Storage) / size, (b.Flow - a.Flow) / size, (b.Power - a.Power) / size);
        var (apex, tilt, reach) = (-1, 0.0, 0.0);
        for (int i = 0; i < points.Length; i++)
        {
            var (dx, dy) = (points[i].Storage - a.Storage, points[i].Flow - a.Flow);
            double across = x * dy - y * dx, above = points[i].Power - a.Power - rise * (x * dx + y * dy);
            if (across > 100 * Tolerance && (apex < 0 || above - tilt * across > (across > reach ? -1e-13 : 1e-13)))
                (apex, tilt, reach) = (i, above / across, across);
        }
        return apex < 0 ? null : (apex, new Plane(0, rise * x - tilt * y, rise * y + tilt * x));
    }
}
