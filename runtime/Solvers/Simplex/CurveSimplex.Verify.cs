using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// The check of an answer against the matrix and the curves. It does not read the tableau, so it catches any drift there.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>The residual allowed in a row or column, relative to the sum of its terms' sizes.</summary>
    private const double ResidualTolerance = 1e-11;

    // By column: the sum of its terms in the dual equation, and of their sizes.
    private readonly double* residual, magnitude;

    /// <summary>
    /// Confirms the optimality conditions: the rows hold, the columns' prices match the rows', and every price suits its
    /// variable's place on its curve. That basic values lie in their segments was the iteration's last test. A NaN fails.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LpStatus Verify()
    {
        double cost = 0, highestPrice = 0;
        double* x = value, y = priceOf;
        for (nint i = 0, seats = Seats; i < seats; i++)
        {
            int v = basic[i];
            if (v < 0)
                continue;
            Breakpoint* at = knots + knotOf[v];
            double slope = y[v] = at->Slope, along = (x[v] = basicValue[i]) - shift[v];
            at += along - at->Point > at[1].Point - along ? 1 : 0;
            cost += at->Cost + slope * (along - at->Point);
            highestPrice = double.MaxNative(highestPrice, Math.Abs(slope));
        }
        double farthest = 0;
        for (nint j = 0; j < columns; j++)
        {
            int v = nonbasic[j];
            Breakpoint* at = knots + knotOf[v];
            (x[v], y[v]) = (nonbasicValue[j], price[j]);
            cost += at->Cost;
            farthest = double.MaxNative(farthest, Math.Abs(at->Point));
        }
        if (farthest > CostCurve.Far)
            return LpStatus.Unbounded;
        Objective = cost * lp.CostUnit + lp.Original.Offset[outcome];

        for (nint j = 0; j < width; j += 4)
        {
            Vector256<double> own = Vector256.Load(y + j);
            own.Store(residual + j);
            Vector256.Abs(own).Store(magnitude + j);
        }
        bool sound = double.IsFinite(cost);
        fixed (int* start = lp.RowStart, index = lp.Column)
        fixed (double* entries = Entries)
        {
            for (int i = 0; i < rows; i++)
                sound &= CheckRow(columns + i, index + start[i], entries + start[i], start[i + 1] - start[i]);
        }
        for (int slot = 0; slot < height - rows; slot++)
            sound &= cutOf[slot] < 0 || CheckRow(columns + rows + slot, stateVariable, cutRows + slot * (states + 1), states + 1);

        for (nint j = columns; j < width; j++)
            residual[j] = 0;
        Vector256<double> allowed = Vector256.Create(10 * priceTolerance + 1e-14 * highestPrice), holds = Vector256<double>.AllBitsSet;
        for (nint j = 0; j < width; j += 4)
        {
            Vector256<double> p = Vector256.Load(price + j), slack = allowed + Vector256.Abs(p) * ResidualTolerance;
            holds &= Vector256.LessThanOrEqual(Vector256.Abs(Vector256.Load(residual + j)), allowed + Vector256.Load(magnitude + j) * ResidualTolerance)
                & Vector256.GreaterThanOrEqual(p + slack, Vector256.Load(slopeLeft + j))
                & Vector256.LessThanOrEqual(p - slack, Vector256.Load(slopeRight + j));
        }
        return sound && holds.ExtractMostSignificantBits() == 15 ? LpStatus.Optimal : LpStatus.Failed;
    }

    /// <summary>Tests one row's activity, and adds its share to the columns' dual equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CheckRow(int variable, int* index, double* entries, int count)
    {
        double rowPrice = priceOf[variable], error = -value[variable], size = 0;
        for (nint k = 0; k < count; k++)
        {
            nint j = index[k];
            double primal = entries[k] * value[j], dual = entries[k] * rowPrice;
            error += primal;
            size += Math.Abs(primal);
            residual[j] += dual;
            magnitude[j] += Math.Abs(dual);
        }
        return Math.Abs(error) <= 10 * valueTolerance + ResidualTolerance * size;
    }
}
