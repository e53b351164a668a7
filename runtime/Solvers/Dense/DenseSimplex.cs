using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Dense;

/// <summary>The dual simplex for small stages, on an explicit tableau. This part builds the tableau and its rows for cuts.</summary>
internal sealed unsafe partial class DenseSimplex : CurveSimplex
{
    /// <summary>The largest tableau. Beyond it, factoring the basis is faster.</summary>
    private const int MaxEntries = 1 << 16;

    /// <summary>The most rows or columns of a tableau. Their indices must fit in <see cref="Simd.IndexBits"/>.</summary>
    private const int MaxDimension = 1024;

    /// <summary>By columns, each <see cref="CurveSimplex.height"/> long.</summary>
    private readonly double* tableau;

    public DenseSimplex()
        : base(MaxDimension, maxBasisPositions: MaxDimension, primalTolerance: 1e-10, minDualTolerance: 0)
    {
        tableau = Allocate<double>(MaxEntries);
        pivotRowNonzeros = Allocate<int>(MaxDimension);
        pivotRow = Allocate<double>(MaxDimension);
        ratio = Allocate<double>(MaxDimension);

        long* mask = Allocate<long>(2 * MaxDimension);
        new Span<long>(mask, 2 * MaxDimension).Fill(-1);
        allButOne = mask + MaxDimension;
        allButOne[0] = 0;
    }

    public static bool Fits(CompactLp lp) => lp.Dimension <= MaxDimension && lp.Width * lp.Height <= MaxEntries;

    /// <summary>Gauss-Jordan elimination with partial pivoting: from the slack basis, each basic column is pivoted in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Refactor()
    {
        if (Invariants.AreChecked)
            Invariants.Assert(Fits(lp), "The stage must fit the dense tableau.");
        LoadSlackTableau();
        for (int j = 0; j < columns; j++)
        {
            nonbasic[j] = j;
            if (position[j] < 0)
                PivotIntoBasis(j);
        }

        for (int j = 0; j < columns; j++)
            position[nonbasic[j]] = j;
        for (int i = 0; i < height; i++)
        {
            // A row that had to stay basic may have sat on its last breakpoint, where no segment starts.
            int variable = basic[i];
            position[variable] = ~i;
            breakpointOf[variable] = Math.Min(breakpointOf[variable], lastBreakpoint[variable] - 1);
        }
        RestoreDualFeasibility();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RestoreDualFeasibility()
    {
        SetBasicsOnSegments();
        for (int j = 0; j < columns; j++)
        {
            double* column = tableau + j * height;
            Vector256<double> sum = default;
            for (int i = 0; i < height; i += Simd.Lanes)
                sum = Vector256.MultiplyAddEstimate(Vector256.Load(column + i), Vector256.Load(basicSlope + i), sum);
            SetNonbasicByDual(j, -Vector256.Sum(sum));
        }
        if (Invariants.AreChecked)
            AssertDualFeasibleBasis();
    }

    /// <summary>With every row basic, the tableau is the matrix with the loaded cuts below it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadSlackTableau()
    {
        int stride = height;
        new Span<double>(tableau, width * stride).Clear();
        double[] entries = Entries;
        for (int i = 0; i < rows; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                tableau[lp.Column[k] * stride + i] = entries[k];
        }
        for (int slot = 0; slot < Slots; slot++)
        {
            double* coefficients = CutRow(slot);
            for (int k = 0; k < CutLength; k++)
                tableau[cutVariable[k] * stride + rows + slot] = coefficients[k];
        }
        for (int i = 0; i < stride; i++)
            basic[i] = columns + i;
    }

    /// <summary>Exchanges a column for the row with its largest entry, among the rows that are still to become nonbasic.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PivotIntoBasis(int column)
    {
        int stride = height;
        double* entries = tableau + column * stride;
        int row = -1;
        double largest = MinPivot;
        for (int i = 0; i < stride; i++)
        {
            if (basic[i] < columns || position[basic[i]] < 0)
                continue;
            double size = Math.Abs(entries[i]);
            if (size > largest)
            {
                row = i;
                largest = size;
            }
        }
        if (row < 0)
            return;

        for (int j = 0; j < columns; j++)
            pivotRow[j] = tableau[j * stride + row];
        UpdateTableau(row, column, sign: 1);
        nonbasic[column] = basic[row];
        basic[row] = column;
    }

    /// <summary>Puts the most violated cut into the tableau. Returns its row, or else NoViolatedCut or NoFreeSlot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AddMostViolatedCut()
    {
        int slot = TakeViolatedCut();
        if (slot < 0)
            return slot;
        int variable = SlotVariable(slot);
        int row = ~position[variable];
        if (Invariants.AreChecked)
            Invariants.AssertIndex(row, height, "A new cut must take the slot of a basic variable.");

        double activity = WriteCutRow(row, CutRow(slot));
        basicValue[row] = activity;
        SetBasicOnSegment(row, variable, breakpointOf[variable]);
        return activity < basicLower[row] ? row : NoViolatedCut;
    }

    /// <summary>Writes a cut in terms of the nonbasic variables into a row of the tableau, and returns its activity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WriteCutRow(int row, double* coefficients)
    {
        nint stride = height;
        nint count = columns;
        double* entries = tableau + row;
        for (nint j = 0; j < count; j++)
            entries[j * stride] = 0;

        double activity = 0;
        for (int k = 0; k < CutLength; k++)
        {
            double coefficient = coefficients[k];
            if (coefficient == 0)
                continue;
            int at = position[cutVariable[k]];
            if (at >= 0)
            {
                activity += coefficient * nonbasicValue[at];
                entries[at * stride] += coefficient;
                continue;
            }

            // A basic variable is replaced by its own row.
            activity += coefficient * basicValue[~at];
            double* source = tableau + ~at;
            for (nint j = 0; j < count; j++)
                entries[j * stride] += coefficient * source[j * stride];
        }
        return activity;
    }
}
