using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// The LP of a program's tangents at a point, within a box around it. A nonlinear row may be missed at a price, so only the
/// linear rows can make it infeasible. Each solve starts from the basis of the last.
/// </summary>
internal sealed class Linearisation : IDisposable
{
    /// <summary>Beyond this many pivots, or rows without a basis, the interior-point method and its crossover are faster.</summary>
    public const int MaxPivots = 4000;

    private const double Negligible = 1e-9;

    private readonly NonlinearProgram program;
    private readonly Jacobian jacobian;
    private readonly Highs highs;
    private readonly int[] columnBasis, rowBasis;

    /// <summary>The money in one unit of the LP's objective, since HiGHS's tolerances are absolute.</summary>
    private readonly double unit;
    private bool hasBasis;

    /// <summary>How many columns entered or left the basis in the last solve, and the most after which it is worth starting from.</summary>
    private int changes, mostChanges = MaxPivots / 2;

    public Linearisation(NonlinearProgram program, Jacobian jacobian, CancellationToken cancel)
    {
        (this.program, this.jacobian) = (program, jacobian);
        double[] prices = [.. program.Lp.Cost.Select(Math.Abs).Where(cost => cost > 0).Order().DefaultIfEmpty(1)];
        (unit, Penalty) = (Math.ScaleB(1, Math.ILogB(prices[prices.Length / 2]) - 4), 10 * prices[^1]);
        (columnBasis, rowBasis) = (new int[program.Lp.Columns + 2 * jacobian.NonlinearRows.Length], new int[program.Lp.Rows]);
        highs = new Highs(presolve: true, cancel);

        // Steepest-edge weights would have to be computed afresh for every new matrix.
        highs.Set("simplex_dual_edge_weight_strategy", "1");
    }

    /// <summary>The price of missing a nonlinear row by one unit.</summary>
    public double Penalty { get; set; }

    public int Solves { get; private set; }

    /// <summary>Takes the basis of an LP with the program's rows and columns. The misses are not in it.</summary>
    public void Adopt(int[] columns, int[] rows)
    {
        columns.CopyTo(columnBasis, 0);
        rows.CopyTo(rowBasis, 0);
        hasBasis = true;
    }

    /// <summary>The values are the program's columns, then the two misses of each nonlinear row. The Jacobian must be that of <paramref name="x"/>.</summary>
    /// <param name="radii">How far each column may move; zero for no limit.</param>
    public LpSolution Solve(double[] x, double[] radii)
    {
        LinearProgram lp = Build(x, radii);
        highs.Load(lp);
        LpStatus status = lp.Rows <= MaxPivots || !program.SuitsInteriorPoint ? FromBasis() : TryFromBasis() ? LpStatus.Optimal : FromInterior();
        Solves++;
        var solution = new LpSolution(status, unit * highs.Objective + program.Lp.Offset, new double[lp.Columns], new double[lp.Rows]);
        if (status != LpStatus.Optimal)
            return solution;
        highs.Read(solution.Values, solution.Duals);
        int[] before = [.. columnBasis];
        hasBasis = HighsNative.GetBasis(highs.Handle, columnBasis, rowBasis) == 0;
        changes = before.Where((was, j) => was == Highs.Basic != (columnBasis[j] == Highs.Basic)).Count();
        for (int j = 0; j < lp.Columns; j++)
            solution.Values[j] = Math.Clamp(solution.Values[j], lp.Lower[j], lp.Upper[j]);
        for (int i = 0; i < lp.Rows; i++)
            solution.Duals[i] *= unit;
        return solution;
    }

    public void Dispose() => highs.Dispose();

    private LpStatus FromBasis()
    {
        if (hasBasis)
            Highs.Check(HighsNative.SetBasis(highs.Handle, columnBasis, rowBasis));
        return highs.Run();
    }

    /// <summary>An attempt that runs out of pivots is wasted, so there is none while the basis still changes much from one solve to the next.</summary>
    private bool TryFromBasis()
    {
        if (!hasBasis || changes > mostChanges)
            return false;
        Highs.Check(HighsNative.SetBasis(highs.Handle, columnBasis, rowBasis));
        highs.Set("simplex_iteration_limit", $"{MaxPivots}");
        LpStatus status = highs.RunOnce();
        highs.Set("simplex_iteration_limit", $"{int.MaxValue}");
        mostChanges = status == LpStatus.Optimal || changes == 0 ? mostChanges : Math.Max(MaxPivots / 8, changes / 2);
        return status == LpStatus.Optimal;
    }

    private LpStatus FromInterior()
    {
        Highs.Check(HighsNative.ClearSolver(highs.Handle));
        highs.Set("solver", "ipm");
        LpStatus status = highs.Run();
        highs.Set("solver", "simplex");
        return status;
    }

    private LinearProgram Build(double[] x, double[] radii)
    {
        LinearProgram own = program.Lp, lp = new();
        for (int j = 0; j < own.Columns; j++)
        {
            double radius = radii[j] > 0 ? radii[j] : double.PositiveInfinity;
            lp.AddColumn(own.Cost[j] / unit, Math.Max(own.Lower[j], x[j] - radius), Math.Min(own.Upper[j], x[j] + radius));
        }
        for (int i = 0, next = 0; i < own.Rows; i++)
        {
            bool isNonlinear = next < jacobian.NonlinearRows.Length && jacobian.NonlinearRows[next] == i;
            double shift = isNonlinear ? -jacobian.Activity[i] : 0;
            lp.AddRow(0, 0);
            for (int k = jacobian.RowStart[i]; k < jacobian.RowStart[i + 1]; k++)
            {
                if (isNonlinear && Math.Abs(jacobian.Value[k]) < Negligible)
                    continue;
                lp.AddEntry(jacobian.Column[k], jacobian.Value[k]);
                shift += isNonlinear ? jacobian.Value[k] * x[jacobian.Column[k]] : 0;
            }
            (lp.RowLower[i], lp.RowUpper[i]) = (own.RowLower[i] + shift, own.RowUpper[i] + shift);
            if (!isNonlinear)
                continue;
            next++;
            lp.AddEntry(lp.AddColumn(Penalty / unit, 0, double.PositiveInfinity), 1);
            lp.AddEntry(lp.AddColumn(Penalty / unit, 0, double.PositiveInfinity), -1);
        }
        return lp;
    }
}
