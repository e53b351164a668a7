using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// The closed form for any number of sources in one area. U depends only on the set's total capacity, and is convex in it, so the
/// best set is the first few sources in order of falling capacity factor. Each sum is one level, and a key has its set as bits.
/// </summary>
internal sealed class OneAreaForm(int states, double[] scales, ShortfallSum[] sums, HourlyGrid[] grids, int[] profiles)
    : ClosedForm(states, scales, sums, grids, profiles)
{
    private const int BitsPerWord = 32;

    // A sort key has a source's unused share in fixed point, and below that its index, which breaks ties the same way in every run.
    private const int ShareBits = 46;
    private const int IndexBits = 16;

    /// <summary>Avoids a division by zero for a source without room.</summary>
    private const double MinRoom = 1e-30;

    /// <summary>A larger set must be better by this share of the tolerance, so that rounding does not choose among equal ones.</summary>
    private const double TieShare = 0.01;

    /// <summary>By profile and level.</summary>
    private readonly Level[][] levels = Array.ConvertAll(grids, LevelsOf);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int[]? MostViolated(ReadOnlySpan<double> power, ReadOnlySpan<double> claimed, int profile)
    {
        Supply[] sources = Grids[profile].Sources;
        int count = power.Length;
        Span<long> order = stackalloc long[count];
        for (int i = 0; i < count; i++)
            order[i] = SortKey(i, power[i], sources[i].Room[0]);
        order.Sort();

        var search = new PrefixSearch
        {
            Levels = levels[profile],
            CapacityOfFirst = stackalloc double[count + 1],
            PowerOfRest = stackalloc double[count + 1],
            Shortfalls = stackalloc double[Sums.Length],
            BestCounts = stackalloc int[Sums.Length],
        };
        for (int k = 0; k < count; k++)
            search.CapacityOfFirst[k + 1] = search.CapacityOfFirst[k] + sources[SourceOf(order[k])].Room[0];
        for (int k = count - 1; k >= 0; k--)
            search.PowerOfRest[k] = search.PowerOfRest[k + 1] + power[SourceOf(order[k])];
        FindBestCounts(in search, firstSum: 0, endSum: Sums.Length, minCount: 0, maxCount: count);

        int worstSum = -1;
        double worstViolation = Tolerance;
        for (int s = 0; s < Sums.Length; s++)
        {
            double violation = search.Shortfalls[s] - claimed[s];
            if (violation > worstViolation)
            {
                worstSum = s;
                worstViolation = violation;
            }
        }
        return worstSum < 0 ? null : KeyOf(worstSum, order[..search.BestCounts[worstSum]]);
    }

    protected override double WeightOf(int[] key, int source) => 1 - Indicator(key, source);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double Unserved(int[] key, int profile)
    {
        var (curve, capacity) = levels[profile][Sums[key[0]].First];
        Supply[] sources = Grids[profile].Sources;
        for (int i = 0; i < sources.Length; i++)
            capacity += Indicator(key, i) * sources[i].Room[0];
        return curve.Excess(capacity);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long SortKey(int source, double power, double room)
    {
        double unusedShare = double.ClampNative(1 - power / double.MaxNative(room, MinRoom), 0, 1);
        long fixedPoint = (long)(unusedShare * (1L << ShareBits));
        return (fixedPoint << IndexBits) + source;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SourceOf(long sortKey) => (int)(sortKey & ((1 << IndexBits) - 1));

    /// <summary>1 if a key's set has a source, and else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Indicator(int[] key, int source) => BitSet.Indicator(key[1 + source / BitsPerWord], source % BitsPerWord);

    private static Level[] LevelsOf(HourlyGrid grid)
    {
        Number need = grid.Needs[0];
        var curve = new DurationCurve(need, grid.Weights);
        double capacity = 0;
        List<Level> levels = [new Level(curve, capacity)];
        foreach (Supply[] offers in grid.Levels)
        {
            capacity += offers.Where(offer => !offer.Room.IsRandom).Sum(offer => offer.Room[0]);
            Supply[] varying = Array.FindAll(offers, offer => offer.Room.IsRandom);
            foreach (Supply offer in varying)
                need -= offer.Room;
            if (varying.Length > 0)
                curve = new DurationCurve(need, grid.Weights);
            levels.Add(new Level(curve, capacity));
        }
        return [.. levels];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] KeyOf(int sum, ReadOnlySpan<long> members)
    {
        var key = new int[1 + (SourceCount + BitsPerWord - 1) / BitsPerWord];
        key[0] = sum;
        foreach (long sortKey in members)
        {
            int source = SourceOf(sortKey);
            key[1 + source / BitsPerWord] |= 1 << (source % BitsPerWord);
        }
        return key;
    }

    /// <summary>
    /// Divide and conquer: the best number of sources never falls as the level rises, so the middle level's answer splits the search
    /// for the others.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBestCounts(in PrefixSearch search, int firstSum, int endSum, int minCount, int maxCount)
    {
        ReadOnlySpan<double> capacityOfFirst = search.CapacityOfFirst;
        ReadOnlySpan<double> powerOfRest = search.PowerOfRest;
        double margin = TieShare * Tolerance;
        while (firstSum < endSum)
        {
            int middle = (firstSum + endSum) / 2;
            var (curve, cheaperCapacity) = search.Levels[Sums[middle].First];
            int bestCount = minCount;
            double highest = double.NegativeInfinity;
            for (int k = minCount; k <= maxCount; k++)
            {
                double shortfall = curve.Excess(cheaperCapacity + capacityOfFirst[k]) - powerOfRest[k];
                if (shortfall > highest + margin)
                {
                    highest = shortfall;
                    bestCount = k;
                }
            }
            search.Shortfalls[middle] = highest;
            search.BestCounts[middle] = bestCount;

            if (firstSum < middle)
                FindBestCounts(in search, firstSum, middle, minCount, bestCount);
            firstSum = middle + 1;
            minCount = bestCount;
        }
    }

    /// <summary>What the offers before a level leave to be served.</summary>
    /// <param name="Curve">The need, less those offers whose room varies by step.</param>
    /// <param name="Capacity">The room of the others.</param>
    private readonly record struct Level(DurationCurve Curve, double Capacity);

    /// <summary>The data and the results of the search for each sum's best number of sources.</summary>
    private ref struct PrefixSearch
    {
        public Level[] Levels;

        // By the number of sources that are taken, in their sorted order.
        public Span<double> CapacityOfFirst;
        public Span<double> PowerOfRest;

        // By sum.
        public Span<double> Shortfalls;
        public Span<int> BestCounts;
    }
}
