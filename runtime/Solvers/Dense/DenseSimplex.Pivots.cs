using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Dense;

// The dual simplex iteration: choose the leaving row, run the ratio test, then update the duals, the values and the tableau.
internal sealed unsafe partial class DenseSimplex
{
    private const double MinPivot = 1e-9;

    // The limit on a solve is a count, not a time, so that the same problem always takes the same path.
    private const int BasePivotLimit = 200;
    private const int PivotsPerRowOrColumn = 20;

    /// <summary>An infeasibility of zero that is tagged with its index is a tiny positive number, but below this.</summary>
    private const double TaggedZero = 1e-300;

    /// <summary>The leaving row of the tableau, signed so that the leaving variable has to fall.</summary>
    private readonly double* pivotRow;

    /// <summary>By column: the dual step at which its reduced cost next becomes zero, tagged with the column's index.</summary>
    private readonly double* ratio;

    /// <summary>The columns that a pivot changes.</summary>
    private readonly int* pivotRowNonzeros;

    /// <summary>Points at the only zero in an array of set bits. Read from an offset, it masks one row of a column.</summary>
    private readonly long* allButOne;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override LpStatus Iterate()
    {
        ComputeBasicValues();
        for (int pivotsLeft = BasePivotLimit + PivotsPerRowOrColumn * (height + width); pivotsLeft > 0; pivotsLeft--)
        {
            int row = ChooseLeavingRow();
            if (row < 0)
                row = AddMostViolatedCut(); // Feasible in the loaded rows, so look among the cuts.
            if (row < 0)
                return row == NoViolatedCut ? LpStatus.Optimal : LpStatus.Failed;

            bool hasStepped = TryDualStep(row);
            if (!hasStepped)
                return LpStatus.Infeasible;
            if (Invariants.AreChecked && ChecksEveryStep)
                AssertStepKeptInvariants();
        }
        return LpStatus.Failed;
    }

    /// <summary>
    /// Multiplies the tableau by the nonbasic values. Even and odd columns have a sum each, so that the additions overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ComputeBasicValues()
    {
        nint stride = height;
        nint count = width;
        double* values = nonbasicValue;
        for (nint i = 0; i < stride; i += Simd.Lanes)
        {
            Vector256<double> even = default;
            Vector256<double> odd = default;
            double* column = tableau + i;
            for (nint j = 0; j < count; j += 2)
            {
                even = Vector256.MultiplyAddEstimate(Vector256.Load(column), Vector256.Create(values[j]), even);
                odd = Vector256.MultiplyAddEstimate(Vector256.Load(column + stride), Vector256.Create(values[j + 1]), odd);
                column += 2 * stride;
            }
            (even + odd).Store(basicValue + i);
        }
    }

    /// <summary>Dantzig's rule: the row with the largest primal infeasibility; -1 if all are feasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ChooseLeavingRow()
    {
        Vector256<double> worst = Vector256.Create(-1.0);
        Vector256<long> indices = Vector256<long>.Indices;
        for (nint i = 0; i < height; i += Simd.Lanes)
        {
            Vector256<double> values = Vector256.Load(basicValue + i);
            Vector256<double> below = Vector256.Load(basicLower + i) - values;
            Vector256<double> above = values - Vector256.Load(basicUpper + i);
            worst = Vector256.MaxNative(worst, Simd.Tag(Vector256.MaxNative(below, above), indices));
            indices += Vector256.Create((long)Simd.Lanes);
        }
        double infeasibility = Simd.Max(worst);
        return infeasibility > TaggedZero ? Simd.IndexOf(infeasibility) : -1;
    }

    /// <summary>One long dual step. Returns false if the dual is unbounded: nothing can bring the row's variable back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryDualStep(int row)
    {
        Pivots++;
        var leaving = new LeavingVariable(this, row);
        double minRatio = ComputeRatios(row, leaving.Sign);
        if (Invariants.AreChecked && ChecksEveryStep)
            AssertIsPivotRow(leaving.Variable, leaving.Sign, new ReadOnlySpan<double>(pivotRow, columns));
        while (true)
        {
            // The leaving variable's own dual is the next to reach a slope.
            if (leaving.Ratio <= minRatio)
            {
                if (leaving.Ratio > CostCurve.Far)
                    return false;
                bool hasPassed = leaving.TryPassSegment(this);
                if (hasPassed)
                    continue;
                UpdateDuals(leaving.Ratio);
                SetBasicOnSegment(row, leaving.Variable, leaving.NextSegment);
                return true;
            }
            if (minRatio > CostCurve.Far)
                return false;

            // A nonbasic variable is next. It enters if its segment is long enough to remove the infeasibility, and flips otherwise.
            int column = Simd.IndexOf(minRatio);
            double alpha = pivotRow[column];
            int segment = SegmentAhead(column, alpha);
            leaving.Infeasibility -= Math.Abs(alpha) * SegmentLength(segment);
            if (leaving.Infeasibility <= 0)
            {
                Pivot(row, column, segment, alpha, leaving);
                return true;
            }
            BoundFlip flip = Flip(column, segment, alpha);
            UpdateBasicValues(column, flip.Change);
            ratio[column] = Simd.Tag(flip.NextRatio + dualTolerance / Math.Abs(alpha), column);
            minRatio = MinRatio();
        }
    }

