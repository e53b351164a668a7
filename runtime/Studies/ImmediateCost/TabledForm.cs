using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// The closed form for few sources in any areas, with U looked up in an <see cref="UnservedTable"/>.
/// After the index of its sum, a key has the set of sources for each of that sum's levels, as bits.
/// </summary>
internal sealed class TabledForm(int states, double[] scales, ShortfallSum[] sums, HourlyGrid[] grids, int[] profiles)
    : ClosedForm(states, scales, sums, grids, profiles)
{
    /// <summary>By profile, then level, then set.</summary>
    private readonly double[][] tables = Array.ConvertAll(grids, UnservedTable.Of);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int[]? MostViolated(ReadOnlySpan<double> power, ReadOnlySpan<double> claimed, int profile)
    {
        int sets = 1 << power.Length;
        Span<double> powerOutside = stackalloc double[sets];
        for (int set = sets - 2; set >= 0; set--)
        {
            int missing = BitSet.Lowest(~set);
            powerOutside[set] = powerOutside[set | (1 << missing)] + power[missing];
        }

        double[] table = tables[profile];
        Span<int> bestSets = stackalloc int[table.Length / sets];
        int bestSet = 0;
        int worstSum = -1;
        double worstViolation = Tolerance;
        for (int s = 0; s < Sums.Length; s++)
        {
            var (first, weights) = Sums[s];
            double required = 0;
            for (int k = 0; k < weights.Length; k++)
            {
                // The best set only grows with the level, so each level's is a superset of the last.
                ReadOnlySpan<double> unserved = table.AsSpan((first + k) * sets, sets);
                bestSet = BestSuperset(bestSet, unserved, powerOutside);
                bestSets[first + k] = bestSet;
                required += weights[k] * (unserved[bestSet] - powerOutside[bestSet]);
            }
            double violation = required - claimed[s];
            if (violation > worstViolation)
            {
                worstSum = s;
                worstViolation = violation;
            }
        }
        if (worstSum < 0)
            return null;
        return [worstSum, .. bestSets.Slice(Sums[worstSum].First, Sums[worstSum].Weights.Length)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double WeightOf(int[] key, int source)
    {
        // A source that has joined the set stays in it at the later levels.
        double[] weights = Sums[key[0]].Weights;
        double sum = 0;
        for (int k = 0; k < weights.Length && !BitSet.Contains(key[k + 1], source); k++)
            sum += weights[k];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double Unserved(int[] key, int profile)
    {
        var (first, weights) = Sums[key[0]];
        int sets = 1 << SourceCount;
        double sum = 0;
        for (int k = 0; k < weights.Length; k++)
            sum += weights[k] * tables[profile][(first + k) * sets + key[k + 1]];
        return sum;
    }

    /// <summary>Among a set and its supersets, the first with the highest shortfall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BestSuperset(int subset, ReadOnlySpan<double> unserved, ReadOnlySpan<double> powerOutside)
    {
        int best = subset;
        double highest = unserved[subset] - powerOutside[subset];
        for (int set = BitSet.NextSuperset(subset, subset); set < unserved.Length; set = BitSet.NextSuperset(set, subset))
        {
            double shortfall = unserved[set] - powerOutside[set];
            if (shortfall > highest)
            {
                best = set;
                highest = shortfall;
            }
        }
        return best;
    }
}
