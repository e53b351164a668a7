using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

// The primal simplex, as a clean-up. Removing the perturbation can leave a few reduced costs slightly negative. Moving those variables to
// the breakpoints that suit their duals would undo much of the solve; primal steps mend them and keep the values feasible.
internal sealed unsafe partial class SparseSimplex
{
    private const int MaxPrimalSteps = 500;

    /// <summary>By variable: how far it moves for each unit that the entering variable does.</summary>
    private readonly double* direction;

    /// <summary>Computes the true duals, and takes primal steps until they are feasible. Returns false if it does not get there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryRemovePerturbation()
    {
        ComputeDuals();
        for (int steps = 0; steps < MaxPrimalSteps; steps++)
        {
            int column = ChooseEnteringColumn();
            if (column < 0)
                return true;
            bool hasStepped = TryPrimalStep(column);
            if (!hasStepped)
                return false;
        }
        return false;
    }

    /// <summary>Dantzig's rule: the column with the most negative reduced cost; -1 if all are dual feasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ChooseEnteringColumn()
    {
        int best = -1;
        double maxInfeasibility = 0;
        for (int j = 0; j < columns; j++)
        {
            double beyondSlopes = double.MaxNative(dual[j] - slopeRight[j], slopeLeft[j] - dual[j]);
            double infeasibility = beyondSlopes - dualTolerance - RelativeRounding * Math.Abs(dual[j]);
            if (infeasibility > maxInfeasibility)
            {
                best = j;
                maxInfeasibility = infeasibility;
            }
        }
        return best;
    }

    /// <summary>
    /// Moves a nonbasic variable along its next segment, to its end or until a basic variable reaches the end of its own.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPrimalStep(int column)
    {
        int entering = nonbasic[column];
        int rises = dual[column] > slopeRight[column] ? 1 : 0;
        int segment = breakpointOf[entering] + rises - 1;
        new Span<double>(direction, Variables + Padding).Clear();
        factors.AddAtColumn(column, 2 * rises - 1);
        Propagate(direction);

        var (blocking, primalStep) = PrimalRatioTest(SegmentLength(segment));
        if (primalStep > CostCurve.Far)
            return false;
        if (blocking < 0)
        {
            // Nothing blocks it, so it flips to the far end of its segment.
            SetNonbasicAtBreakpoint(column, entering, segment + rises);
            factors.AddAtColumn(column, nonbasicValue[column] - basicValue[entering]);
            Propagate(basicValue);
            return true;
        }

        var leaving = new LeavingVariable(this, blocking, isAbove: direction[blocking] > 0 ? 1 : 0);
        int count = ComputeRatios(blocking, leaving.Sign);
        int candidate = new ReadOnlySpan<int>(candidates, count).IndexOf(column);

        // The pivot row lacks the entering column only if FTRAN and BTRAN disagree.
        if (candidate < 0)
            return false;
        Pivot(candidate, count, segment, leaving, DualRatio(column, segment, alpha[candidate]));
        return true;
    }

    /// <summary>
    /// The basic variable that first reaches the end of its segment along <see cref="direction"/>, or -1, and the step at which it does.
    /// The ends include the tolerance, which lets the larger pivot win a tie.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Blocking, double Step) PrimalRatioTest(double maxStep)
    {
        int blocking = -1;
        double step = maxStep;
        int variables = Variables;
        for (int first = 0; first < variables; first += Simd.Lanes)
        {
            Vector256<double> sizes = Vector256.Abs(Vector256.Load(direction + first));
            if (!Vector256.GreaterThanAny(sizes, Vector256.Create(MinPivot)))
                continue;
            for (int variable = first; variable < first + Simd.Lanes; variable++)
            {
                double size = Math.Abs(direction[variable]);
                double value = basicValue[variable];
                double room = Math.Max(0, direction[variable] > 0 ? basicUpper[variable] - value : value - basicLower[variable]);
                if (room < step * size && size > MinPivot && basic[variable] != Vacant)
                {
                    blocking = variable;
                    step = room / size;
                }
            }
        }
        return (blocking, step);
    }
}