    /// <summary>
    /// Fills the pivot row and the ratios, and returns the smallest. As in the first pass of Harris's ratio test, each reduced cost gets
    /// the dual tolerance added, which lets the larger pivot win a tie.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ComputeRatios(int row, double sign)
    {
        nint stride = height;
        double* entry = tableau + row;
        Vector256<double> min = Vector256.Create(CostCurve.Huge);
        Vector256<double> tolerance = Vector256.Create(dualTolerance);
        Vector256<long> indices = Vector256<long>.Indices;
        for (nint j = 0; j < width; j += Simd.Lanes)
        {
            Vector256<double> alpha = Vector256.Create(entry[0], entry[stride], entry[2 * stride], entry[3 * stride]) * sign;
            Vector256<double> duals = Vector256.Load(dual + j);
            Vector256<double> costOfFalling = duals - Vector256.Load(slopeLeft + j);
            Vector256<double> costOfRising = Vector256.Load(slopeRight + j) - duals;
            Vector256<double> falls = Vector256.GreaterThan(alpha, Vector256<double>.Zero);
            Vector256<double> reducedCost = Vector256.ConditionalSelect(falls, costOfFalling, costOfRising);

            Vector256<double> size = Vector256.Abs(alpha);
            Vector256<double> step = (Vector256.MaxNative(reducedCost, Vector256<double>.Zero) + tolerance) / size;
            Vector256<double> canPivot = Vector256.GreaterThan(size, Vector256.Create(MinPivot));
            Vector256<double> tagged = Simd.Tag(Vector256.ConditionalSelect(canPivot, step, Vector256.Create(CostCurve.Huge)), indices);

            alpha.Store(pivotRow + j);
            tagged.Store(ratio + j);
            min = Vector256.MinNative(min, tagged);
            entry += Simd.Lanes * stride;
            indices += Vector256.Create((long)Simd.Lanes);
        }
        return Simd.Min(min);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MinRatio()
    {
        Vector256<double> min = Vector256.Load(ratio);
        for (nint j = Simd.Lanes; j < width; j += Simd.Lanes)
            min = Vector256.MinNative(min, Vector256.Load(ratio + j));
        return Simd.Min(min);
    }

    /// <summary>Exchanges the leaving variable for a column's, which becomes basic on a segment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pivot(int row, int column, int segment, double alpha, in LeavingVariable leaving)
    {
        double dualStep = DualRatio(column, segment, alpha);
        double target = breakpoints[leaving.Breakpoint].Point + shift[leaving.Variable];
        double primalStep = leaving.Sign * (target - basicValue[row]) / alpha;
        UpdateDuals(dualStep);
        UpdateBasicValues(column, primalStep);
        UpdateTableau(row, column, leaving.Sign);
        UpdateBasis(row, column, segment, leaving, primalStep, dualStep);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateDuals(double dualStep) => AddMultiple(dual, pivotRow, -dualStep, width);

    /// <summary>Follows a change in the value of a column's nonbasic variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateBasicValues(int column, double change) => AddMultiple(basicValue, tableau + column * height, change, height);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMultiple(double* to, double* from, double factor, nint count)
    {
        Vector256<double> factors = Vector256.Create(factor);
        for (nint i = 0; i < count; i += Simd.Lanes)
            Vector256.MultiplyAddEstimate(Vector256.Load(from + i), factors, Vector256.Load(to + i)).Store(to + i);
    }

    /// <summary>
    /// A Jordan exchange: swaps the roles of a row's and a column's variables. <see cref="pivotRow"/> holds the row times the sign.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateTableau(int row, int column, double sign)
    {
        if (Invariants.AreChecked)
            AssertCanPivot(row, column);
        nint stride = height;
        double* alpha = pivotRow;
        double* pivotColumn = tableau + column * stride;
        double* otherRows = (double*)allButOne - row;
        int* changedColumns = pivotRowNonzeros;
        Vector256<double> inversePivot = Vector256.Create(sign / alpha[column]);
        alpha[column] = 0;
        nint count = ListNonzeros(alpha, columns, changedColumns);

        // With the pivot row masked, one formula serves all rows: there the old entries count as 0, and the pivot column's as 1.
        for (nint i = 0; i < stride; i += Simd.Lanes)
        {
            Vector256<double> isOtherRow = Vector256.Load(otherRows + i);
            Vector256<double> divided = Vector256.Load(pivotColumn + i) * inversePivot;
            Vector256<double> newPivotColumn = Vector256.ConditionalSelect(isOtherRow, divided, inversePivot);
            newPivotColumn.Store(pivotColumn + i);

            Vector256<double> multiplier = newPivotColumn * -sign;
            double* block = tableau + i;
            for (nint k = 0; k < count; k++)
            {
                nint j = changedColumns[k];
                double* entries = block + j * stride;
                Vector256<double> old = Vector256.Load(entries) & isOtherRow;
                Vector256.MultiplyAddEstimate(multiplier, Vector256.Create(alpha[j]), old).Store(entries);
            }
        }
    }

    /// <summary>Lists the indices of the nonzeros without a branch, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint ListNonzeros(double* values, nint length, int* indices)
    {
        nint count = 0;
        for (nint j = 0; j < length; j++)
        {
            indices[count] = (int)j;
            count += Math.Abs(values[j]) > 0 ? 1 : 0;
        }
        return count;
    }

    private void AssertCanPivot(int row, int column)
    {
        Invariants.AssertIndex(row, height, "The pivot row must lie in the tableau.");
        Invariants.AssertIndex(column, columns, "The pivot column must lie in the tableau.");
        Invariants.Assert(Math.Abs(pivotRow[column]) > MinPivot, "A pivot must not be near zero.");
    }
}
