using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A load that varies by step, sorted so that its mean excess over any capacity is a look-up.</summary>
internal sealed class DurationCurve
{
    /// <summary>Rising, and then an endless one.</summary>
    private readonly double[] loads;

    // From each load up: the share of time, and the mean excess over that load.
    private readonly double[] shares, excesses;

    /// <summary>For each of as many equal bands as there are loads, the first load in or above it.</summary>
    private readonly int[] firstOfBand;
    private readonly double bandsPerMegawatt;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DurationCurve(Number load, double[] weights)
    {
        int count = weights.Length;
        (loads, shares, excesses, firstOfBand) = (new double[count + 1], [.. weights, 0], new double[count + 1], new int[count + 1]);
        for (int k = 0; k < count; k++)
            loads[k] = load[k];
        Array.Sort(loads, shares, 0, count);
        for (int k = count - 2; k >= 0; k--)
            (shares[k], excesses[k]) = (shares[k] + shares[k + 1], excesses[k + 1] + shares[k + 1] * (loads[k + 1] - loads[k]));
        (loads[count], bandsPerMegawatt) = (double.MaxValue, count / Math.Max(1e-9, loads[count - 1] - loads[0]));
        for (int band = 0, k = 0; band <= count; band++)
        {
            while (k < count - 1 && BandOf(loads[k]) < band)
                k++;
            firstOfBand[band] = k;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Excess(double capacity)
    {
        int k = firstOfBand[BandOf(capacity)];
        while (loads[k] < capacity)
            k++;
        return excesses[k] + shares[k] * (loads[k] - capacity);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BandOf(double load) => (int)double.ClampNative((load - loads[0]) * bandsPerMegawatt, 0, firstOfBand.Length - 1);
}
