using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Lp.Sparse;

// The iteration. Where water is plentiful most prices are zero, and ties would make it stall or cycle,
// so prices are perturbed while it runs and computed afresh at its end.
internal sealed unsafe partial class SparseSimplex
{
    private const double SmallestPivot = 1e-8;

    /// <summary>Scaled prices go down to about 1e-11, from tolls and head effects. A larger perturbation costs more to remove than it saves.</summary>
    private const double Perturbation = 1e-11;

    /// <summary>Added to each ratio's numerator, so that the larger pivot wins a tie.</summary>
    private const double TieTolerance = 1e-13;

    /// <summary>Rows whose score is within this share of the worst go on the shortlist, which is made again after this many pivots.</summary>
    private const double ShortlistShare = 0.1, ShortlistUses = 8;

    /// <summary>Zero between uses.</summary>
    private readonly double* rowWork, columnWork;

    // By candidate to enter: its column, its entry in the signed pivot row, and the dual step at which it next reaches a slope.
    private readonly int* candidates;
    private readonly double* alpha, ratio;

    /// <summary>Devex weights by row, and by variable while the rows are renumbered.</summary>
    private readonly double* weight, weightOf;

    private readonly int* nonzeros, shortlist;
    private int shortlisted, shortlistUses;
    private double shortlistFloor;

    protected override LpStatus Iterate()
    {
        ComputeBasicValues();

        // A count, not a time, so that the same problem always takes the same path.
        int steps = 1000 + 5 * (height + width);
        for (int round = 0; round < 6; round++)
        {
            bool moved = false;
            for (int row; (row = MostViolatedRow()) >= 0 || (row = LoadViolatedCut()) != NoViolatedCut; moved = true)
            {
                if (row == NoFreeSlot || --steps < 0)
                    return LpStatus.Failed;
                if (!moved)
                    Perturb();
                if (!Step(row))
                    return LpStatus.Infeasible;
            }
            if (!moved)
                return LpStatus.Optimal;
            if (factors.Updates > 10)
                Refresh();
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
            double random = 1 + ((uint)nonbasic[j] * 2654435769u >> 8) * (1.0 / (1 << 24)), margin = Math.Min(Perturbation * random, (slopeRight[j] - slopeLeft[j]) / 2);
            price[j] = double.MaxNative(slopeLeft[j] + margin, double.MinNative(slopeRight[j] - margin, price[j]));
        }
    }

    /// <summary>A scan of every row costs as much as a pivot, so the worst few that it finds serve several.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MostViolatedRow()
    {
        var (worst, most) = (-1, shortlistFloor);
        for (int k = 0; k < shortlisted; k++)
        {
            int i = shortlist[k];
            double excess = double.MaxNative(floor[i] - basicValue[i], basicValue[i] - ceiling[i]);
            if (excess * Math.Abs(excess) > most * weight[i])
                (worst, most) = (i, excess * excess / weight[i]);
        }
        if (worst >= 0 && ++shortlistUses < ShortlistUses)
            return worst;

        (worst, most, shortlisted, shortlistUses) = (-1, 0, 0, 0);
        for (int i = 0; i < height; i += 4)
        {
            Vector256<double> x = Vector256.Load(basicValue + i), excess = Vector256.MaxNative(Vector256.Load(floor + i) - x, x - Vector256.Load(ceiling + i));
            if (!Vector256.GreaterThanAny(excess * Vector256.Abs(excess), Vector256.Load(weight + i) * (most * ShortlistShare)))
                continue;
            for (int k = i; k < i + 4; k++)
            {
                double own = excess[k - i], score = own * Math.Abs(own) / weight[k];
                shortlist[shortlisted] = k;
                shortlisted += score > most * ShortlistShare ? 1 : 0;
                (worst, most) = score > most ? (k, score) : (worst, most);
            }
        }
        shortlistFloor = most * ShortlistShare;
        return worst;
    }

    /// <summary>The cut replaces a slack row, which is an update of the factors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int LoadViolatedCut()
    {
        int slot = TakeViolatedCut();
        if (slot < 0)
            return slot;
        if (!filled.Contains(slot))
            filled.Add(slot);
        int variable = columns + rows + slot, row = ~place[variable], count = 0;
        double activity = 0;
        for (int k = 0; k <= states; k++)
        {
            int at = place[stateVariable[k]];
            activity += CutEntry(slot, k) * (at < 0 ? basicValue[~at] : nonbasicValue[at]);
            if (at < 0 && CutEntry(slot, k) != replacedCut[k])
                (nonzeros[count], alpha[count++]) = (~at, CutEntry(slot, k) - replacedCut[k]);
        }
        factors.UpdateRow(row, new ReadOnlySpan<int>(nonzeros, count), alpha);
        (basicValue[row], weight[row]) = (activity, 1);
        SeatBasic(row, variable, knotOf[variable]);
        if (factors.IsStale)
            Refresh();
        return place[variable] < 0 && activity < floor[~place[variable]] ? ~place[variable] : MostViolatedRow() is >= 0 and int other ? other : NoViolatedCut;
    }

