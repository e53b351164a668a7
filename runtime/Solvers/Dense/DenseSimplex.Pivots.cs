using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Dense;

// The dual simplex iteration.
internal sealed unsafe partial class DenseSimplex
{
    private const double SmallestPivot = 1e-9;

    /// <summary>The leaving row of the tableau, signed so that the leaving variable has to fall.</summary>
    private readonly double* pivotRow;

    /// <summary>For each column, the dual step at which it next reaches a slope of its curve.</summary>
    private readonly double* ratio;

    private readonly int* touched;

    /// <summary>Points at the only zero in an array of set bits: read from an offset, it masks one row of a column.</summary>
    private readonly long* allButOne;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override LpStatus Iterate()
    {
        ComputeBasicValues();

        // A count, not a time, so that the same problem always takes the same path.
        for (int steps = 200 + 20 * (height + width); steps > 0; steps--)
        {
            int row = MostViolatedRow();
            if (row < 0 && (row = LoadViolatedCut()) < 0)
                return row == NoViolatedCut ? LpStatus.Optimal : LpStatus.Failed;
            if (!Step(row))
                return LpStatus.Infeasible;
        }
        return LpStatus.Failed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ComputeBasicValues()
    {
        nint h = height, w = width;
        double* x = nonbasicValue;
        for (nint i = 0; i < h; i += 4)
        {
            Vector256<double> even = default, odd = default;
            double* column = tableau + i;
            for (nint j = 0; j < w; j += 2, column += 2 * h)
            {
                even = Vector256.MultiplyAddEstimate(Vector256.Load(column), Vector256.Create(x[j]), even);
                odd = Vector256.MultiplyAddEstimate(Vector256.Load(column + h), Vector256.Create(x[j + 1]), odd);
            }
            (even + odd).Store(basicValue + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int MostViolatedRow()
    {
        Vector256<double> worst = Vector256.Create(-1.0);
        Vector256<long> index = Vector256<long>.Indices;
        for (nint i = 0; i < height; i += 4, index += Vector256.Create(4L))
        {
            Vector256<double> x = Vector256.Load(basicValue + i);
            worst = Vector256.MaxNative(worst, Simd.Tag(Vector256.MaxNative(Vector256.Load(floor + i) - x, x - Vector256.Load(ceiling + i)), index));
        }
        double key = Simd.Max(worst);
        return key > 1e-300 ? Simd.IndexOf(key) : -1;
    }

    /// <summary>Returns false if nothing can bring the row's variable back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(int row)
    {
        Pivots++;
        var leaving = new Leaving(this, row);
        for (double nearest = ComputeRatios(row, leaving.Sign); ;)
        {
            if (leaving.Room <= nearest)
            {
                if (leaving.Room > CostCurve.Far)
                    return false;
                if (leaving.PassKnot(this))
                    continue;
                MovePrices(leaving.Room);
                SeatBasic(row, leaving.Variable, leaving.NextSegment);
                return true;
            }
            if (nearest > CostCurve.Far)
                return false;

            int column = Simd.IndexOf(nearest);
            double alpha = pivotRow[column];
            if (TryFlip(column, alpha, ref leaving, out int segment, out double change, out double next))
            {
                MoveBasics(column, change);
                ratio[column] = Simd.Tag(next + priceTolerance / Math.Abs(alpha), column);
                nearest = SmallestRatio();
                continue;
            }

            double step = (price[column] - knots[segment].Slope) / alpha;
            double move = leaving.Sign * (knots[leaving.Target].Point + shift[leaving.Variable] - basicValue[row]) / alpha;
            MovePrices(step);
            MoveBasics(column, move);
            Exchange(row, column, leaving.Sign);
            Swap(row, column, segment, leaving, move, step);
            return true;
        }
    }

    /// <summary>Fills the pivot row and the ratios, and returns the smallest. The tolerance in each ratio lets the larger pivot win a tie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ComputeRatios(int row, double sign)
    {
        nint h = height;
        double* entry = tableau + row;
        Vector256<double> least = Vector256.Create(CostCurve.Huge), tolerance = Vector256.Create(priceTolerance);
        Vector256<long> index = Vector256<long>.Indices;
        for (nint j = 0; j < width; j += 4, entry += 4 * h, index += Vector256.Create(4L))
        {
            Vector256<double> alpha = Vector256.Create(entry[0], entry[h], entry[2 * h], entry[3 * h]) * sign, y = Vector256.Load(price + j);
            Vector256<double> size = Vector256.Abs(alpha);
            Vector256<double> room = Vector256.ConditionalSelect(
                Vector256.GreaterThan(alpha, Vector256<double>.Zero), y - Vector256.Load(slopeLeft + j), Vector256.Load(slopeRight + j) - y);
            Vector256<double> key = Simd.Tag(
                Vector256.ConditionalSelect(
                    Vector256.GreaterThan(size, Vector256.Create(SmallestPivot)),
                    (Vector256.MaxNative(room, Vector256<double>.Zero) + tolerance) / size,
                    Vector256.Create(CostCurve.Huge)),
                index);
            alpha.Store(pivotRow + j);
            key.Store(ratio + j);
            least = Vector256.MinNative(least, key);
        }
        return Simd.Min(least);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SmallestRatio()
    {
        Vector256<double> least = Vector256.Load(ratio);
        for (nint j = 4; j < width; j += 4)
            least = Vector256.MinNative(least, Vector256.Load(ratio + j));
        return Simd.Min(least);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MovePrices(double step) => AddMultiple(price, pivotRow, -step, width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveBasics(int column, double move) => AddMultiple(basicValue, tableau + column * height, move, height);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMultiple(double* to, double* from, double factor, nint count)
    {
        Vector256<double> f = Vector256.Create(factor);
        for (nint i = 0; i < count; i += 4)
            Vector256.MultiplyAddEstimate(Vector256.Load(from + i), f, Vector256.Load(to + i)).Store(to + i);
    }

    /// <summary>Swaps the roles of a row's and a column's variables in the tableau. <see cref="pivotRow"/> holds the row times the sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Exchange(int row, int column, double sign)
    {
        nint h = height, count = 0;
        double* alpha = pivotRow, pivot = tableau + column * h, others = (double*)allButOne - row;
        int* list = touched;
        Vector256<double> inverse = Vector256.Create(sign / alpha[column]);
        alpha[column] = 0;
        for (nint j = 0, n = columns; j < n; j++)
        {
            list[count] = (int)j;
            count += Math.Abs(alpha[j]) > 0 ? 1 : 0;
        }
        for (nint i = 0; i < h; i += 4)
        {
            Vector256<double> keep = Vector256.Load(others + i);
            Vector256<double> scaled = Vector256.ConditionalSelect(keep, Vector256.Load(pivot + i) * inverse, inverse), change = scaled * -sign;
            scaled.Store(pivot + i);
            double* block = tableau + i;
            for (nint k = 0; k < count; k++)
            {
                nint j = list[k];
                Vector256.MultiplyAddEstimate(change, Vector256.Create(alpha[j]), Vector256.Load(block + j * h) & keep).Store(block + j * h);
            }
        }
    }
}
