using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// The subproblem of successive LP: a program linearised at a point, within a box around it. Each nonlinear row is elastic, with two
/// penalised slacks, so only the linear rows can make it infeasible. Each solve starts from the basis of the last.
/// </summary>
internal sealed class Linearisation : IDisposable
{
    /// <summary>Beyond this many pivots, or rows without a basis, the interior-point method and its crossover are faster.</summary>
    public const int MaxPivots = 4000;

    /// <summary>A smaller derivative is left out of the LP.</summary>
    private const double MinDerivative = 1e-9;

    /// <summary>The first penalty, as a multiple of the largest cost.</summary>
    private const double FirstPenaltyFactor = 10;

    /// <summary>The objective is scaled so that its median cost is about 2 to this power.</summary>
    private const int MedianCostExponent = 4;

    private const string DevexPricing = "1";

    private readonly NonlinearProgram program;
    private readonly Jacobian jacobian;
    private readonly Highs highs;
    private readonly int[] columnBasis;
    private readonly int[] rowBasis;

    /// <summary>The money in one unit of the LP's objective, since HiGHS's tolerances are absolute.</summary>
    private readonly double costUnit;

    private bool hasBasis;

    /// <summary>How many columns entered or left the basis in the last solve.</summary>
    private int basisChanges;

    /// <summary>The most <see cref="basisChanges"/> after which a large LP is worth a warm start.</summary>
    private int maxBasisChanges = MaxPivots / 2;

    public Linearisation(NonlinearProgram program, Jacobian jacobian, CancellationToken cancel)
    {
        this.program = program;
        this.jacobian = jacobian;
        double[] costs = [.. program.Lp.Cost.Select(Math.Abs).Where(cost => cost > 0).Order().DefaultIfEmpty(1)];
        double medianCost = costs[costs.Length / 2];
        costUnit = Math.ScaleB(1, Math.ILogB(medianCost) - MedianCostExponent);
        Penalty = FirstPenaltyFactor * costs[^1];
        columnBasis = new int[program.Lp.Columns + 2 * jacobian.NonlinearRows.Length];
        rowBasis = new int[program.Lp.Rows];
        highs = new Highs(presolve: true, cancel);

        // Steepest-edge weights would have to be computed afresh for every new matrix.
        highs.Set("simplex_dual_edge_weight_strategy", DevexPricing);
    }

    /// <summary>The cost of one unit of a nonlinear row's slack.</summary>
    public double Penalty { get; set; }

    public int Solves { get; private set; }

    /// <summary>Takes the basis of an LP with the program's rows and columns. The slacks are nonbasic.</summary>
    public void Adopt(int[] columns, int[] rows)
    {
        columns.CopyTo(columnBasis, 0);
        rows.CopyTo(rowBasis, 0);
        hasBasis = true;
    }

    /// <summary>The values are the program's columns, then the two slacks of each nonlinear row.</summary>
    /// <param name="x">The point at which the Jacobian was last evaluated.</param>
    /// <param name="radii">How far each column may move; zero for no limit.</param>
    public LpSolution Solve(double[] x, double[] radii)
    {
        LinearProgram lp = Build(x, radii);
        highs.Load(lp);
        LpStatus status = Run(isLarge: lp.Rows > MaxPivots);
        Solves++;
        double objective = costUnit * highs.Objective + program.Lp.Offset;
        var solution = new LpSolution(status, objective, new double[lp.Columns], new double[lp.Rows]);
        if (status != LpStatus.Optimal)
            return solution;

        highs.Read(solution.Values, solution.Duals);
        SaveBasis();
        for (int j = 0; j < lp.Columns; j++)
            solution.Values[j] = Math.Clamp(solution.Values[j], lp.Lower[j], lp.Upper[j]);
        for (int i = 0; i < lp.Rows; i++)
            solution.Duals[i] *= costUnit;
        return solution;
    }

    public void Dispose() => highs.Dispose();