    /// <summary>Returns false if nothing can bring the row's variable back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(int row)
    {
        var leaving = new Leaving(this, row);
        int count = ComputeRatios(row, leaving.Sign);
        bool flipped = false;
        for (int k = Nearest(count); ;)
        {
            if (leaving.Room <= ratio[k])
            {
                if (leaving.Room > CostCurve.Far)
                    return GiveUp();
                if (leaving.PassKnot(this))
                    continue;
                MovePrices(count, leaving.Room);
                FinishFlips(flipped);
                SeatBasic(row, leaving.Variable, leaving.NextSegment);
                return true;
            }
            if (ratio[k] > CostCurve.Far)
                return GiveUp();

            int column = candidates[k];
            if (!TryFlip(column, alpha[k], ref leaving, out int segment, out double change, out double next))
            {
                Pivot(row, k, count, segment, leaving, flipped);
                return true;
            }
            AddColumn(nonbasic[column], change, columnWork);
            (flipped, ratio[k]) = (true, next + TieTolerance / Math.Abs(alpha[k]));
            k = Nearest(count);
        }
    }

    private bool GiveUp()
    {
        new Span<double>(columnWork, height).Clear();
        return false;
    }

    /// <summary>Lists the nonzeros of the leaving row with their ratios, and returns their number. After them comes an endless ratio.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ComputeRatios(int row, double sign)
    {
        rowWork[row] = sign;
        factors.SolveTransposed(rowWork, row);
        int count = 0;
        int[] rowAt = factors.RowAt;
        for (int k = 0, found = Gather(rowWork, height, nonzeros); k < found; k++)
        {
            int i = rowAt[nonzeros[k]];
            double y = rowWork[nonzeros[k]];
            rowWork[nonzeros[k]] = 0;
            (candidates[count], alpha[count]) = (place[columns + i], -y);
            count += place[columns + i] >= 0 ? 1 : 0;
            if (i < rows)
                byRow.AddMultiple(i, y, columnWork);
            for (int s = 0; i >= rows && s <= states; s++)
                columnWork[stateVariable[s]] += y * CutEntry(i - rows, s);
        }
        for (int k = 0, found = Gather(columnWork, width, nonzeros); k < found; k++)
        {
            int v = nonzeros[k];
            (candidates[count], alpha[count], columnWork[v]) = (place[v], columnWork[v], 0);
            count += place[v] >= 0 ? 1 : 0;
        }
        for (int k = 0; k < count; k++)
        {
            int j = candidates[k];
            double size = Math.Abs(alpha[k]), room = alpha[k] > 0 ? price[j] - slopeLeft[j] : slopeRight[j] - price[j];
            ratio[k] = size > SmallestPivot ? (double.MaxNative(room, 0) + TieTolerance) / size : CostCurve.Huge;
        }
        Vector256.Create(CostCurve.Huge).Store(ratio + count);
        return count;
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FinishFlips(bool flipped)
    {
        if (!flipped)
            return;
        factors.Solve(columnWork);
        for (int i = 0; i < height; i += 4)
        {
            (Vector256.Load(basicValue + i) + Vector256.Load(columnWork + i)).Store(basicValue + i);
            Vector256<double>.Zero.Store(columnWork + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int row, int k, int count, int segment, in Leaving leaving, bool flipped)
    {
        int column = candidates[k], entering = nonbasic[column];
        double step = Math.Max(0, (price[column] - knots[segment].Slope) / alpha[k]);
        FinishFlips(flipped);
        AddColumn(entering, -1, columnWork);
        factors.Solve(columnWork);

        // The pivot has now been computed along its row and along its column. If the two differ, the factors have drifted.
        double pivot = columnWork[row];
        if (factors.Updates > 0 && Math.Abs(pivot + leaving.Sign * alpha[k]) > 1e-7 * Math.Abs(pivot))
        {
            new Span<double>(columnWork, height).Clear();
            Refactor();
            Perturb();
            ComputeBasicValues();
            return;
        }

        MovePrices(count, step);
        double move = (basicValue[row] - knots[leaving.Target].Point - shift[leaving.Variable]) / pivot, reference = weight[row] / (pivot * pivot);
        int found = Gather(columnWork, height, nonzeros);
        factors.Update(row, columnWork, new ReadOnlySpan<int>(nonzeros, found));
        for (int n = 0; n < found; n++)
        {
            int i = nonzeros[n];
            basicValue[i] -= move * columnWork[i];
            (weight[i], columnWork[i]) = (double.MaxNative(weight[i], columnWork[i] * columnWork[i] * reference), 0);
        }
        weight[row] = Math.Max(1, reference);
        Swap(row, column, segment, leaving, move, step);
        if (factors.IsStale)
            Refresh();
    }
}
