using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>One plant's approximation in a form of Santos and Finardi. Like theirs, it leaves out the effect of spill.</summary>
internal sealed class ZoneFit
{
    private const int StorageCells = 2, FlowCells = 8, Checks = 40;

    private readonly OperatingRange range;
    private readonly Dictionary<(double, double), double> known = [];

    /// <param name="form">ch, uch, pch, pwl1 or pwl2.</param>
    /// <param name="reference">The storage at which the pieces of pwl meet the function.</param>
    /// <param name="planeTolerance">Twice the share by which the planes that are kept may be above the whole hull.</param>
    /// <param name="pieceTolerance">The mean error within which pwl adds no break point to a zone.</param>
    public ZoneFit(OperatingRange range, string form, double reference, double planeTolerance, double pieceTolerance)
    {
        this.range = range;
        Zones = UnitLoading.Zones(range.Function, range.MaxFlow);
        List<Point> grid = [.. range.Storage.Edges(StorageCells).Select(v => new Point(v, 0, 0)), .. Zones.SelectMany(Grid)];
        Ceiling = 1.01 * grid.Max(point => point.Power);
        Hull = form is "ch" or "uch" ? Above(grid, planeTolerance) : [];
        Pieces = form switch
        {
            "ch" => [],
            "uch" => Zones.Length == 0 ? [] : [new FlowPiece(Zones[0].Low, Zones[^1].High, Hull, [new Plane(Zones.SelectMany(Grid).Min(point => point.Power), 0, 0)])],
            "pch" => Array.ConvertAll(Zones, zone => new FlowPiece(zone.Low, zone.High, Above([.. Grid(zone)], planeTolerance), Below([.. Grid(zone)], planeTolerance))),
            _ => [.. Zones.Select(zone => BreakPoints(zone, reference, pieceTolerance)).SelectMany(points => points.Zip(points.Skip(1), (from, to) => Chord(from, to, reference, form == "pwl2")))],
        };
        Errors = Array.ConvertAll(Zones, ErrorIn);
    }

    public Window[] Zones { get; }

    /// <summary>The planes of ch and uch.</summary>
    public Plane[] Hull { get; }

    public FlowPiece[] Pieces { get; }

    /// <summary>A power that it never reaches.</summary>
    public double Ceiling { get; }

    /// <summary>By zone, the mean relative error of the upper and the lower limit on power (equations 42 and 43) or, for pwl, of its value (44).</summary>
    public (double Above, double Below)[] Errors { get; }

    private static Plane[] Above(List<Point> grid, double tolerance) => [.. PlaneSelection.Choose([new Surface(grid, [])], tolerance / 2).Select(slopes => ConcaveHull.Support(slopes, grid))];

    /// <summary>The hull from below is that from above of the function's mirror image.</summary>
    private static Plane[] Below(List<Point> grid, double tolerance)
    {
        double mirror = 2 * grid.Max(point => point.Power);
        return Array.ConvertAll(Above(grid.ConvertAll(point => point with { Power = mirror - point.Power }), tolerance), plane => new Plane(mirror - plane.Constant, -plane.PerStorage, -plane.PerFlow));
    }

    /// <summary>Equation 41. Where the function is zero it has no meaning, and counts for nothing.</summary>
    private static double Relative(double exact, double approximate) => exact > 0 ? Math.Abs(exact - approximate) / exact : 0;

    private double Power(double storage, double flow) =>
        known.TryGetValue((storage, flow), out double power) ? power : known[(storage, flow)] = range.Function.Unlimited(storage, flow, 0, range.Below.Middle);

    private IEnumerable<Point> Grid(Window zone) =>
        range.Storage.Edges(StorageCells).SelectMany(v => zone.Edges(FlowCells * Math.Max(1, 4 / Zones.Length)).Select(q => new Point(v, q, Power(v, q))));

    /// <summary>Algorithm 1: the flow with the largest error becomes a break point, until the mean error is within the tolerance.</summary>
    private List<double> BreakPoints(Window zone, double reference, double tolerance)
    {
        List<double> points = [zone.Low, zone.High];
        double[] flows = zone.Edges(Checks);
        while (true)
        {
            double[] errors = Array.ConvertAll(flows, q => Math.Max(1, points.FindIndex(point => point >= q)) is var k
                ? Relative(Power(reference, q), Chord(points[k - 1], points[k], reference, withStorage: false).Above[0].At(reference, q))
                : 0);
            if (errors.Average() <= Math.Max(tolerance, 1e-9))
                return points;
            points.Add(flows[Array.IndexOf(errors, errors.Max())]);
            points.Sort();
        }
    }

    /// <summary>Equations 36 and 40. The slope in storage is that of 39, but taken in the middle of the piece, where it errs least.</summary>
    private FlowPiece Chord(double from, double to, double reference, bool withStorage)
    {
        var (low, high) = range.Storage;
        double slope = to > from ? (Power(reference, to) - Power(reference, from)) / (to - from) : 0;
        double beta = withStorage && high > low ? (Power(high, (from + to) / 2) - Power(low, (from + to) / 2)) / (high - low) : 0;
        return new FlowPiece(from, to, [new Plane(Power(reference, from) - slope * from - beta * reference, beta, slope)], []);
    }

    private (double, double) ErrorIn(Window zone)
    {
        (double Above, double Below)[] errors =
        [
            .. from v in range.Storage.Edges(StorageCells)
               from q in zone.Edges(Checks)
               let piece = Array.Find(Pieces, piece => piece.Least <= q && q <= piece.Most)
               select (Relative(Power(v, q), (piece?.Above ?? Hull).Min(plane => plane.At(v, q))), piece?.Below is [_, ..] below ? Relative(Power(v, q), below.Max(plane => plane.At(v, q))) : 0),
        ];
        return (errors.Average(error => error.Above), errors.Average(error => error.Below));
    }
}
