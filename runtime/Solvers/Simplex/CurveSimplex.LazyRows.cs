using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// A stage's lazy rows, which share the slots of the cuts.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>Stands for a cut's id in a slot that holds a lazy row.</summary>
    public const int LazyRow = int.MaxValue;

    private LazyRows? lazy;

    /// <summary>By slot: the key of its lazy row. It means nothing in a slot that holds none.</summary>
    private int[]?[] keyOf = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadLazyRows()
    {
        lazy = lp.Original.Lazy;
        if (lazy is not null && keyOf.Length < Slots)
            keyOf = new int[]?[Slots];
    }

    /// <summary>The key of the most violated lazy row. It is null if that is loaded already, and so met as closely as it can be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[]? FindViolatedLazyRow()
    {
        int[]? key = lazy!.MostViolated(new ReadOnlySpan<double>(cutPoint, futureIndex), outcome);
        if (key is null)
            return null;
        for (int slot = 0; slot < Slots; slot++)
        {
            if (cutOf[slot] == LazyRow && key.AsSpan().SequenceEqual(keyOf[slot]))
                return null;
        }
        return key;
    }

    /// <summary>Stores a lazy row as a row whose largest entry is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetLazyRow(int slot, int[] key)
    {
        double* coefficients = CutRow(slot);
        lazy!.Slopes(key, new Span<double>(coefficients, futureIndex));
        double largest = MinRowNorm;
        for (int k = 0; k < futureIndex; k++)
        {
            coefficients[k] *= -cutVariableUnit[k];
            largest = double.MaxNative(largest, Math.Abs(coefficients[k]));
        }

        double scale = 1 / largest;
        for (int k = 0; k < futureIndex; k++)
            coefficients[k] *= scale;
        coefficients[futureIndex] = 0;
        cutOf[slot] = LazyRow;
        keyOf[slot] = key;
        cutScale[slot] = scale;
        shift[SlotVariable(slot)] = lazy.Constant(key, outcome) * scale;
        cutTolerance[slot] = LoadedToleranceShare * lazy.Tolerance * scale;
    }

    private void UpdateLazyConstants(int nextOutcome)
    {
        for (int slot = 0; slot < Slots; slot++)
        {
            if (cutOf[slot] != LazyRow)
                continue;
            int variable = SlotVariable(slot);
            shift[variable] = lazy!.Constant(keyOf[slot]!, nextOutcome) * cutScale[slot];
            FollowShift(variable);
        }
    }
}
