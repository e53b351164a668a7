using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Ties;

/// <summary>
/// An optimal face as an LP of the moves from its known point, without the pinned columns. Not moving is exactly feasible, whatever
/// rounding that point has. It has no costs until some are added.
/// </summary>
internal sealed class FaceLp
{
    private readonly OptimalFace face;
    private readonly LinearProgram source;
    private readonly int[] placeOf;
    private int rowsTaken;

    /// <param name="source">The LP whose rows it takes, which has the face's columns and rows.</param>
    /// <param name="keepsRow">The rows to take even if none of their columns can move.</param>
    public FaceLp(OptimalFace face, LinearProgram source, Func<int, bool>? keepsRow = null)
    {
        this.face = face;
        this.source = source;
        placeOf = new int[source.Columns];
        for (int j = 0; j < placeOf.Length; j++)
        {
            double minMove = Math.Min(0, source.Lower[j] - face.Values[j]);
            double maxMove = Math.Max(0, source.Upper[j] - face.Values[j]);
            placeOf[j] = face.CanMove(j) ? Lp.AddColumn(0, minMove, maxMove) : -1;
        }
        TakeNewRows(keepsRow);
    }

    public LinearProgram Lp { get; } = new();

    /// <summary>For each row of the source that had to be kept, its row in <see cref="Lp"/>.</summary>
    public Dictionary<int, int> KeptRows { get; } = [];

    /// <summary>The column of <see cref="Lp"/> that holds the move of a column of the source; -1 if that is pinned.</summary>
    public int PlaceOf(int column) => placeOf[column];

    public void AddCost(int column, double cost)
    {
        if (placeOf[column] >= 0)
            Lp.Cost[placeOf[column]] += cost;
    }

    /// <summary>Adds a cost on sign × column, where that is above zero.</summary>
    public void AddCostAboveZero(int column, int sign, double cost)
    {
        if (placeOf[column] < 0)
            return;

        // positive part ≥ sign × (value + move)
        int positivePart = Lp.AddColumn(cost, 0, double.PositiveInfinity);
        Lp.AddRow(sign * face.Values[column], double.PositiveInfinity);
        Lp.AddEntry(positivePart, 1);
        Lp.AddEntry(placeOf[column], -sign);
    }

    /// <summary>The point that some moves lead to.</summary>
    public double[] PointAt(double[] moves)
    {
        double[] point = [.. face.Values];
        for (int j = 0; j < point.Length; j++)
        {
            if (placeOf[j] >= 0)
                point[j] = Math.Max(source.Lower[j], Math.Min(source.Upper[j], point[j] + moves[placeOf[j]]));
        }
        return point;
    }

    /// <summary>Takes the rows that have been appended to the source since the last time.</summary>
    public void TakeNewRows(Func<int, bool>? keepsRow = null)
    {
        for (; rowsTaken < source.Rows; rowsTaken++)
        {
            bool isKept = keepsRow is not null && keepsRow(rowsTaken);
            if (isKept)
                KeptRows[rowsTaken] = Lp.Rows;
            TakeRow(rowsTaken, isKept);
        }
    }

    private void TakeRow(int row, bool isKept)
    {
        double activity = 0;
        bool canChange = false;
        for (int k = source.RowStart[row]; k < source.RowEnd(row); k++)
        {
            activity += source.Value[k] * face.Values[source.Column[k]];
            canChange |= placeOf[source.Column[k]] >= 0;
        }
        if (!isKept && !canChange)
            return;

        if (face.IsTight(row))
            Lp.AddRow(0, 0);
        else
            Lp.AddRow(Math.Min(0, source.RowLower[row] - activity), Math.Max(0, source.RowUpper[row] - activity));
        for (int k = source.RowStart[row]; k < source.RowEnd(row); k++)
        {
            if (placeOf[source.Column[k]] >= 0)
                Lp.AddEntry(placeOf[source.Column[k]], source.Value[k]);
        }
    }
}
