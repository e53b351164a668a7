namespace HydroDsl.Runtime.Solvers.Simplex;

// The variables' cost curves, and the way back from a point on a row's curve to the columns merged into it.
//
// A row says kept terms + merged terms = right-hand side + slack. Its variable is the sum of the kept terms, so less the right-hand
// side it equals the slack less the merged terms. Each of those is a piece of its curve.
internal sealed partial class CompactLp
{
    /// <summary>The breakpoints of all curves. The array is pinned, because the simplex keeps a pointer to it.</summary>
    public Breakpoint[] Breakpoints { get; private set; } = [];

    /// <summary>Each variable's curve in the first outcome. The last entry serves every cut.</summary>
    public CurveRange[] Curves { get; private set; } = [];

    /// <summary>The variables whose curves depend on the outcome.</summary>
    public int[] Reshaped { get; private set; } = [];

    /// <summary>Their curves, outcome by outcome.</summary>
    public CurveRange[] ReshapedCurves { get; private set; } = [];

    /// <summary>Shares a row's activity among the columns merged into it, in merit order.</summary>
    /// <param name="marginal">
    /// The piece that takes what is left. Those before it are at their upper bounds, and the rest at their lower.
    /// </param>
    /// <param name="activity">Unscaled, and less the right-hand side.</param>
    /// <param name="pieces">Scratch space.</param>
    public void Expand(int row, int outcome, int marginal, double activity, Span<double> values, List<Piece> pieces)
    {
        double fixedPoint = ListRowPieces(row, outcome, pieces).Point;
        double rest = activity - fixedPoint;
        foreach (var (column, _) in merged[row])
            values[column] = IsFixed(column) ? lp.Lower[column][0] : 0;
        for (int k = 0; k < pieces.Count; k++)
        {
            if (k == marginal)
                continue;
            double amount = k < marginal ? pieces[k].Upper : pieces[k].Lower;
            rest -= amount;
            AddToOwner(row, pieces[k], amount, values);
        }
        Piece last = pieces[marginal];
        AddToOwner(row, last, Math.Clamp(rest, last.Lower, last.Upper), values);
    }

    private void AddToOwner(int row, Piece piece, double amount, Span<double> values)
    {
        if (piece.Owner == Piece.NoOwner)
            return;
        var (column, coefficient) = merged[row][piece.Owner];
        values[column] -= amount / coefficient;
    }

    /// <summary>Returns false if some variable's bounds cross, or its cost is unbounded below.</summary>
    private bool TryBuildCurves()
    {
        List<Breakpoint> breakpoints = [];
        List<Piece> pieces = [];
        bool areAllValid = true;
        CurveRange AppendCurve(int variable, int outcome)
        {
            var (fixedPoint, fixedCost) = ListPieces(variable, outcome, pieces);
            CurveRange? curve = CostCurve.Append(breakpoints, pieces, fixedPoint, fixedCost);
            areAllValid &= curve is not null;
            return curve ?? default;
        }

        Curves = new CurveRange[Columns + Rows + 1];
        for (int variable = 0; variable < Curves.Length; variable++)
            Curves[variable] = AppendCurve(variable, 0);

        Reshaped = [.. Enumerable.Range(0, Curves.Length).Where(IsReshaped)];
        ReshapedCurves = new CurveRange[lp.Outcomes * Reshaped.Length];
        for (int outcome = 0; outcome < lp.Outcomes; outcome++)
        {
            for (int k = 0; k < Reshaped.Length; k++)
                ReshapedCurves[outcome * Reshaped.Length + k] = outcome == 0 ? Curves[Reshaped[k]] : AppendCurve(Reshaped[k], outcome);
        }

        Breakpoints = GC.AllocateUninitializedArray<Breakpoint>(breakpoints.Count, pinned: true);
        breakpoints.CopyTo(Breakpoints);
        return areAllValid;
    }

    /// <summary>Lists any variable's pieces in merit order, and returns what fixed columns contribute.</summary>
    private (double Point, double Cost) ListPieces(int variable, int outcome, List<Piece> pieces)
    {
        if (variable >= Columns && variable < Columns + Rows)
            return ListRowPieces(variable - Columns, outcome, pieces);
        pieces.Clear();
        CostCurve.AddPiece(pieces, OnlyPiece(variable, outcome));
        return (0, 0);
    }

    /// <summary>The piece of a kept column, of the future cost, or of a cut's slack.</summary>
    private Piece OnlyPiece(int variable, int outcome)
    {
        if (variable == FutureColumn)
            return new Piece(futureFloor, double.PositiveInfinity, futureWeight, Piece.NoOwner);
        if (variable > FutureColumn)
            return new Piece(0, double.PositiveInfinity, 0, Piece.NoOwner);
        int column = Kept[variable];
        return new Piece(lp.Lower[column][outcome], lp.Upper[column][outcome], lp.Cost[column][outcome], Piece.NoOwner);
    }

    /// <summary>Lists a row's pieces in merit order, and returns what its fixed columns contribute.</summary>
    private (double Point, double Cost) ListRowPieces(int row, int outcome, List<Piece> pieces)
    {
        pieces.Clear();
        double fixedPoint = 0;
        double fixedCost = 0;
        for (int k = 0; k < merged[row].Count; k++)
        {
            var (column, coefficient) = merged[row][k];
            double lower = lp.Lower[column][outcome];
            double upper = lp.Upper[column][outcome];
            double cost = lp.Cost[column][outcome];
            if (IsFixed(column))
            {
                fixedPoint -= coefficient * lower;
                fixedCost += cost * lower;
                continue;
            }
            double pieceLower = -coefficient * (coefficient > 0 ? upper : lower);
            double pieceUpper = -coefficient * (coefficient > 0 ? lower : upper);
            CostCurve.AddPiece(pieces, new Piece(pieceLower, pieceUpper, -cost / coefficient, k));
        }

        // Even an equation needs one segment, on which it can be basic.
        Piece slack = Slack(row, outcome);
        if (slack.Lower != slack.Upper || pieces.Count == 0)
            CostCurve.AddPiece(pieces, slack);
        CostCurve.Sort(pieces);
        return (fixedPoint, fixedCost);
    }

    private Piece Slack(int row, int outcome)
    {
        double rightHandSide = RightHandSide(row, outcome);
        return new Piece(lp.RowLower[row][outcome] - rightHandSide, lp.RowUpper[row][outcome] - rightHandSide, 0, Piece.NoOwner);
    }

    private bool IsFixed(int column) =>
        !lp.Lower[column].IsRandom && !lp.Upper[column].IsRandom && lp.Lower[column][0] == lp.Upper[column][0];

    private bool IsReshaped(int variable)
    {
        if (variable < Columns)
            return variable != FutureColumn && lp.IsRandomColumn(Kept[variable]);
        int row = variable - Columns;
        if (row == Rows)
            return false;
        return HasRandomSlack(row) || merged[row].Exists(entry => lp.IsRandomColumn(entry.Column));
    }

    /// <summary>
    /// Whether the distance between a row's bounds depends on the outcome. Bounds that move together only shift its curve.
    /// </summary>
    private bool HasRandomSlack(int row)
    {
        if (!lp.HasRandomBound(row))
            return false;
        for (int outcome = 1; outcome < lp.Outcomes; outcome++)
        {
            if (Slack(row, outcome) != Slack(row, 0))
                return true;
        }
        return false;
    }
}
