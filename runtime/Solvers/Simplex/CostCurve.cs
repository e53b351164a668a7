namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>A breakpoint of a convex piecewise-linear cost. Curves lie end to end in one array, each after a guard breakpoint.</summary>
/// <param name="Slope">The slope of the segment on its right.</param>
/// <param name="Piece">The place, in merit order, of the piece that moves along that segment.</param>
internal record struct Breakpoint(double Point, double Slope, double Cost, int Piece);

/// <summary>The indices of a curve's first and last breakpoints.</summary>
internal readonly record struct CurveRange(int First, int Last);

/// <summary>An amount that may lie anywhere between two bounds at a constant cost per unit.</summary>
/// <param name="Owner">Its place among the columns merged into a row, or <see cref="NoOwner"/>.</param>
internal readonly record struct Piece(double Lower, double Upper, double Slope, int Owner)
{
    public const int NoOwner = -1;
}

/// <summary>The least cost of a sum of pieces, as a function of the sum: a merit order.</summary>
internal static class CostCurve
{
    /// <summary>Stands for infinity in points and slopes, so that arithmetic on them stays finite.</summary>
    public const double Huge = 1e100;

    /// <summary>Anything beyond this came from <see cref="Huge"/>.</summary>
    public const double Far = 1e60;

    private const int NoPiece = -1;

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

    /// <summary>Puts pieces in merit order.</summary>
    public static void Sort(List<Piece> pieces) => pieces.Sort(CompareByMerit);

    /// <summary>Appends the curve of sorted pieces. Returns null if bounds cross or the cost is unbounded below.</summary>
    /// <param name="fixedPoint">What fixed columns add to the sum.</param>
    /// <param name="fixedCost">What they cost.</param>
    public static CurveRange? Append(List<Breakpoint> breakpoints, List<Piece> pieces, double fixedPoint, double fixedCost)
    {
        // Breakpoint k has the pieces before k at their upper bounds and the rest at their lower. It is finite between these two.
        int firstFinite = pieces.FindLastIndex(static piece => double.IsInfinity(piece.Lower)) + 1;
        int firstWithoutUpper = pieces.FindIndex(static piece => double.IsInfinity(piece.Upper));
        int lastFinite = firstWithoutUpper >= 0 ? firstWithoutUpper : pieces.Count;
        if (firstFinite > lastFinite || pieces.Exists(static piece => !(piece.Lower <= piece.Upper)))
            return null;

        // The guard gives the first breakpoint a slope on its left.
        breakpoints.Add(new Breakpoint(-Huge, -Huge, 0, NoPiece));
        int first = breakpoints.Count;
        if (firstFinite > 0)
            breakpoints.Add(new Breakpoint(-Huge, pieces[firstFinite - 1].Slope, 0, firstFinite - 1));
        AppendFinite(breakpoints, pieces, firstFinite, lastFinite, fixedPoint, fixedCost);
        if (lastFinite < pieces.Count)
            breakpoints.Add(new Breakpoint(Huge, Huge, 0, NoPiece));
        return new CurveRange(first, breakpoints.Count - 1);
    }

    /// <summary>
    /// Each point is a sum of upper bounds from the left and a sum of lower bounds from the right. Unlike a running total of the
    /// segments' lengths, that lets a huge bound spoil only the points that include it.
    /// </summary>
    private static void AppendFinite(
        List<Breakpoint> breakpoints,
        List<Piece> pieces,
        int from,
        int to,
        double fixedPoint,
        double fixedCost
    )
    {
        int start = breakpoints.Count;
        double pointBefore = fixedPoint;
        double costBefore = fixedCost;
        for (int k = 0; k <= to; k++)
        {
            if (k >= from)
                breakpoints.Add(new Breakpoint(pointBefore, k < pieces.Count ? pieces[k].Slope : Huge, costBefore, k));
            if (k < to)
            {
                pointBefore += pieces[k].Upper;
                costBefore += pieces[k].Upper * pieces[k].Slope;
            }
        }

        double pointAfter = 0;
        double costAfter = 0;
        for (int k = pieces.Count - 1; k >= from; k--)
        {
            pointAfter += pieces[k].Lower;
            costAfter += pieces[k].Lower * pieces[k].Slope;
            if (k > to)
                continue;
            Breakpoint partial = breakpoints[start + k - from];
            breakpoints[start + k - from] = partial with { Point = partial.Point + pointAfter, Cost = partial.Cost + costAfter };
        }
    }

    private static int CompareByMerit(Piece a, Piece b)
    {
        if (a.Slope != b.Slope)
            return a.Slope.CompareTo(b.Slope);
        int byRank = RankAmongEquals(a) - RankAmongEquals(b);
        return byRank != 0 ? byRank : a.Owner - b.Owner;
    }

    /// <summary>Among pieces of one slope, those without a lower bound come first and those without an upper one last.</summary>
    private static int RankAmongEquals(Piece piece)
    {
        if (double.IsInfinity(piece.Lower))
            return 0;
        return double.IsInfinity(piece.Upper) ? 2 : 1;
    }
}
