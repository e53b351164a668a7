using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers;

/// <summary>
/// One outcome of a subproblem written out in an LP: its columns and rows, its future cost, and the cuts found to matter.
/// </summary>
internal sealed class StageBlock
{
    private readonly LinearProgram lp;
    private readonly StageLp stage;
    private readonly FutureCost future;
    private readonly int outcome;

    // The ids of its cuts, and their rows in the LP.
    private readonly List<int> cuts = [];
    private readonly List<int> cutRows = [];

    /// <summary>The keys of its lazy rows.</summary>
    private readonly List<int[]> keys = [];

    /// <summary>Appends it to an LP, as <see cref="StageLp.Append"/> does.</summary>
    public StageBlock(LinearProgram lp, Subproblem problem, int outcome, double weight, double[] incoming, int[]? incomingColumns)
    {
        this.lp = lp;
        this.outcome = outcome;
        stage = problem.Lp;
        future = problem.Future;
        FutureUnit = problem.FutureUnit;
        FirstRow = lp.Rows;
        FirstColumn = stage.Append(lp, outcome, weight, incoming, incomingColumns);
        FutureColumn = lp.AddColumn(weight * future.Weight * FutureUnit, future.LowerBound / FutureUnit, double.PositiveInfinity);
    }

    public int FirstRow { get; }

    public int FirstColumn { get; }

    public int FutureColumn { get; }

    /// <summary>The money in one unit of the future cost's column.</summary>
    public double FutureUnit { get; }

    public void Append(HeldRow row)
    {
        if (row.Key is null)
            AppendCut(row.Cut);
        else
            AppendLazy(row.Key);
    }

    public void AppendActiveCuts()
    {
        foreach (int id in future.ActiveIds)
            AppendCut(id);
    }

    /// <summary>A held row's dual as this block scales the row.</summary>
    public double DualOf(HeldRow row) => row.Key is null ? row.Dual / ScaleOf(future[row.Cut]) : row.Dual;

    /// <summary>Appends the cut and the lazy row that the LP's values violate most, if any.</summary>
    public void AppendViolated(double[] values)
    {
        double[] state = Array.ConvertAll(stage.StateColumns, j => values[FirstColumn + j]);
        int id = future.MostViolated(state, values[FutureColumn] * FutureUnit, CollectionsMarshal.AsSpan(cuts));
        if (id >= 0)
            AppendCut(id);
        int[]? key = stage.Lazy?.MostViolated(stage, values.AsSpan(FirstColumn), outcome);
        if (key is not null && !keys.Exists(known => known.AsSpan().SequenceEqual(key)))
            AppendLazy(key);
    }

    /// <summary>Its cuts, with their duals in a solution of the LP.</summary>
    public HeldRow[] ReadCuts(double[] duals) =>
        [.. cuts.Select((id, k) => new HeldRow(id, null, duals[cutRows[k]] * ScaleOf(future[id])))];

    private double ScaleOf(Cut cut) => cut.IsFeasibility ? 1 : 1 / FutureUnit;

    private void AppendCut(int id)
    {
        Cut cut = future[id];
        double scale = ScaleOf(cut);
        cuts.Add(id);
        cutRows.Add(lp.AddRow(cut.Constant * scale, double.PositiveInfinity));
        for (int k = 0; k < cut.Slopes.Length; k++)
            lp.AddEntry(FirstColumn + stage.StateColumns[k], -cut.Slopes[k] * scale);
        lp.AddEntry(FutureColumn, cut.IsFeasibility ? 0 : 1);
    }

    private void AppendLazy(int[] key)
    {
        keys.Add(key);
        stage.Lazy!.Append(key, stage, outcome, lp, FirstColumn);
    }
}
