using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// A stage's lazy rows, which share the slots of the cuts.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>Stands for a cut's id in a slot that holds a lazy row.</summary>
    public const int LazyRow = int.MaxValue;

    private LazyRows? lazy;

    /// <summary>How many of the cuts' variables are states.</summary>
    private int carried;

    /// <summary>By slot.</summary>
    private int[]?[] keyOf = [];

    /// <summary>A row that is loaded already has been met as closely as it can be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[]? ViolatedLazyRow()
    {
        int[]? key = lazy!.MostViolated(new ReadOnlySpan<double>(point, states), outcome);
        for (int slot = 0; key is not null && slot < height - rows; slot++)
            key = cutOf[slot] == LazyRow && key.AsSpan().SequenceEqual(keyOf[slot]) ? null : key;
        return key;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetLazyRow(int slot, int[] key)
    {
        double* coefficients = cutRows + slot * (states + 1);
        lazy!.Slopes(key, new Span<double>(coefficients, states));
        double largest = 1e-30;
        for (int k = 0; k < states; k++)
            largest = double.MaxNative(largest, Math.Abs(coefficients[k] *= -stateUnit[k]));
        double scale = cutScale[slot] = 1 / largest;
        for (int k = 0; k < states; k++)
            coefficients[k] *= scale;
        (coefficients[states], cutOf[slot], keyOf[slot]) = (0, LazyRow, key);
        shift[columns + rows + slot] = lazy.Constant(key, outcome) * scale;
        cutTolerance[slot] = 0.5 * lazy.Tolerance * scale;
    }

    private void MoveLazyRows(int nextOutcome)
    {
        for (int slot = 0, v = columns + rows; slot < height - rows; slot++, v++)
        {
            if (cutOf[slot] != LazyRow)
                continue;
            shift[v] = lazy!.Constant(keyOf[slot]!, nextOutcome) * cutScale[slot];
            Reseat(v);
        }
    }
}
