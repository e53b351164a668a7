using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>
/// A zone's mean relative error: of the upper and the lower limit on power (equations 42 and 43) or, for a piecewise linear form, of its
/// value (equation 44).
/// </summary>
internal readonly record struct ZoneError(double Above, double Below);

/// <summary>
/// One plant's approximation in a form of Santos and Finardi, whose equations are cited by number. Like theirs, it leaves out the effect
/// of spill. A zone is a range of turbined flow that some set of the plant's machines can pass.
/// </summary>
internal sealed class ZoneFit
{
    /// <summary>One concave hull over all flows, with no binary.</summary>
    public const string ConvexHull = "ch";

    /// <summary>That hull from the first zone to the last, with a binary for running.</summary>
    public const string HullWhileOn = "uch";

    /// <summary>A hull from above and one from below for each zone, with a binary each.</summary>
    public const string HullOfEachZone = "pch";

    /// <summary>Pieces that are linear in flow, with a binary each.</summary>
    public const string LinearInFlow = "pwl1";

    /// <summary>The same with a slope in storage.</summary>
    public const string LinearInFlowAndStorage = "pwl2";

    private const int StorageCells = 2;
    private const int MinFlowCells = 8;

    /// <summary>A plant with fewer zones has as many cells in all as one with this many.</summary>
    private const int ZonesAtMinFlowCells = 4;

    /// <summary>Errors are measured at the edges of this many cells of a zone.</summary>
    private const int ErrorCells = 40;

    /// <summary>A smaller error is rounding, which no breakpoint mends.</summary>
    private const double MinTolerance = 1e-9;

    public static readonly string[] Forms = [ConvexHull, HullWhileOn, HullOfEachZone, LinearInFlow, LinearInFlowAndStorage];

    private readonly OperatingRange range;
    private readonly double referenceStorage;
    private readonly double planeTolerance;
    private readonly double pieceTolerance;

    /// <summary>Each value takes a search for the best loading of the machines.</summary>
    private readonly Dictionary<(double Storage, double Flow), double> knownPower = [];

    /// <param name="form">One of <see cref="Forms"/>.</param>
    /// <param name="referenceStorage">The storage at which linear pieces meet the function.</param>
    /// <param name="planeTolerance">Twice the share by which the planes that are kept may be above the whole hull.</param>
    /// <param name="pieceTolerance">The mean error within which a zone gets no more breakpoints.</param>
    public ZoneFit(OperatingRange range, string form, double referenceStorage, double planeTolerance, double pieceTolerance)
    {
        this.range = range;
        this.referenceStorage = referenceStorage;
        this.planeTolerance = planeTolerance;
        this.pieceTolerance = pieceTolerance;
        Zones = range.Zones();

        IEnumerable<Point> off = range.Storage.Edges(StorageCells).Select(storage => new Point(storage, 0, 0));
        List<Point> grid = [.. off, .. Zones.SelectMany(Grid)];
        Ceiling = PlaneFit.CeilingMargin * grid.Max(point => point.Power);
        bool hasOneHull = form is ConvexHull or HullWhileOn;
        Hull = hasOneHull && range.Running is null ? PlanesAbove(grid) : [];
        Pieces = form switch
        {
            _ when hasOneHull && range.Running is not null => Array.ConvertAll(Zones, zone => PieceUnderHull(zone, form == HullWhileOn)),
            ConvexHull => [],
            HullWhileOn => Zones.Length == 0 ? [] : [PieceOverAllZones()],
            HullOfEachZone => Array.ConvertAll(Zones, PieceBetweenHulls),
            _ => [.. Zones.SelectMany(zone => LinearPieces(zone, withStorage: form == LinearInFlowAndStorage))],
        };
        Errors = Array.ConvertAll(Zones, ErrorIn);
    }

    public Window[] Zones { get; }

    /// <summary>The planes of the forms that have one hull.</summary>
    public Plane[] Hull { get; }

    public FlowPiece[] Pieces { get; }

    /// <summary>A power that it never reaches.</summary>
    public double Ceiling { get; }

    /// <summary>By zone.</summary>
    public ZoneError[] Errors { get; }

    /// <summary>Equation 41. Where the function is zero it has no meaning, and counts for nothing.</summary>
    private static double RelativeError(double exact, double approximate) => exact > 0 ? Math.Abs(exact - approximate) / exact : 0;

    private double Power(double storage, double flow)
    {
        if (knownPower.TryGetValue((storage, flow), out double known))
            return known;
        double power = range.UnlimitedPower(storage, flow);
        knownPower[(storage, flow)] = power;
        return power;
    }

    private List<Point> Grid(Window zone)
    {
        double[] flows = zone.Edges(MinFlowCells * Math.Max(1, ZonesAtMinFlowCells / Zones.Length));
        double[] storages = range.Storage.Edges(StorageCells);
        return [.. storages.SelectMany(storage => flows.Select(flow => new Point(storage, flow, Power(storage, flow))))];
    }

