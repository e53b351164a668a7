using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// The closed form for few sources in any areas. U is tabled for every set of sources: in each step, it is the largest need of
/// any set of areas less what can reach it, by the max-flow min-cut theorem. A key has the set of each of its levels, as bits.
/// </summary>
internal sealed class TabledForm(int states, double[] scales, ShortfallSum[] sums, HourlyGrid[] grids, int[] profiles) : ClosedForm(states, scales, sums, grids, profiles)
{
    /// <summary>By profile, then level, then set.</summary>
    private readonly double[][] tables = Array.ConvertAll(grids, Table);

    /// <summary>U for each level, and one past the last, and each set of sources.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Table(HourlyGrid grid)
    {
        int sets = 1 << grid.Sources.Length, cuts = 1 << grid.Needs.Length, steps = grid.Weights.Length, length = (steps + 3) & ~3;
        double[] table = new double[(grid.Levels.Length + 1) * sets], weights = [.. grid.Weights, 0, 0, 0], needs = new double[cuts * length], offsets = new double[cuts];
        double[] capacities = new double[sets * cuts], peaks = new double[cuts], worst = new double[length];
        void Subtract(int cut, Number amount)
        {
            offsets[cut] += amount.IsRandom ? 0 : amount[0];
            if (!amount.IsRandom)
                return;
            peaks[cut] = double.NegativeInfinity;
            for (int step = 0; step < steps; step++)
                peaks[cut] = Math.Max(peaks[cut], needs[cut * length + step] -= amount[step]);
        }

        for (int cut = 1; cut < cuts; cut++)
        {
            Subtract(cut, Number.Min(grid.ImportLimit(cut), 1e30));
            for (int area = 0; area < grid.Needs.Length; area++)
                Subtract(cut, (cut >> area & 1) == 1 ? -grid.Needs[area] : 0);
            for (int set = 1; set < sets; set++)
            {
                Supply added = grid.Sources[int.TrailingZeroCount(set)];
                capacities[set * cuts + cut] = capacities[(set & (set - 1)) * cuts + cut] + (cut >> added.Area & 1) * added.Room[0];
            }
        }
        for (int level = 0; level <= grid.Levels.Length && (level == 0 || table[(level - 1) * sets] > 0); level++)
        {
            for (int set = 0; set < sets; set++)
            {
                Array.Clear(worst);
                for (int cut = 1; cut < cuts; cut++)
                {
                    double supply = offsets[cut] + capacities[set * cuts + cut];
                    for (int k = 0; supply < peaks[cut] && k < length; k += 4)
                        Vector256.MaxNative(Vector256.LoadUnsafe(ref worst[k]), Vector256.LoadUnsafe(ref needs[cut * length + k]) - Vector256.Create(supply)).StoreUnsafe(ref worst[k]);
                }
                Vector256<double> sum = default;
                for (int k = 0; k < length; k += 4)
                    sum += Vector256.LoadUnsafe(ref worst[k]) * Vector256.LoadUnsafe(ref weights[k]);
                table[level * sets + set] = Vector256.Sum(sum);
            }
            foreach (Supply offer in grid.Levels.ElementAtOrDefault(level) ?? [])
            {
                for (int cut = 1; cut < cuts; cut++)
                    Subtract(cut, (cut >> offer.Area & 1) == 1 ? offer.Room : 0);
            }
        }
        return table;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int[]? MostViolated(ReadOnlySpan<double> power, ReadOnlySpan<double> claimed, int profile)
    {
        int sets = 1 << power.Length, worst = -1;
        Span<double> others = stackalloc double[sets];
        for (int set = sets - 2; set >= 0; set--)
            others[set] = others[set | (set + 1)] + power[int.TrailingZeroCount(~set)];

        // The best set only grows with the level, so each level's is a superset of the last.
        double[] table = tables[profile];
        Span<int> best = stackalloc int[table.Length / sets];
        double most = Tolerance;
        for (int s = 0, known = 0; s < Sums.Length; s++)
        {
            var (first, weights) = Sums[s];
            double sum = 0;
            for (int k = 0; k < weights.Length; k++)
            {
                ReadOnlySpan<double> unserved = table.AsSpan((first + k) * sets, sets);
                double highest = unserved[known] - others[known];
                for (int floor = known, set = (known + 1) | floor; set < sets; set = (set + 1) | floor)
                {
                    if (unserved[set] - others[set] > highest)
                        (highest, known) = (unserved[set] - others[set], set);
                }
                (sum, best[first + k]) = (sum + weights[k] * highest, known);
            }
            if (sum - claimed[s] > most)
                (worst, most) = (s, sum - claimed[s]);
        }
        return worst < 0 ? null : [worst, .. best.Slice(Sums[worst].First, Sums[worst].Weights.Length)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double WeightOf(int[] key, int source)
    {
        double[] weights = Sums[key[0]].Weights;
        double sum = 0;
        for (int k = 0; k < weights.Length && (key[k + 1] >> source & 1) == 0; k++)
            sum += weights[k];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double Unserved(int[] key, int profile)
    {
        var (first, weights) = Sums[key[0]];
        double sum = 0;
        for (int k = 0; k < weights.Length; k++)
            sum += weights[k] * tables[profile][((first + k) << Sources) + key[k + 1]];
        return sum;
    }
}
