using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Lp.Sparse;

// Removing the perturbation can leave a few prices slightly on the wrong side of their slopes. Moving those variables to the knots
// that suit them would undo much of the solve; primal steps mend them and keep the values feasible.
internal sealed unsafe partial class SparseSimplex
{
    private const int MostPrimalSteps = 500;

    /// <summary>Takes primal steps at the true prices until none pays. Returns false if some that would are left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Polish()
    {
        ComputePrices();
        for (int steps = 0; steps < MostPrimalSteps; steps++)
        {
            int column = -1;
            double most = 0;
            for (int j = 0; j < columns; j++)
            {
                double gain = double.MaxNative(price[j] - slopeRight[j], slopeLeft[j] - price[j]) - priceTolerance - 1e-13 * Math.Abs(price[j]);
                if (gain > most)
                    (column, most) = (j, gain);
            }
            if (column < 0)
                return true;
            if (!PrimalStep(column))
                return false;
        }
        return false;
    }

    /// <summary>Moves a nonbasic variable along its next segment, to its end or until a basic variable reaches the end of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool PrimalStep(int column)
    {
        int entering = nonbasic[column], rises = price[column] > slopeRight[column] ? 1 : 0, segment = knotOf[entering] + rises - 1;
        double direction = 2 * rises - 1, length = knots[segment + 1].Point - knots[segment].Point;
        AddColumn(entering, -1, columnWork);
        factors.Solve(columnWork);
        int found = Gather(columnWork, height, nonzeros), row = -1;

        // The limits include the tolerance, which lets the larger pivot win a tie.
        double move = length;
        for (int n = 0; n < found; n++)
        {
            int i = nonzeros[n];
            double rate = -direction * columnWork[i], reach = Math.Max(0, rate > 0 ? ceiling[i] - basicValue[i] : basicValue[i] - floor[i]) / Math.Abs(rate);
            if (reach < move && Math.Abs(rate) > SmallestPivot)
                (row, move) = (i, reach);
        }
        if (move > CostCurve.Far)
            return GiveUp();

        Leaving leaving = row < 0 ? default : new Leaving(this, row, up: -direction * columnWork[row] > 0 ? 1 : 0);
        move = row < 0 ? direction * length : (basicValue[row] - knots[leaving.Target].Point - shift[leaving.Variable]) / columnWork[row];
        for (int n = 0; n < found; n++)
            basicValue[nonzeros[n]] -= move * columnWork[nonzeros[n]];
        if (row < 0)
        {
            new Span<double>(columnWork, height).Clear();
            SeatNonbasic(column, entering, segment + rises);
            return true;
        }

        // The old factors' pivot row is the new factors' times the pivot.
        double pivot = columnWork[row], step = (price[column] - knots[segment].Slope) / (-leaving.Sign * pivot);
        factors.Update(row, columnWork, new ReadOnlySpan<int>(nonzeros, found));
        new Span<double>(columnWork, height).Clear();
        MovePrices(ComputeRatios(row, leaving.Sign * pivot), step);
        Swap(row, column, segment, leaving, move, step);
        if (factors.IsStale)
            Refresh();
        return true;
    }
}