    private Plane[] PlanesAbove(List<Point> grid)
    {
        List<Plane> slopes = PlaneSelection.Choose([new Surface(grid, Samples: [])], planeTolerance / 2);
        return [.. slopes.Select(plane => ConcaveHull.Support(plane, grid))];
    }

    /// <summary>The hull from below is that from above of the function's mirror image.</summary>
    private Plane[] PlanesBelow(List<Point> grid)
    {
        double mirror = 2 * grid.Max(point => point.Power);
        Plane[] mirrored = PlanesAbove(grid.ConvertAll(point => point with { Power = mirror - point.Power }));
        return Array.ConvertAll(mirrored, plane => new Plane(mirror - plane.Constant, -plane.PerStorage, -plane.PerFlow));
    }

    private FlowPiece PieceOverAllZones()
    {
        double minPower = Zones.SelectMany(Grid).Min(point => point.Power);
        return new FlowPiece(Zones[0].Low, Zones[^1].High, Hull, [new Plane(minPower, 0, 0)]);
    }

    /// <summary>One set of running machines has a hull of its own, over its one zone.</summary>
    private FlowPiece PieceUnderHull(Window zone, bool hasMinPower)
    {
        List<Point> grid = Grid(zone);
        double minPower = hasMinPower ? grid.Min(point => point.Power) : 0;
        return new FlowPiece(zone.Low, zone.High, PlanesAbove(grid), [new Plane(minPower, 0, 0)]);
    }

    private FlowPiece PieceBetweenHulls(Window zone)
    {
        List<Point> grid = Grid(zone);
        return new FlowPiece(zone.Low, zone.High, PlanesAbove(grid), PlanesBelow(grid));
    }

    private IEnumerable<FlowPiece> LinearPieces(Window zone, bool withStorage)
    {
        // Machines that are held on without any flow give no power, whatever the storage.
        bool HasSlope(double from) => withStorage && (from > 0 || range.Running is null);
        List<double> breakpoints = Breakpoints(zone);
        return breakpoints.Zip(breakpoints.Skip(1), (from, to) => new FlowPiece(from, to, [Chord(from, to, HasSlope(from))], []));
    }

    /// <summary>Algorithm 1: the flow with the largest error becomes a breakpoint, until the mean error is within the tolerance.</summary>
    private List<double> Breakpoints(Window zone)
    {
        List<double> breakpoints = [zone.Low, zone.High];
        double ErrorAt(double flow)
        {
            int end = Math.Max(1, breakpoints.FindIndex(breakpoint => breakpoint >= flow));
            Plane chord = Chord(breakpoints[end - 1], breakpoints[end], withStorage: false);
            return RelativeError(Power(referenceStorage, flow), chord.At(referenceStorage, flow));
        }

        double[] flows = zone.Edges(ErrorCells);
        while (true)
        {
            double[] errors = Array.ConvertAll(flows, ErrorAt);
            if (errors.Average() <= Math.Max(pieceTolerance, MinTolerance))
                return breakpoints;
            breakpoints.Add(flows[Array.IndexOf(errors, errors.Max())]);
            breakpoints.Sort();
        }
    }

    /// <summary>
    /// Equations 36 and 40. The slope in storage is that of 39, but taken in the middle of the piece, where it errs least.
    /// </summary>
    private Plane Chord(double from, double to, bool withStorage)
    {
        var (low, high) = range.Storage;
        double middle = (from + to) / 2;
        double perFlow = to > from ? (Power(referenceStorage, to) - Power(referenceStorage, from)) / (to - from) : 0;
        double perStorage = withStorage && high > low ? (Power(high, middle) - Power(low, middle)) / (high - low) : 0;
        return new Plane(Power(referenceStorage, from) - perFlow * from - perStorage * referenceStorage, perStorage, perFlow);
    }

    private ZoneError ErrorIn(Window zone)
    {
        double[] flows = zone.Edges(ErrorCells);
        double[] storages = range.Storage.Edges(StorageCells);
        ZoneError[] errors = [.. storages.SelectMany(storage => flows.Select(flow => ErrorAtPoint(storage, flow)))];
        return new ZoneError(errors.Average(error => error.Above), errors.Average(error => error.Below));
    }

    private ZoneError ErrorAtPoint(double storage, double flow)
    {
        double exact = Power(storage, flow);
        FlowPiece? piece = Array.Find(Pieces, piece => piece.Least <= flow && flow <= piece.Most);
        double upperLimit = (piece?.Above ?? Hull).Min(plane => plane.At(storage, flow));
        double lowerLimit = piece?.Below is [_, ..] planes ? planes.Max(plane => plane.At(storage, flow)) : exact;
        return new ZoneError(RelativeError(exact, upperLimit), RelativeError(exact, lowerLimit));
    }
}
