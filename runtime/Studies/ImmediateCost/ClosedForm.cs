using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>Some levels of the merit order, from <paramref name="First"/> on, whose weighted shortfalls one column adds up.</summary>
internal sealed record ShortfallSum(int First, double[] Weights);

/// <summary>
/// The immediate cost function in closed form. The shortfall of level j is the mean power that offers from j on must supply.
/// Let U(j, S) be the mean load left unserved by the cheaper offers and a set S of sources at full capacity. Then
/// shortfall(j) = max over S of U(j, S) − the power of the other sources above their minimums, and each S gives a plane.
/// </summary>
/// <remarks>The columns are the sources, then the sums. A key starts with the index of its sum.</remarks>
/// <param name="states">How many states come before the columns in a point.</param>
/// <param name="scales">For each source, its power per unit of its column.</param>
/// <param name="grids">By profile.</param>
/// <param name="profiles">By outcome.</param>
internal abstract class ClosedForm(int states, double[] scales, ShortfallSum[] sums, HourlyGrid[] grids, int[] profiles) : LazyRows
{
    public override IEnumerable<double> Numbers
    {
        get
        {
            IEnumerable<double> ofGrids = grids.SelectMany(grid => grid.Numbers);
            IEnumerable<double> ofProfiles = profiles.Select(profile => (double)profile);
            return ofGrids.Concat(ofProfiles).Concat(sums.SelectMany(sum => sum.Weights));
        }
    }

    protected int SourceCount => scales.Length;

    protected ShortfallSum[] Sums => sums;

    protected HourlyGrid[] Grids => grids;

    public override int ProfileOf(int outcome) => profiles[outcome];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int[]? MostViolated(ReadOnlySpan<double> point, int outcome)
    {
        Supply[] sources = grids[profiles[outcome]].Sources;
        Span<double> power = stackalloc double[sources.Length];
        for (int i = 0; i < power.Length; i++)
            power[i] = scales[i] * point[states + i] - sources[i].Min[0];
        return MostViolated(power, point[(states + power.Length)..], profiles[outcome]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Slopes(int[] key, Span<double> slopes)
    {
        slopes.Clear();
        for (int i = 0; i < scales.Length; i++)
            slopes[states + i] = -scales[i] * WeightOf(key, i);
        slopes[states + scales.Length + key[0]] = -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Constant(int[] key, int outcome)
    {
        Supply[] sources = grids[profiles[outcome]].Sources;
        double constant = Unserved(key, profiles[outcome]);
        for (int i = 0; i < sources.Length; i++)
            constant += sources[i].Min.IsZero ? 0 : sources[i].Min[0] * WeightOf(key, i);
        return constant;
    }

    /// <summary>The key of the plane that is violated most; null if none is.</summary>
    /// <param name="power">Each source's, above its minimum.</param>
    /// <param name="claimed">The value of each sum's column.</param>
    protected abstract int[]? MostViolated(ReadOnlySpan<double> power, ReadOnlySpan<double> claimed, int profile);

    /// <summary>The weight of the plane's levels at which a source is outside the set.</summary>
    protected abstract double WeightOf(int[] key, int source);

    /// <summary>The weighted sum of U over the plane's levels.</summary>
    protected abstract double Unserved(int[] key, int profile);
}
