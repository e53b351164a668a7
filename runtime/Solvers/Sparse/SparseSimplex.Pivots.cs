using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

// The iteration. Where water is plentiful most prices are zero, and ties would make it stall or cycle,
// so prices are perturbed while it runs and computed afresh at its end.
internal sealed unsafe partial class SparseSimplex
{
    private const double SmallestPivot = 1e-8;

    /// <summary>About how much perturbing changes a variable's cost over its reach. A larger one costs more to remove than it saves.</summary>
    private const double Perturbation = 3e-10;

    /// <summary>Steps wear the perturbation away, so it is renewed after this many.</summary>
    private const int StepsPerPerturbation = 1000;

    /// <summary>Added to each ratio's numerator, so that the larger pivot wins a tie.</summary>
    private const double TieTolerance = 1e-13;

    // By candidate to enter: its column, its entry in the signed pivot row, and the dual step at which it next reaches a slope.
    private readonly int* candidates;
    private readonly double* alpha, ratio;

    /// <summary>Ends a solve between two pivots. The simplex is of no use afterwards.</summary>
    public CancellationToken Cancel { get; init; }

    protected override LpStatus Iterate()
    {
        ComputeBasicValues();

        // A count, not a time, so that the same problem always takes the same path.
        int allowed = 1000 + 5 * (height + width);
        for (int round = 0; round < 6; round++)
        {
            int steps = 0;
            for (int variable; (variable = MostViolated()) >= 0 || (variable = LoadViolatedCut()) != NoViolatedCut; steps++)
            {
                if (variable == NoFreeSlot || --allowed < 0)
                    return LpStatus.Failed;
                Cancel.ThrowIfCancellationRequested();
                if (steps % StepsPerPerturbation == 0)
                    Perturb();
                if (!Step(variable))
                    return LpStatus.Infeasible;
            }
            if (steps == 0)
                return LpStatus.Optimal;
            if (!Polish())
                Refactor();
            ComputeBasicValues();
        }
        return LpStatus.Failed;
    }

    /// <summary>Moves each nonbasic price a little way into its interval, as a slight change of the variable's cost would.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Perturb()
    {
        for (int j = 0; j < columns; j++)
        {
            double random = 1 + ((uint)nonbasic[j] * 2654435769u >> 8) * (1.0 / (1 << 24));
            double margin = double.MinNative(Perturbation * random * weight[nonbasic[j]], (slopeRight[j] - slopeLeft[j]) / 2);
            price[j] = double.MaxNative(slopeLeft[j] + margin, double.MinNative(slopeRight[j] - margin, price[j]));
        }
    }

    /// <summary>Returns false if nothing can bring the variable back. The factors must then be made afresh.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(int variable)
    {
        var leaving = new Leaving(this, variable);
        int count = ComputeRatios(variable, leaving.Sign);
        bool flipped = false;
        for (int k = Nearest(count); ;)
        {
            if (leaving.Room <= ratio[k])
            {
                if (leaving.Room > CostCurve.Far)
                    return false;
                if (leaving.PassKnot(this))
                    continue;
                MovePrices(count, leaving.Room);
                if (flipped)
                    Propagate(basicValue);
                SeatBasic(variable, variable, leaving.NextSegment);
                return true;
            }
            if (ratio[k] > CostCurve.Far)
                return false;

            int column = candidates[k];
            if (!TryFlip(column, alpha[k], ref leaving, out int segment, out double change, out double next))
            {
                Pivot(k, count, segment, leaving, Math.Max(0, (price[column] - knots[segment].Slope) / alpha[k]));
                return true;
            }
            factors.AddAtColumn(column, change);
            (flipped, ratio[k]) = (true, next + TieTolerance / Math.Abs(alpha[k]));
            k = Nearest(count);
        }
    }

    /// <summary>Lists the nonzeros of a variable's row of the tableau with their ratios, and returns their number. After them comes an endless ratio.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ComputeRatios(int variable, double sign)
    {
        AddNormal(variable, 1);
        ReadOnlySpan<Entry> row = factors.Solve();

        // No branches, since none could be predicted.
        nint toRight = (nint)(slopeRight - slopeLeft);
        for (int k = 0; k < row.Length; k++)
        {
            nint j = candidates[k] = row[k].Index;
            double own = alpha[k] = sign * row[k].Value;
            ratio[k] = price[j] - slopeLeft[j + (toRight & (nint)(BitConverter.DoubleToInt64Bits(own) >> 63))];
        }
        for (int k = 0; k < row.Length; k += 4)
        {
            Vector256<double> own = Vector256.Load(alpha + k), size = Vector256.Abs(own), room = Vector256.Load(ratio + k) ^ (own & Vector256.Create(-0.0));
            Vector256<double> step = (Vector256.MaxNative(room, Vector256<double>.Zero) + Vector256.Create(TieTolerance)) / size;
            Vector256.ConditionalSelect(Vector256.GreaterThan(size, Vector256.Create(SmallestPivot)), step, Vector256.Create(CostCurve.Huge)).Store(ratio + k);
        }
        Vector256.Create(CostCurve.Huge).Store(ratio + row.Length);
        return row.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Nearest(int count)
    {
        Vector256<double> least = Vector256.Load(ratio);
        for (int k = 4; k < count; k += 4)
            least = Vector256.MinNative(least, Vector256.Load(ratio + k));
        return Math.Max(0, new ReadOnlySpan<long>(ratio, count + 1).IndexOf(BitConverter.DoubleToInt64Bits(Simd.Min(least))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MovePrices(int count, double step)
    {
        Pivots++;
        for (int k = 0; k < count; k++)
            price[candidates[k]] -= step * alpha[k];
    }

    /// <summary>Exchanges the leaving variable for a candidate. The values move once, for this and for the flips before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int k, int count, int segment, in Leaving leaving, double step)
    {
        int column = candidates[k], entering = nonbasic[column];
        if (!factors.TryReplace(column, leaving.Sign * alpha[k]))
        {
            Restart();
            return;
        }
        MovePrices(count, step);
        Swap(entering, column, segment, leaving, basicValue[entering] - nonbasicValue[column], step);
        Vacate(leaving.Variable);
        factors.AddAtColumn(column, nonbasicValue[column] - basicValue[leaving.Variable]);
        Propagate(basicValue);
        if (factors.IsStale)
            Refresh();
    }
}
