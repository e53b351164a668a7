using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>The point that a solver starts from. It need not be feasible.</summary>
internal sealed record Start(double[] Values)
{
    /// <summary>How far the first step may move each column, as a share of its range.</summary>
    public double Radius { get; init; } = 0.25;

    /// <summary>The statuses of the columns and rows in an LP of the same shape, if one has been solved.</summary>
    public (int[] Columns, int[] Rows)? Basis { get; init; }

    /// <summary>Solves an LP, and keeps its optimum and basis as a start. The start is null if there is no optimum.</summary>
    public static (LpSolution Solution, Start? Start) From(LinearProgram lp, Action<int>? onIterations, CancellationToken cancel)
    {
        if (lp.Columns == 0)
            return (Highs.Solve(lp, cancel), new Start([]));
        using var highs = new Highs(presolve: true, cancel) { OnIterations = onIterations };
        highs.Set("solver", lp.Rows > Linearisation.MaxPivots ? "ipm" : "simplex");
        highs.Load(lp);
        LpStatus status = highs.Run();
        var solution = new LpSolution(status, highs.Objective, new double[lp.Columns], new double[lp.Rows]);
        if (status != LpStatus.Optimal)
            return (solution, null);

        highs.Read(solution.Values, solution.Duals);
        var columnBasis = new int[lp.Columns];
        var rowBasis = new int[lp.Rows];
        bool hasBasis = HighsNative.GetBasis(highs.Handle, columnBasis, rowBasis) == 0;
        return (solution, new Start(solution.Values) { Basis = hasBasis ? (columnBasis, rowBasis) : null });
    }
}
