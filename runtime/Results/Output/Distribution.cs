using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>
/// The weighted distribution of one result in bounded memory. The mean, deviation and extremes are exact. So are quantiles, up to
/// <see cref="Capacity"/> values; beyond, neighbours are merged, and a quantile is within about 1% of probability.
/// </summary>
internal struct Distribution
{
    private const int Capacity = 384;

    /// <summary>Merging makes no point heavier than one part in this many of the total weight.</summary>
    private const int Groups = 96;

    /// <summary>
    /// As a share of the total weight. It keeps the rounding of the points' weights from moving a quantile to the next value.
    /// </summary>
    private const double WeightTolerance = 1e-6;

    private double totalWeight;

    /// <summary>The first value. The sums are of offsets from it, so that a large mean does not swamp a small deviation.</summary>
    private double origin;

    private double sumOfOffsets;
    private double sumOfSquares;
    private double weightAtMin;
    private double weightAtMax;

    /// <summary>The values strictly between the extremes, which are counted apart since many results sit at a bound.</summary>
    private Point[]? points;
    private int count;

    public double Min { readonly get; private set; }

    public double Max { readonly get; private set; }

    public readonly bool IsEmpty => totalWeight == 0;

    public readonly double Mean => origin + MeanOffset;

    public readonly double Deviation => Math.Sqrt(Math.Max(0, sumOfSquares / totalWeight - MeanOffset * MeanOffset));

    private readonly double MeanOffset => sumOfOffsets / totalWeight;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double value, double weight)
    {
        if (totalWeight == 0)
        {
            origin = value;
            Min = value;
            Max = value;
        }
        double offset = value - origin;
        totalWeight += weight;
        sumOfOffsets += weight * offset;
        sumOfSquares += weight * offset * offset;

        // While the extremes are equal, their weight is the minimum's.
        if (value == Min)
        {
            weightAtMin += weight;
        }
        else if (value == Max)
        {
            weightAtMax += weight;
        }
        else if (value > Max)
        {
            Keep(Max, weightAtMax);
            Max = value;
            weightAtMax = weight;
        }
        else if (value < Min)
        {
            if (Min == Max)
                weightAtMax = weightAtMin;
            else
                Keep(Min, weightAtMin);
            Min = value;
            weightAtMin = weight;
        }
        else
        {
            Keep(value, weight);
        }
    }

    /// <summary>For each rising share, the lowest value with at least that share of the weight at or below it.</summary>
    public readonly void Quantiles(ReadOnlySpan<double> shares, Span<double> values)
    {
        Span<Point> sorted = Sorted();
        double below = weightAtMin;
        double value = Min;
        int next = 0;
        for (int k = 0; k < shares.Length; k++)
        {
            double wanted = (shares[k] - WeightTolerance) * totalWeight;
            for (; below < wanted && next < sorted.Length; next++)
            {
                below += sorted[next].Weight;
                value = Math.Clamp(sorted[next].Value, Min, Max);
            }
            values[k] = below < wanted ? Max : value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Keep(double value, double weight)
    {
        if (weight == 0)
            return;
        if (points is null || count == points.Length)
            MakeRoom();
        points![count] = new Point((float)weight, (float)value);
        count++;
    }

    /// <summary>Sorts the points as the integers that they are made of, which is several times as fast as with a comparer.</summary>
    private readonly Span<Point> Sorted()
    {
        Span<Point> used = points.AsSpan(0, count);
        MemoryMarshal.Cast<Point, long>(used).Sort();
        return used;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeRoom()
    {
        if (count < Capacity)
        {
            Array.Resize(ref points, Math.Min(Capacity, 2 * count + 6));
            return;
        }

        // Merges neighbours in place.
        double maxWeight = totalWeight / Groups;
        Span<Point> sorted = Sorted();
        count = 1;
        foreach (Point point in sorted[1..])
        {
            Point last = sorted[count - 1];
            if (last.Value == point.Value || last.Weight + point.Weight <= maxWeight)
            {
                sorted[count - 1] = last.MergedWith(point);
            }
            else
            {
                sorted[count] = point;
                count++;
            }
        }
    }

    /// <summary>As a 64-bit integer it sorts by value: the value is the upper half, with a negative one's digits flipped.</summary>
    private readonly struct Point(float weight, float value)
    {
        private readonly long bits = (long)Flip(BitConverter.SingleToInt32Bits(value)) << 32 | BitConverter.SingleToUInt32Bits(weight);

        public float Weight => BitConverter.UInt32BitsToSingle((uint)bits);

        public float Value => BitConverter.Int32BitsToSingle(Flip((int)(bits >> 32)));

        /// <summary>One point with the weight and the mean of both.</summary>
        public Point MergedWith(Point other)
        {
            float mergedWeight = Weight + other.Weight;
            return new Point(mergedWeight, Value + (other.Value - Value) * (other.Weight / mergedWeight));
        }

        private static int Flip(int digits) => digits ^ (digits >> 31 & int.MaxValue);
    }
}
