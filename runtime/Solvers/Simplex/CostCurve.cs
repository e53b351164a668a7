namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>
/// A break point of a convex piecewise-linear cost. <c>Slope</c> belongs to the segment on its right, and <c>Owner</c>
/// is the piece that moves along that segment. Curves lie end to end in one array, each after a guard knot.
/// </summary>
internal record struct Breakpoint(double Point, double Slope, double Cost, int Owner);

/// <summary>An amount that may lie anywhere between two bounds at a constant price. <c>Owner</c> is its column, or -1.</summary>
internal readonly record struct Piece(double Lower, double Upper, double Slope, int Owner);

/// <summary>The least cost of a sum of pieces, as a function of the sum: a merit order.</summary>
internal static class CostCurve
{
    /// <summary>Stands for infinity in points and slopes, so that arithmetic on them stays finite.</summary>
    public const double Huge = 1e100;

    /// <summary>Anything beyond this came from <see cref="Huge"/>.</summary>
    public const double Far = 1e60;

    /// <summary>Adds a piece. One that is unbounded both ways is split at zero, so that every curve has a finite point.</summary>
    public static void AddPiece(List<Piece> pieces, Piece piece)
    {
        if (double.IsInfinity(piece.Lower) && double.IsInfinity(piece.Upper))
        {
            pieces.Add(piece with { Upper = 0 });
            piece = piece with { Lower = 0 };
        }
        pieces.Add(piece);
    }

    /// <summary>Puts pieces in merit order. Among equals, those without a lower bound come first and those without an upper one last.</summary>
    public static void Sort(List<Piece> pieces) => pieces.Sort(static (a, b) =>
        a.Slope != b.Slope ? a.Slope.CompareTo(b.Slope) : Rank(a) != Rank(b) ? Rank(a) - Rank(b) : a.Owner - b.Owner);

    /// <summary>
    /// Appends the curve of sorted pieces, and returns the indices of its first and last knots. Returns null if bounds cross or the
    /// cost is unbounded below. Each point is summed afresh from both sides, so a huge bound spoils only the points that include it.
    /// </summary>
    public static (int First, int Last)? Append(List<Breakpoint> knots, List<Piece> pieces, double fixedPoint, double fixedCost)
    {
        int count = pieces.Count;
        int from = pieces.FindLastIndex(static p => double.IsInfinity(p.Lower)) + 1;
        int to = pieces.FindIndex(static p => double.IsInfinity(p.Upper)) is >= 0 and int open ? open : count;
        if (from > to || pieces.Exists(static p => !(p.Lower <= p.Upper)))
            return null;

        knots.Add(new Breakpoint(-Huge, -Huge, 0, -1));
        int first = knots.Count;
        if (from > 0)
            knots.Add(new Breakpoint(-Huge, pieces[from - 1].Slope, 0, from - 1));

        int start = knots.Count;
        double point = fixedPoint, cost = fixedCost;
        for (int k = 0; k <= to; k++)
        {
            if (k >= from)
                knots.Add(new Breakpoint(point, k < count ? pieces[k].Slope : Huge, cost, k));
            if (k < to)
                (point, cost) = (point + pieces[k].Upper, cost + pieces[k].Upper * pieces[k].Slope);
        }
        (point, cost) = (0, 0);
        for (int k = count - 1; k >= from; k--)
        {
            (point, cost) = (point + pieces[k].Lower, cost + pieces[k].Lower * pieces[k].Slope);
            if (k > to)
                continue;
            Breakpoint knot = knots[start + k - from];
            knots[start + k - from] = knot with { Point = knot.Point + point, Cost = knot.Cost + cost };
        }

        if (to < count)
            knots.Add(new Breakpoint(Huge, Huge, 0, -1));
        return (first, knots.Count - 1);
    }

    private static int Rank(Piece piece) => double.IsInfinity(piece.Lower) ? 0 : double.IsInfinity(piece.Upper) ? 2 : 1;
}
