using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// Row generation for cuts. The tableau has a few rows to spare, called slots. A violated cut takes the slot of the slackest loaded cut,
// whose variable is basic, so that its row can be overwritten without a pivot.
internal abstract unsafe partial class CurveSimplex
{
    // What TakeViolatedCut returns in place of a slot.
    protected const int NoViolatedCut = -1;
    protected const int NoFreeSlot = -2;

    /// <summary>Stands for a cut's id in an empty slot.</summary>
    protected const int NoCut = -1;

    /// <summary>Keeps the scale of a row of zeros finite.</summary>
    private const double MinRowNorm = 1e-30;

    /// <summary>A loaded row is met to this share of the tolerance by which it was found violated, so that it is not found again.</summary>
    private const double LoadedToleranceShare = 0.5;

    /// <summary>By slot: the cut's id, <see cref="NoCut"/> or <see cref="LazyRow"/>.</summary>
    protected readonly int* cutOf;

    /// <summary>The variables that a slot's row refers to. See <see cref="CompactLp.CutVariables"/>.</summary>
    protected readonly int* cutVariable;

    /// <summary>The place of the future cost in <see cref="cutVariable"/>, which is the last.</summary>
    private int futureIndex;

    /// <summary>How many of those variables, from the first on, are states.</summary>
    private int decidedStates;

    // For each of those variables: the original value of one scaled unit, and its unscaled value when cuts were last sought.
    private readonly double* cutVariableUnit;
    private readonly double* cutPoint;

    /// <summary>By slot: the scaled violation that is let pass.</summary>
    private readonly double* cutTolerance;

    /// <summary>By slot: the factor by which its row is scaled.</summary>
    private readonly double* cutScale;

    /// <summary>The slots' scaled coefficients, row after row.</summary>
    private double* cutRows;

    private int cutRowsCapacity;

    protected int Slots => height - rows;

    /// <summary>How many coefficients a slot's row has.</summary>
    protected int CutLength => futureIndex + 1;

    /// <summary>What the slots hold in the latest answer.</summary>
    public HeldRow[] ReadHeldRows()
    {
        List<HeldRow> held = [];
        for (int slot = 0; slot < Slots; slot++)
        {
            if (cutOf[slot] < 0)
                continue;
            double unscaledDual = -answerDual[SlotVariable(slot)] * cutScale[slot] * lp.CostUnit;
            int[]? key = cutOf[slot] == LazyRow ? keyOf[slot] : null;
            held.Add(new HeldRow(cutOf[slot], key, unscaledDual));
        }
        return [.. held];
    }

    /// <summary>The variable that stands for the activity of a slot's row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int SlotVariable(int slot) => columns + rows + slot;

    /// <summary>A slot's coefficients, one for each <see cref="cutVariable"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected double* CutRow(int slot)
    {
        if (Invariants.AreChecked)
            Invariants.AssertIndex(slot, Slots, "A cut's slot must be one of the stage's.");
        return cutRows + slot * CutLength;
    }

    /// <summary>
    /// Puts the most violated cut or, failing that, lazy row into a slot, and returns the slot. The caller fills its row of the tableau.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int TakeViolatedCut()
    {
        int length = CutLength;
        for (int k = 0; k < length; k++)
            cutPoint[k] = ValueOf(cutVariable[k]) * cutVariableUnit[k];
        int id = FindViolatedCut();
        int[]? key = id < 0 && lazy is not null ? FindViolatedLazyRow() : null;
        if (id < 0 && key is null)
            return NoViolatedCut;

        int slot = SlackestSlot();
        if (slot == NoFreeSlot)
            return NoFreeSlot;
        if (key is null)
            SetCut(slot, id);
        else
            SetLazyRow(slot, key);
        return slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindViolatedCut()
    {
        var loaded = new ReadOnlySpan<int>(cutOf, Slots);
        var decided = new ReadOnlySpan<double>(cutPoint, decidedStates);
        double futureValue = cutPoint[futureIndex];
        return HasGivenStates
            ? future.MostViolated(givenState, givenHeights, lp.Decided, decided, futureValue, loaded)
            : future.MostViolated(decided, futureValue, loaded);
    }

    /// <summary>The slot with the most slack among those whose variable is basic.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlackestSlot()
    {
        int slackest = NoFreeSlot;
        double maxSlack = double.NegativeInfinity;
        int first = SlotVariable(0);
        for (int slot = 0; slot < Slots; slot++)
        {
            int at = position[first + slot];
            double slack = at >= 0 ? double.NegativeInfinity : basicValue[~at] - shift[first + slot];
            if (slack > maxSlack)
            {
                slackest = slot;
                maxSlack = slack;
            }
        }
        return slackest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadCutVariables()
    {
        futureIndex = lp.CutVariables.Length - 1;
        decidedStates = lp.Decided.Length;
        for (int k = 0; k < CutLength; k++)
        {
            cutVariable[k] = lp.CutVariables[k];
            cutVariableUnit[k] = lp.Unit[cutVariable[k]];
        }

        int entries = Slots * CutLength;
        if (entries > cutRowsCapacity)
        {
            cutRowsCapacity = 2 * entries;
            cutRows = Allocate<double>(cutRowsCapacity);
        }
    }

    /// <summary>Stores a cut as a row whose largest entry is 1. An empty slot is a row of zeros that is always slack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetCut(int slot, int id)
    {
        double* coefficients = CutRow(slot);
        cutOf[slot] = id;
        if (id < 0)
        {
            new Span<double>(coefficients, CutLength).Clear();
            shift[SlotVariable(slot)] = -CostCurve.Far;
            cutTolerance[slot] = 0;
            return;
        }

        Cut cut = future[id];
        double[] slopes = cut.Slopes;
        int[] decided = lp.Decided;
        double futureCoefficient = cut.IsFeasibility ? 0 : cutVariableUnit[futureIndex];
        double largest = double.MaxNative(futureCoefficient, MinRowNorm);
        for (int k = 0; k < decided.Length; k++)
        {
            double coefficient = -slopes[decided[k]] * cutVariableUnit[k];
            coefficients[k] = coefficient;
            largest = double.MaxNative(largest, Math.Abs(coefficient));
        }
        for (int k = decided.Length; k < futureIndex; k++)
            coefficients[k] = 0;
        coefficients[futureIndex] = futureCoefficient;

        double scale = 1 / largest;
        for (int k = 0; k < CutLength; k++)
            coefficients[k] *= scale;
        double constant = HasGivenStates ? cut.At(givenState) : cut.Constant;
        cutScale[slot] = scale;
        shift[SlotVariable(slot)] = constant * scale;
        cutTolerance[slot] = LoadedToleranceShare * cut.Tolerance(0) * scale;
    }
}
