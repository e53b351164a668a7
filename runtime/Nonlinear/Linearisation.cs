using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Nonlinear;

/// <summary>
/// The LP of a program's tangents at a point, within a box around it. A nonlinear row may be missed at a price, so only the
/// linear rows can make it infeasible. Each solve starts from the basis of the last.
/// </summary>
internal sealed class Linearisation : IDisposable
{
    private const double Negligible = 1e-9;

    private readonly NonlinearProgram program;
    private readonly Jacobian jacobian;
    private readonly Highs highs;
    private readonly int[] columnBasis, rowBasis;

    /// <summary>The money in one unit of the LP's objective, since HiGHS's tolerances are absolute.</summary>
    private readonly double unit;
    private bool hasBasis;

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

    /// <summary>The basis of the last solve, without the columns of the misses.</summary>
    public (int[] Columns, int[] Rows)? Basis
    {
        get => hasBasis ? (columnBasis[..program.Lp.Columns], [.. rowBasis]) : null;
        set
        {
            Array.Clear(columnBasis);
            value?.Columns.CopyTo(columnBasis, 0);
            value?.Rows.CopyTo(rowBasis, 0);

            // A row that was missed has lost its basic column, and takes its place.
            int lacking = rowBasis.Length - columnBasis.Count(Highs.Basic) - rowBasis.Count(Highs.Basic);
            foreach (int row in jacobian.NonlinearRows.Where(row => rowBasis[row] != Highs.Basic).Take(lacking))
                rowBasis[row] = Highs.Basic;
            hasBasis = value is not null;
        }
    }

    /// <summary>The values are the program's columns, then the two misses of each nonlinear row. The Jacobian must be that of <paramref name="x"/>.</summary>
    /// <param name="radii">How far each column may move; zero for no limit.</param>
    public LpSolution Solve(double[] x, double[] radii)
    {
        LinearProgram lp = Build(x, radii);
        highs.Load(lp);
        if (hasBasis)
            Highs.Check(HighsNative.SetBasis(highs.Handle, columnBasis, rowBasis));
        LpStatus status = highs.Run();
        Solves++;
        var solution = new LpSolution(status, unit * highs.Objective + program.Lp.Offset, new double[lp.Columns], new double[lp.Rows]);
        if (status != LpStatus.Optimal)
            return solution;
        highs.Read(solution.Values, solution.Duals);
        hasBasis = HighsNative.GetBasis(highs.Handle, columnBasis, rowBasis) == 0;
        for (int j = 0; j < lp.Columns; j++)
            solution.Values[j] = Math.Clamp(solution.Values[j], lp.Lower[j], lp.Upper[j]);
        for (int i = 0; i < lp.Rows; i++)
            solution.Duals[i] *= unit;
        return solution;
    }

    public void Dispose() => highs.Dispose();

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
