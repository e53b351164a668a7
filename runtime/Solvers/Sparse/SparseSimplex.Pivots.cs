using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

// The dual simplex iteration. Where water is plentiful most reduced costs are zero, and that degeneracy would make it stall or cycle.
// So the duals are perturbed while it runs, and computed afresh at its end.
internal sealed unsafe partial class SparseSimplex
{
    private const double MinPivot = 1e-8;

    // The limit on a solve is a count, not a time, so that the same problem always takes the same path.
    private const int BasePivotLimit = 1000;
    private const int PivotsPerRowOrColumn = 5;

    /// <summary>Removing the perturbation can make values infeasible again, which takes another round of dual steps.</summary>
    private const int MaxCleanupRounds = 6;

    /// <summary>
    /// About how much perturbing changes a variable's cost over its reach. A larger one costs more to remove than it saves.
    /// </summary>
    private const double Perturbation = 3e-10;

    /// <summary>Steps wear the perturbation away, so it is renewed after this many.</summary>
    private const int StepsPerPerturbation = 1000;

    /// <summary>Added to each reduced cost in the ratio test, so that the larger pivot wins a tie.</summary>
    private const double TieTolerance = 1e-13;

    // By candidate to enter: its column, its entry in the signed pivot row, and the dual step at which its reduced cost next becomes zero.
    private readonly int* candidates;
    private readonly double* alpha;
    private readonly double* ratio;

    /// <summary>Ends a solve between two pivots. The simplex is of no use afterwards.</summary>
    public CancellationToken Cancel { get; init; }

    protected override LpStatus Iterate()
    {
        ComputeBasicValues();
        int pivotsLeft = BasePivotLimit + PivotsPerRowOrColumn * (height + width);
        for (int round = 0; round < MaxCleanupRounds; round++)
        {
            LpStatus status = TakeDualSteps(pivotsLeft, out int steps);
            if (status != LpStatus.Optimal || steps == 0)
                return status;
            pivotsLeft -= steps;

            bool isDualFeasible = TryRemovePerturbation();
            if (!isDualFeasible)
                Refactor();
            ComputeBasicValues();
        }
        return LpStatus.Failed;
    }

    /// <summary>Steps until the values are feasible, which is optimal for the perturbed costs.</summary>
    private LpStatus TakeDualSteps(int maxSteps, out int steps)
    {
        for (steps = 0; ; steps++)
        {
            int leaving = ChooseLeavingVariable();
            if (leaving < 0)
                leaving = AddMostViolatedCut(); // Feasible in the loaded rows, so look among the cuts.
            if (leaving == NoViolatedCut)
                return LpStatus.Optimal;
            if (leaving == NoFreeSlot || steps == maxSteps)
                return LpStatus.Failed;

            Cancel.ThrowIfCancellationRequested();
            if (steps % StepsPerPerturbation == 0)
                Perturb();
            bool hasStepped = TryDualStep(leaving);
            if (!hasStepped)
                return LpStatus.Infeasible;
            if (Invariants.AreChecked && ChecksEveryStep)
                AssertStepKeptInvariants();
        }
    }

    /// <summary>Cost perturbation: moves each nonbasic dual a little way into its interval, as a slight change of its cost would.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Perturb()
    {
        for (int j = 0; j < columns; j++)
        {
            int variable = nonbasic[j];
            double halfInterval = (slopeRight[j] - slopeLeft[j]) / 2;
            double margin = double.MinNative(Perturbation * (1 + HashToFraction(variable)) * weight[variable], halfInterval);
            dual[j] = double.MaxNative(slopeLeft[j] + margin, double.MinNative(slopeRight[j] - margin, dual[j]));
        }
    }

    /// <summary>A number in [0, 1) that looks random but depends on the variable alone, by Fibonacci hashing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double HashToFraction(int variable)
    {
        const uint GoldenRatio = 2654435769;
        const int FractionBits = 24;
        uint hash = (uint)variable * GoldenRatio;
        return (hash >> (32 - FractionBits)) * (1.0 / (1 << FractionBits));
    }

    /// <summary>
    /// One long dual step. Returns false if the dual is unbounded: nothing can bring the variable back. The factors
    /// must then be made afresh.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryDualStep(int variable)
    {
        var leaving = new LeavingVariable(this, variable);
        int count = ComputeRatios(variable, leaving.Sign);
        int next = CandidateWithMinRatio(count);
        bool hasFlipped = false;
        while (true)
        {
            // The leaving variable's own dual is the next to reach a slope.
            if (leaving.Ratio <= ratio[next])
            {
                if (leaving.Ratio > CostCurve.Far)
                    return false;
                bool hasPassed = leaving.TryPassSegment(this);
                if (hasPassed)
                    continue;
                UpdateDuals(count, leaving.Ratio);
                if (hasFlipped)
                    Propagate(basicValue);
                SetBasicOnSegment(variable, variable, leaving.NextSegment);
                return true;
            }
            if (ratio[next] > CostCurve.Far)
                return false;

            // A nonbasic variable is next. It enters if its segment is long enough to remove the infeasibility, and flips otherwise.
            if (Invariants.AreChecked)
                Invariants.AssertIndex(next, count, "The ratio test must choose one of its candidates.");
            int column = candidates[next];
            double entry = alpha[next];
            int segment = SegmentAhead(column, entry);
            leaving.Infeasibility -= Math.Abs(entry) * SegmentLength(segment);
            if (leaving.Infeasibility <= 0)
            {
                double dualStep = Math.Max(0, DualRatio(column, segment, entry));
                Pivot(next, count, segment, leaving, dualStep);
                return true;
            }

            // The flips are only collected here. One BTRAN at the end of the step moves the values for them all.
            BoundFlip flip = Flip(column, segment, entry);
            factors.AddAtColumn(column, flip.Change);
            hasFlipped = true;
            ratio[next] = flip.NextRatio + TieTolerance / Math.Abs(entry);
            next = CandidateWithMinRatio(count);
        }
    }

