using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A load duration curve with an index, so that the load's mean excess over any capacity takes about constant time.</summary>
internal sealed class DurationCurve
{
    /// <summary>Keeps the buckets of a flat load from having no width, in MW.</summary>
    private const double MinRange = 1e-9;

    /// <summary>In rising order, with a sentinel above any capacity at the end.</summary>
    private readonly double[] loads;

    /// <summary>For each load, the share of time at or above it.</summary>
    private readonly double[] durations;

    /// <summary>For each load, the mean excess over it.</summary>
    private readonly double[] excesses;

    /// <summary>The range is cut into as many equal buckets as there are loads. This is the first load in or above each.</summary>
    private readonly int[] firstOfBucket;

    private readonly double bucketsPerMegawatt;

    /// <param name="load">By step.</param>
    /// <param name="weights">Each step's share of time.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DurationCurve(Number load, double[] weights)
    {
        int count = weights.Length;
        loads = new double[count + 1];
        for (int k = 0; k < count; k++)
            loads[k] = load[k];
        loads[count] = double.MaxValue;
        durations = [.. weights, 0];
        Array.Sort(loads, durations, 0, count);

        excesses = new double[count + 1];
        for (int k = count - 2; k >= 0; k--)
        {
            durations[k] += durations[k + 1];
            excesses[k] = excesses[k + 1] + durations[k + 1] * (loads[k + 1] - loads[k]);
        }

        firstOfBucket = new int[count + 1];
        bucketsPerMegawatt = count / Math.Max(MinRange, loads[count - 1] - loads[0]);
        int first = 0;
        for (int bucket = 0; bucket <= count; bucket++)
        {
            while (first < count - 1 && BucketOf(loads[first]) < bucket)
                first++;
            firstOfBucket[bucket] = first;
        }
    }

    /// <summary>The mean of what the load exceeds a capacity by.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Excess(double capacity)
    {
        int k = firstOfBucket[BucketOf(capacity)];
        while (loads[k] < capacity)
            k++;
        return excesses[k] + durations[k] * (loads[k] - capacity);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BucketOf(double load) => (int)double.ClampNative((load - loads[0]) * bucketsPerMegawatt, 0, firstOfBucket.Length - 1);
}
