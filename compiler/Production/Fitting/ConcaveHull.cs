using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production.Fitting;

internal readonly record struct Point(double Storage, double Flow, double Power);

/// <summary>
/// The least concave function that lies above some points: the upper side of their convex hull. It is found by gift wrapping, which
/// turns a plane about each known edge until it meets a point, and so finds a new facet with two new edges.
/// </summary>
internal static class ConcaveHull
{
    // These are in coordinates that run from 0 to 1.

    /// <summary>A smaller slope or offset is zero.</summary>
    private const double ZeroTolerance = 1e-9;

    /// <summary>Facets whose slopes differ by less are one plane, and a point that is nearer to an edge lies on it.</summary>
    private const double SameTolerance = 100 * ZeroTolerance;

    /// <summary>A point that is nearer to a plane lies in it.</summary>
    private const double CoplanarTolerance = 1e-13;

    /// <summary>
    /// The hull's planes, each once. The points must include the corners of a rectangle around them. It may have no width or no
    /// length, and any of the points may repeat or lie on one line or plane.
    /// </summary>
    public static List<Plane> Of(IReadOnlyList<Point> points)
    {
        double minStorage = points.Min(point => point.Storage);
        double minFlow = points.Min(point => point.Flow);
        double width = points.Max(point => point.Storage) - minStorage;
        double length = points.Max(point => point.Flow) - minFlow;
        double height = Math.Max(points.Max(point => Math.Abs(point.Power)), double.Epsilon);

        // A side of no length is stretched, so that the planes come out level along it.
        static double[] Scaled(double offset, double size) => size > 0 ? [offset / size] : [0, 1];
        Point[] inUnitSquare =
        [
            .. from point in points
            from x in Scaled(point.Storage - minStorage, width)
            from y in Scaled(point.Flow - minFlow, length)
            select new Point(x, y, point.Power / height),
        ];

        static double Unscaled(double slope, double scale) =>
            Math.Abs(slope) < ZeroTolerance || !double.IsFinite(scale) ? 0 : slope * scale;
        Plane InOwnUnits(Plane plane) => new(0, Unscaled(plane.PerStorage, height / width), Unscaled(plane.PerFlow, height / length));
        return Wrap(inUnitSquare).ConvertAll(plane => Support(InOwnUnits(plane), points));
    }

    /// <summary>The lowest plane with the given slopes that no point is above.</summary>
    public static Plane Support(Plane slopes, IReadOnlyList<Point> points)
    {
        double constant = double.NegativeInfinity;
        for (int i = 0; i < points.Count; i++)
        {
            Point point = points[i];
            constant = Math.Max(constant, point.Power - slopes.PerStorage * point.Storage - slopes.PerFlow * point.Flow);
        }
        return slopes with { Constant = constant };
    }

    /// <summary>The slopes of the hull's facets.</summary>
    private static List<Plane> Wrap(Point[] points)
    {
        List<Plane> planes = [];
        HashSet<Edge> done = [];
        Stack<Edge> pending = new([FirstEdge(points)]);
        while (pending.Count > 0)
        {
            Edge edge = pending.Pop();
            bool isNew = done.Add(edge);
            if (!isNew || FacetLeftOf(edge, points) is not var (apex, plane))
                continue;
            if (!planes.Exists(known => HaveSameSlopes(known, plane)))
                planes.Add(plane);

            // The facet is also to the left of its other two edges. Their reverses lead to its neighbours.
            done.Add(new Edge(edge.To, apex));
            done.Add(new Edge(apex, edge.From));
            pending.Push(new Edge(apex, edge.To));
            pending.Push(new Edge(edge.From, apex));
        }
        return planes;
    }

    private static bool HaveSameSlopes(Plane a, Plane b) =>
        Math.Abs(a.PerStorage - b.PerStorage) + Math.Abs(a.PerFlow - b.PerFlow) < SameTolerance;

    /// <summary>On the side of least flow, the steepest edge from the highest point of the corner is on the hull.</summary>
    private static Edge FirstEdge(Point[] points)
    {
        int[] side = [.. Enumerable.Range(0, points.Length).Where(i => points[i].Flow == 0)];
        int corner = side.Where(i => points[i].Storage == 0).MaxBy(i => points[i].Power);
        double SlopeTo(int i) => (points[i].Power - points[corner].Power) / points[i].Storage;
        return new Edge(corner, side.Where(i => points[i].Storage > ZeroTolerance).MaxBy(SlopeTo));
    }

    /// <summary>
    /// Lowers a plane through an edge onto the points to its left; null if there are none.
    /// Of those that it meets, the apex is the farthest.
    /// </summary>
    private static (int Apex, Plane Slopes)? FacetLeftOf(Edge edge, Point[] points)
    {
        // The edge has the direction (x, y) and the slope `rise`. The plane has the slope `tilt` across it.
        Point from = points[edge.From];
        Point to = points[edge.To];
        double size = double.Hypot(to.Storage - from.Storage, to.Flow - from.Flow);
        double x = (to.Storage - from.Storage) / size;
        double y = (to.Flow - from.Flow) / size;
        double rise = (to.Power - from.Power) / size;

        int apex = -1;
        double tilt = 0;
        double apexDistance = 0;
        for (int i = 0; i < points.Length; i++)
        {
            double dx = points[i].Storage - from.Storage;
            double dy = points[i].Flow - from.Flow;
            double distance = x * dy - y * dx;
            double aboveEdge = points[i].Power - from.Power - rise * (x * dx + y * dy);
            double abovePlane = aboveEdge - tilt * distance;
            double needed = distance > apexDistance ? -CoplanarTolerance : CoplanarTolerance;
            if (distance > SameTolerance && (apex < 0 || abovePlane > needed))
            {
                apex = i;
                tilt = aboveEdge / distance;
                apexDistance = distance;
            }
        }
        return apex < 0 ? null : (apex, new Plane(0, rise * x - tilt * y, rise * y + tilt * x));
    }

    /// <summary>A directed edge between two points, by their indices.</summary>
    private readonly record struct Edge(int From, int To);
}