    /// <summary>
    /// Finds a basic variable's row of the tableau by FTRAN, lists its nonzeros as candidates with their ratios, and returns their number.
    /// After them comes an endless ratio.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ComputeRatios(int variable, double sign)
    {
        AddNormal(variable, 1);
        ReadOnlySpan<Entry> pivotRow = factors.Solve();
        if (Invariants.AreChecked)
            AssertPivotRow(variable, pivotRow);

        // Gather each dual less the slope ahead: the left one if alpha is positive, and else the right. No branch on that could be
        // predicted, so the sign bit masks the distance between the two arrays.
        nint leftToRight = (nint)(slopeRight - slopeLeft);
        for (int k = 0; k < pivotRow.Length; k++)
        {
            int column = pivotRow[k].Index;
            double entry = sign * pivotRow[k].Value;
            nint risesMask = (nint)(BitConverter.DoubleToInt64Bits(entry) >> 63);
            candidates[k] = column;
            alpha[k] = entry;
            ratio[k] = dual[column] - slopeLeft[column + (leftToRight & risesMask)];
        }

        for (int k = 0; k < pivotRow.Length; k += Simd.Lanes)
        {
            Vector256<double> entries = Vector256.Load(alpha + k);
            Vector256<double> size = Vector256.Abs(entries);
            Vector256<double> signBits = entries & Vector256.Create(-0.0);
            Vector256<double> reducedCost = Vector256.Load(ratio + k) ^ signBits;
            Vector256<double> step = (Vector256.MaxNative(reducedCost, Vector256<double>.Zero) + Vector256.Create(TieTolerance)) / size;
            Vector256<double> canPivot = Vector256.GreaterThan(size, Vector256.Create(MinPivot));
            Vector256.ConditionalSelect(canPivot, step, Vector256.Create(CostCurve.Huge)).Store(ratio + k);
        }
        Vector256.Create(CostCurve.Huge).Store(ratio + pivotRow.Length);
        return pivotRow.Length;
    }

    /// <summary>The first candidate with the smallest ratio. It is the endless one after them if there is none better.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CandidateWithMinRatio(int count)
    {
        Vector256<double> min = Vector256.Load(ratio);
        for (int k = Simd.Lanes; k < count; k += Simd.Lanes)
            min = Vector256.MinNative(min, Vector256.Load(ratio + k));

        // The search for the same bits is vectorised.
        long minBits = BitConverter.DoubleToInt64Bits(Simd.Min(min));
        int found = new ReadOnlySpan<long>(ratio, count + 1).IndexOf(minBits);
        return Math.Max(0, found);
    }

    /// <summary>Moves the candidates' duals by a step, which counts as a pivot whether or not the basis changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateDuals(int count, double dualStep)
    {
        Pivots++;
        for (int k = 0; k < count; k++)
            dual[candidates[k]] -= dualStep * alpha[k];
    }

    /// <summary>Exchanges the leaving variable for a candidate. The values move once, for this and for the flips before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int candidate, int count, int segment, in LeavingVariable leaving, double dualStep)
    {
        int column = candidates[candidate];
        int entering = nonbasic[column];
        bool isReplaced = factors.TryReplace(column, leaving.Sign * alpha[candidate]);
        if (!isReplaced)
        {
            Rebuild();
            return;
        }
        UpdateDuals(count, dualStep);

        // The entering variable keeps the value that it had before any flips, since the BTRAN below moves it with the rest.
        double keptOffset = basicValue[entering] - nonbasicValue[column];
        UpdateBasis(row: entering, column, segment, leaving, keptOffset, dualStep);
        Vacate(leaving.Variable);
        factors.AddAtColumn(column, nonbasicValue[column] - basicValue[leaving.Variable]);
        Propagate(basicValue);
        if (factors.IsStale)
            RefreshFactors();
    }

    private void AssertPivotRow(int variable, ReadOnlySpan<Entry> nonzeros)
    {
        AssertAreColumns(nonzeros);
        if (!ChecksEveryStep)
            return;
        var pivotRow = new double[columns];
        foreach (var (column, value) in nonzeros)
            pivotRow[column] = value;
        AssertIsPivotRow(variable, sign: 1, pivotRow);
    }
}
