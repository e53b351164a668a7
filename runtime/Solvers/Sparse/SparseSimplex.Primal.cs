using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

// Removing the perturbation can leave a few prices slightly on the wrong side of their slopes. Moving those variables to the knots
// that suit them would undo much of the solve; primal steps mend them and keep the values feasible.
internal sealed unsafe partial class SparseSimplex
{
    private const int MostPrimalSteps = 500;

    /// <summary>By variable: how fast it moves in a primal step.</summary>
    private readonly double* rate;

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
        new Span<double>(rate, Seats + 8).Clear();
        factors.AddAtColumn(column, 2 * rises - 1);
        Propagate(rate);

        // The limits include the tolerance, which lets the larger pivot win a tie.
        var (blocking, move) = (-1, knots[segment + 1].Point - knots[segment].Point);
        for (int first = 0, seats = Seats; first < seats; first += 4)
        {
            if (!Vector256.GreaterThanAny(Vector256.Abs(Vector256.Load(rate + first)), Vector256.Create(SmallestPivot)))
                continue;
            for (int v = first; v < first + 4; v++)
            {
                double size = Math.Abs(rate[v]), room = Math.Max(0, rate[v] > 0 ? ceiling[v] - basicValue[v] : basicValue[v] - floor[v]);
                if (room < move * size && size > SmallestPivot && basic[v] >= 0)
                    (blocking, move) = (v, room / size);
            }
        }
        if (move > CostCurve.Far)
            return false;
        if (blocking < 0)
        {
            SeatNonbasic(column, entering, segment + rises);
            factors.AddAtColumn(column, nonbasicValue[column] - basicValue[entering]);
            Propagate(basicValue);
            return true;
        }

        var leaving = new Leaving(this, blocking, up: rate[blocking] > 0 ? 1 : 0);
        int count = ComputeRatios(blocking, leaving.Sign), k = new ReadOnlySpan<int>(candidates, count).IndexOf(column);
        if (k >= 0)
            Pivot(k, count, segment, leaving, (price[column] - knots[segment].Slope) / alpha[k]);
        return k >= 0;
    }
}
