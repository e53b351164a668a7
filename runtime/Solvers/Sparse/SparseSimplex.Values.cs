using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

// The values of all variables. Here basicValue holds those of the nonbasic ones too, in their vacant rows.
internal sealed unsafe partial class SparseSimplex
{
    private readonly BlockColumns byColumn = new();

    /// <summary>By column: its place among the cuts' variables, or -1.</summary>
    private readonly int[] cutIndexOf;

    /// <summary>The cuts' coefficients by variable, then by slot. The slots from <see cref="slotsInUse"/> on are empty.</summary>
    private double[] cutColumns = [];

    private int slotsInUse;

    private int SlotStride => Simd.RoundUp(Slots);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadMatrix()
    {
        matrixStage = lp;
        matrix = Entries;
        byColumn.Load(lp, matrix);
        LoadWeights();

        cutIndexOf.AsSpan(0, columns).Fill(-1);
        for (int k = 0; k < CutLength; k++)
            cutIndexOf[cutVariable[k]] = k;
        int cutEntries = CutLength * SlotStride;
        if (cutColumns.Length < cutEntries)
            cutColumns = new double[cutEntries];
        cutColumns.AsSpan(0, cutEntries).Clear();
    }

    /// <summary>Follows a change of the cut in a slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyCut(int slot)
    {
        double* coefficients = CutRow(slot);
        int stride = SlotStride;
        for (int k = 0; k < CutLength; k++)
            cutColumns[k * stride + slot] = coefficients[k];
        if (cutOf[slot] >= 0)
            slotsInUse = Math.Max(slotsInUse, slot + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeBasicValues()
    {
        for (int j = 0; j < columns; j++)
            factors.AddAtColumn(j, nonbasicValue[j]);
        new Span<double>(basicValue, Variables + Padding).Clear();
        Propagate(basicValue);
        shortlistLength = 0;
    }

    /// <summary>
    /// Adds to every variable's entry the change that follows from the nonbasic changes that the factors have collected.
    /// BTRAN gives the change in the LP's columns, and the matrix and the cuts give the change in the rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(double* values)
    {
        ReadOnlySpan<Entry> changes = factors.SolveTransposed();
        if (Invariants.AreChecked)
            AssertAreColumns(changes);
        byColumn.AddTo(values, changes);
        if (slotsInUse == 0)
            return;

        double* slotValues = values + SlotVariable(0);
        foreach (var (column, change) in changes)
        {
            if (cutIndexOf[column] < 0)
                continue;
            ref double coefficients = ref cutColumns[cutIndexOf[column] * SlotStride];
            for (int slot = 0; slot < slotsInUse; slot += Simd.Lanes)
            {
                Vector256<double> changed =
                    Vector256.Load(slotValues + slot) + change * Vector256.LoadUnsafe(ref coefficients, (nuint)slot);
                changed.Store(slotValues + slot);
            }
        }
    }

    /// <summary>Loads the most violated cut. Returns its variable, or else NoViolatedCut or NoFreeSlot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AddMostViolatedCut()
    {
        int slot = TakeViolatedCut();
        if (slot < 0)
            return slot;
        CopyCut(slot);

        double* coefficients = CutRow(slot);
        double activity = 0;
        for (int k = 0; k < CutLength; k++)
            activity += coefficients[k] * basicValue[cutVariable[k]];
        int variable = SlotVariable(slot);
        basicValue[variable] = activity;
        SetBasicOnSegment(variable, variable, breakpointOf[variable]);
        return activity < basicLower[variable] ? variable : NoViolatedCut;
    }

    private void AssertAreColumns(ReadOnlySpan<Entry> nonzeros)
    {
        foreach (Entry entry in nonzeros)
            Invariants.AssertIndex(entry.Index, columns, "A solve must give entries within the factored matrix.");
    }
}
