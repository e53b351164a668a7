using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// The closed form for any number of sources in one area. U depends only on the set's total capacity, and is convex in it, so the
/// best set is the first few sources in order of falling use. Each sum is one level, and a key has its set as bits.
/// </summary>
internal sealed class OneAreaForm(int states, double[] scales, ShortfallSum[] sums, HourlyGrid[] grids, int[] profiles) : ClosedForm(states, scales, sums, grids, profiles)
{
    /// <summary>By profile and level: the need less the cheaper offers that vary, and the capacity of the other cheaper ones.</summary>
    private readonly (DurationCurve Curve, double Capacity)[][] levels = Array.ConvertAll(grids, Levels);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int[]? MostViolated(ReadOnlySpan<double> power, ReadOnlySpan<double> claimed, int profile)
    {
        Supply[] sources = Grids[profile].Sources;
        int count = power.Length;

        // The index in a key's low bits makes the order the same in every run.
        Span<long> order = stackalloc long[count];
        for (int i = 0; i < count; i++)
            order[i] = (long)(double.ClampNative(1 - power[i] / double.MaxNative(sources[i].Room[0], 1e-30), 0, 1) * (1L << 46)) << 16 | (long)i;
        order.Sort();

        // For each number of sources taken: their capacity, and the power of the others.
        Span<double> capacity = stackalloc double[count + 1], others = stackalloc double[count + 1], shortfalls = stackalloc double[Sums.Length];
        for (int k = 0; k < count; k++)
            (capacity[k + 1], others[count - 1 - k]) = (capacity[k] + sources[(ushort)order[k]].Room[0], others[count - k] + power[(ushort)order[count - 1 - k]]);
        Span<int> taken = stackalloc int[Sums.Length];
        Search(levels[profile], capacity, others, shortfalls, taken, (0, Sums.Length), (0, count));

        var (worst, most) = (-1, Tolerance);
        for (int s = 0; s < Sums.Length; s++)
        {
            if (shortfalls[s] - claimed[s] > most)
                (worst, most) = (s, shortfalls[s] - claimed[s]);
        }
        if (worst < 0)
            return null;
        var key = new int[1 + (count + 31) / 32];
        key[0] = worst;
        foreach (long entry in order[..taken[worst]])
            key[1 + (ushort)entry / 32] |= 1 << (ushort)entry;
        return key;
    }

    protected override double WeightOf(int[] key, int source) => ~key[1 + source / 32] >> source & 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double Unserved(int[] key, int profile)
    {
        var (curve, capacity) = levels[profile][Sums[key[0]].First];
        Supply[] sources = Grids[profile].Sources;
        for (int i = 0; i < sources.Length; i++)
            capacity += (key[1 + i / 32] >> i & 1) * sources[i].Room[0];
        return curve.Excess(capacity);
    }

    private static (DurationCurve, double)[] Levels(HourlyGrid grid)
    {
        Number need = grid.Needs[0];
        List<(DurationCurve Curve, double Capacity)> levels = [(new DurationCurve(need, grid.Weights), 0)];
        foreach (Supply[] offers in grid.Levels)
        {
            var (curve, capacity) = levels[^1];
            capacity += offers.Where(offer => !offer.Room.IsRandom).Sum(offer => offer.Room[0]);
            Supply[] varying = Array.FindAll(offers, offer => offer.Room.IsRandom);
            need = varying.Aggregate(need, (rest, offer) => rest - offer.Room);
            levels.Add((varying.Length > 0 ? new DurationCurve(need, grid.Weights) : curve, capacity));
        }
        return [.. levels];
    }

    /// <summary>The best number of sources never falls as the level rises, so the middle level's answer splits the search for the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Search(
        (DurationCurve Curve, double Capacity)[] own, Span<double> capacity, Span<double> others, Span<double> shortfalls, Span<int> taken, (int From, int To) sums, (int Least, int Most) counts)
    {
        while (sums.From < sums.To)
        {
            int middle = (sums.From + sums.To) / 2, best = counts.Least;
            var (curve, cheaper) = own[Sums[middle].First];
            double highest = double.NegativeInfinity;
            for (int k = counts.Least; k <= counts.Most; k++)
            {
                double shortfall = curve.Excess(cheaper + capacity[k]) - others[k];
                if (shortfall > highest + 0.01 * Tolerance)
                    (highest, best) = (shortfall, k);
            }
            (shortfalls[middle], taken[middle]) = (highest, best);
            if (sums.From < middle)
                Search(own, capacity, others, shortfalls, taken, (sums.From, middle), (counts.Least, best));
            (sums.From, counts.Least) = (middle + 1, best);
        }
    }
}
