using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// Lazy cuts. A violated cut takes the slot of the slackest one, whose row is basic and so can simply be overwritten.
internal abstract unsafe partial class CurveSimplex
{
    protected const int NoViolatedCut = -1, NoFreeSlot = -2;

    /// <summary>By slot: the cut's id, or -1.</summary>
    protected readonly int* cutOf;

    /// <summary>The variables of the states, those of the lazy rows, and last that of the future cost.</summary>
    protected readonly int* stateVariable;

    /// <summary>By slot: the scaled coefficients of those variables.</summary>
    protected double* cutRows;

    /// <summary>By slot: the scaled violation that is let pass.</summary>
    private readonly double* cutTolerance;

    /// <summary>By slot: the factor by which its row is scaled.</summary>
    private readonly double* cutScale;

    private readonly double* stateUnit, point;
    private int cutCapacity;

    /// <summary>What the slots hold in the latest answer.</summary>
    public HeldRow[] ReadHeldRows()
    {
        List<HeldRow> held = [];
        for (int slot = 0; slot < height - rows; slot++)
        {
            if (cutOf[slot] < 0)
                continue;
            double dual = -priceOf[columns + rows + slot] * cutScale[slot] * lp.CostUnit;
            held.Add(new HeldRow(cutOf[slot], cutOf[slot] == LazyRow ? keyOf[slot] : null, dual));
        }
        return [.. held];
    }

    /// <summary>Puts the most violated cut into a slot, and returns the slot. Its row of the tableau is for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int TakeViolatedCut()
    {
        int count = states + 1;
        for (int k = 0; k < count; k++)
        {
            int at = place[stateVariable[k]];
            point[k] = (at < 0 ? basicValue[~at] : nonbasicValue[at]) * stateUnit[k];
        }
        var loaded = new ReadOnlySpan<int>(cutOf, height - rows);
        int id = given.Length == 0 ? future.MostViolated(new ReadOnlySpan<double>(point, carried), point[states], loaded)
            : future.MostViolated(given, givenHeights, lp.Decided, new ReadOnlySpan<double>(point, carried), point[states], loaded);
        int[]? key = id < 0 && lazy is not null ? ViolatedLazyRow() : null;
        if (id < 0 && key is null)
            return NoViolatedCut;

        int slot = -1, first = columns + rows;
        double slackest = double.NegativeInfinity;
        for (int s = 0; s < height - rows; s++)
        {
            int at = place[first + s];
            double slack = at >= 0 ? double.NegativeInfinity : basicValue[~at] - shift[first + s];
            if (slack > slackest)
                (slot, slackest) = (s, slack);
        }
        if (slot < 0)
            return NoFreeSlot;

        if (key is null)
            SetCut(slot, id);
        else
            SetLazyRow(slot, key);
        return slot;
    }

    /// <summary>Stores a cut as a row with largest entry 1. An empty slot is a row of zeros that is always slack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetCut(int slot, int id)
    {
        double* coefficients = cutRows + slot * (states + 1);
        cutOf[slot] = id;
        if (id < 0)
        {
            new Span<double>(coefficients, states + 1).Clear();
            shift[columns + rows + slot] = -CostCurve.Far;
            cutTolerance[slot] = 0;
            return;
        }

        Cut cut = future[id];
        double[] slopes = cut.Slopes;
        double largest = double.MaxNative(coefficients[states] = cut.IsFeasibility ? 0 : stateUnit[states], 1e-30);
        int[] decided = lp.Decided;
        for (int k = 0; k < decided.Length; k++)
            largest = double.MaxNative(largest, Math.Abs(coefficients[k] = -slopes[decided[k]] * stateUnit[k]));
        for (int k = decided.Length; k < states; k++)
            coefficients[k] = 0;
        double scale = cutScale[slot] = 1 / largest;
        for (int k = 0; k <= states; k++)
            coefficients[k] *= scale;
        shift[columns + rows + slot] = (given.Length == 0 ? cut.Constant : cut.At(given)) * scale;
        cutTolerance[slot] = 0.5 * cut.Tolerance(0) * scale;
    }
}