    private LpStatus Run(bool isLarge)
    {
        if (!isLarge || !program.SuitsInteriorPoint)
            return RunSimplex();
        bool isSolved = TryWarmStart();
        return isSolved ? LpStatus.Optimal : RunInteriorPoint();
    }

    private LpStatus RunSimplex()
    {
        if (hasBasis)
            Highs.Check(HighsNative.SetBasis(highs.Handle, columnBasis, rowBasis));
        return highs.Run();
    }

    /// <summary>An attempt that runs out of pivots is wasted, so there is none while the basis still changes much between solves.</summary>
    private bool TryWarmStart()
    {
        if (!hasBasis || basisChanges > maxBasisChanges)
            return false;
        Highs.Check(HighsNative.SetBasis(highs.Handle, columnBasis, rowBasis));
        highs.Set("simplex_iteration_limit", $"{MaxPivots}");
        bool isSolved = highs.RunOnce() == LpStatus.Optimal;
        highs.Set("simplex_iteration_limit", $"{int.MaxValue}");
        if (!isSolved && basisChanges > 0)
            maxBasisChanges = Math.Max(MaxPivots / 8, basisChanges / 2);
        return isSolved;
    }

    private LpStatus RunInteriorPoint()
    {
        Highs.Check(HighsNative.ClearSolver(highs.Handle));
        highs.Set("solver", "ipm");
        LpStatus status = highs.Run();
        highs.Set("solver", "simplex");
        return status;
    }

    private void SaveBasis()
    {
        bool[] wasBasic = Array.ConvertAll(columnBasis, status => status == Highs.Basic);
        hasBasis = HighsNative.GetBasis(highs.Handle, columnBasis, rowBasis) == 0;
        basisChanges = columnBasis.Where((status, j) => wasBasic[j] != (status == Highs.Basic)).Count();
    }

    private LinearProgram Build(double[] x, double[] radii)
    {
        LinearProgram original = program.Lp;
        var lp = new LinearProgram();
        for (int j = 0; j < original.Columns; j++)
        {
            double radius = radii[j] > 0 ? radii[j] : double.PositiveInfinity;
            double lower = Math.Max(original.Lower[j], x[j] - radius);
            double upper = Math.Min(original.Upper[j], x[j] + radius);
            lp.AddColumn(original.Cost[j] / costUnit, lower, upper);
        }

        int nextNonlinear = 0;
        for (int i = 0; i < original.Rows; i++)
        {
            lp.AddRow(0, 0);
            double shift = 0;
            if (nextNonlinear < jacobian.NonlinearRows.Length && jacobian.NonlinearRows[nextNonlinear] == i)
            {
                shift = AddElasticTangent(lp, i, x);
                nextNonlinear++;
            }
            else
            {
                for (int k = jacobian.RowStart[i]; k < jacobian.RowStart[i + 1]; k++)
                    lp.AddEntry(jacobian.Column[k], jacobian.Value[k]);
            }
            lp.RowLower[i] = original.RowLower[i] + shift;
            lp.RowUpper[i] = original.RowUpper[i] + shift;
        }
        return lp;
    }

    /// <summary>Fills the LP's last row with a tangent and two slacks. Returns what the tangent adds to the row's limits.</summary>
    private double AddElasticTangent(LinearProgram lp, int row, double[] x)
    {
        double shift = -jacobian.Activity[row];
        for (int k = jacobian.RowStart[row]; k < jacobian.RowStart[row + 1]; k++)
        {
            if (Math.Abs(jacobian.Value[k]) < MinDerivative)
                continue;
            lp.AddEntry(jacobian.Column[k], jacobian.Value[k]);
            shift += jacobian.Value[k] * x[jacobian.Column[k]];
        }
        int shortfall = lp.AddColumn(Penalty / costUnit, 0, double.PositiveInfinity);
        int surplus = lp.AddColumn(Penalty / costUnit, 0, double.PositiveInfinity);
        lp.AddEntry(shortfall, 1);
        lp.AddEntry(surplus, -1);
        return shift;
    }
}
