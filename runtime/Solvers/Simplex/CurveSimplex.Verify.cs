using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// The check of every answer against the matrix and the curves. It does not read the tableau, so it catches any drift there.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>The residual allowed in a row or column, relative to the sum of its terms' sizes.</summary>
    private const double ResidualTolerance = 1e-11;

    /// <summary>The check allows this many times the primal and dual tolerances that the iteration works to.</summary>
    private const double ToleranceMargin = 10;

    /// <summary>The rounding that the steepest basic slope may leave in any dual, as a share of that slope.</summary>
    private const double SlopeRounding = 1e-14;

    // By column: the sum of the terms in its dual equation, and the sum of their sizes.
    private readonly double* dualResidual;
    private readonly double* dualMagnitude;

    /// <summary>
    /// Records the answer and confirms the optimality conditions: the rows hold, the columns' duals match the rows', and every nonbasic
    /// variable is dual feasible. Primal feasibility was the iteration's last test. A NaN fails.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LpStatus Verify()
    {
        if (Invariants.AreChecked)
            AssertPrimalFeasibleBasis();
        double cost = 0;
        double steepestSlope = RecordBasics(ref cost);
        double farthestPoint = RecordNonbasics(ref cost);
        if (farthestPoint > CostCurve.Far)
            return LpStatus.Unbounded;
        Objective = cost * lp.CostUnit + lp.Original.Offset[outcome];

        StartDualResiduals();
        bool rowsHold = CheckRows();
        bool dualsHold = CheckDuals(steepestSlope);
        return double.IsFinite(cost) && rowsHold && dualsHold ? LpStatus.Optimal : LpStatus.Failed;
    }

    /// <summary>Copies the basic variables to the answer and adds up their costs. Returns the size of their steepest slope.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RecordBasics(ref double cost)
    {
        double steepestSlope = 0;
        double* values = answerValue;
        double* duals = answerDual;
        nint positions = BasisPositions;
        for (nint row = 0; row < positions; row++)
        {
            int variable = basic[row];
            if (variable < 0)
                continue;
            Breakpoint* start = breakpoints + breakpointOf[variable];
            double slope = start->Slope;
            double value = basicValue[row];
            duals[variable] = slope;
            values[variable] = value;

            // The cost is measured from the nearer end of the segment, since the other may be infinite.
            double point = value - shift[variable];
            Breakpoint* nearer = start + (point - start->Point > start[1].Point - point ? 1 : 0);
            cost += nearer->Cost + slope * (point - nearer->Point);
            steepestSlope = double.MaxNative(steepestSlope, Math.Abs(slope));
        }
        return steepestSlope;
    }

    /// <summary>Does the same for the nonbasic variables. Returns the size of their farthest breakpoint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RecordNonbasics(ref double cost)
    {
        double farthestPoint = 0;
        double* values = answerValue;
        double* duals = answerDual;
        for (nint j = 0; j < columns; j++)
        {
            int variable = nonbasic[j];
            Breakpoint* at = breakpoints + breakpointOf[variable];
            values[variable] = nonbasicValue[j];
            duals[variable] = dual[j];
            cost += at->Cost;
            farthestPoint = double.MaxNative(farthestPoint, Math.Abs(at->Point));
        }
        return farthestPoint;
    }

    /// <summary>A column's dual equation starts with its own dual. <see cref="CheckRow"/> adds the rows' terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartDualResiduals()
    {
        for (nint j = 0; j < width; j += Simd.Lanes)
        {
            Vector256<double> own = Vector256.Load(answerDual + j);
            own.Store(dualResidual + j);
            Vector256.Abs(own).Store(dualMagnitude + j);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CheckRows()
    {
        bool allHold = true;
        fixed (int* start = lp.RowStart)
        fixed (int* index = lp.Column)
        fixed (double* entries = Entries)
        {
            for (int i = 0; i < rows; i++)
                allHold &= CheckRow(columns + i, index + start[i], entries + start[i], start[i + 1] - start[i]);
        }
        for (int slot = 0; slot < Slots; slot++)
        {
            if (cutOf[slot] >= 0)
                allHold &= CheckRow(SlotVariable(slot), cutVariable, CutRow(slot), CutLength);
        }
        return allHold;
    }

    /// <summary>Tests one row's activity, and adds its terms to the columns' dual equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CheckRow(int variable, int* index, double* entries, int count)
    {
        double rowDual = answerDual[variable];
        double residual = -answerValue[variable];
        double magnitude = 0;
        for (nint k = 0; k < count; k++)
        {
            nint j = index[k];
            double primalTerm = entries[k] * answerValue[j];
            double dualTerm = entries[k] * rowDual;
            residual += primalTerm;
            magnitude += Math.Abs(primalTerm);
            dualResidual[j] += dualTerm;
            dualMagnitude[j] += Math.Abs(dualTerm);
        }
        return Math.Abs(residual) <= ToleranceMargin * primalTolerance + ResidualTolerance * magnitude;
    }

    /// <summary>
    /// Tests each column's dual equation, and each nonbasic variable's dual feasibility. There are as many of one as of the other.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CheckDuals(double steepestSlope)
    {
        const uint AllLanes = (1 << Simd.Lanes) - 1;
        for (nint j = columns; j < width; j++)
            dualResidual[j] = 0;

        Vector256<double> tolerance = Vector256.Create(ToleranceMargin * dualTolerance + SlopeRounding * steepestSlope);
        Vector256<double> holds = Vector256<double>.AllBitsSet;
        for (nint j = 0; j < width; j += Simd.Lanes)
        {
            Vector256<double> allowedResidual = tolerance + Vector256.Load(dualMagnitude + j) * ResidualTolerance;
            holds &= Vector256.LessThanOrEqual(Vector256.Abs(Vector256.Load(dualResidual + j)), allowedResidual);

            Vector256<double> duals = Vector256.Load(dual + j);
            Vector256<double> allowedInfeasibility = tolerance + Vector256.Abs(duals) * ResidualTolerance;
            holds &= Vector256.GreaterThanOrEqual(duals + allowedInfeasibility, Vector256.Load(slopeLeft + j));
            holds &= Vector256.LessThanOrEqual(duals - allowedInfeasibility, Vector256.Load(slopeRight + j));
        }
        return holds.ExtractMostSignificantBits() == AllLanes;
    }
}
