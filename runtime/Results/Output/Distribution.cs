using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>
/// The weighted distribution of one result in bounded memory. The mean, deviation and extremes are exact. So are quantiles, up to
/// <see cref="Capacity"/> values; beyond, neighbours are merged, and a quantile is within about 1% of probability.
/// </summary>
internal struct Distribution
{
    private const int Capacity = 384, Groups = 96;

    private double total, origin, sum, squares, minWeight, maxWeight;

    /// <summary>The values strictly between the extremes, which are counted apart since many results sit at a bound.</summary>
    private Point[]? points;
    private int count;

    public double Min { readonly get; private set; }

    public double Max { readonly get; private set; }

    public readonly bool IsEmpty => total == 0;

    public readonly double Mean => origin + sum / total;

    public readonly double Deviation => Math.Sqrt(Math.Max(0, squares / total - sum / total * (sum / total)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double value, double weight)
    {
        if (total == 0)
            origin = Min = Max = value;
        double offset = value - origin;
        (total, sum, squares) = (total + weight, sum + weight * offset, squares + weight * offset * offset);

        // While the extremes are equal, their weight is the minimum's.
        if (value == Min)
        {
            minWeight += weight;
        }
        else if (value == Max)
        {
            maxWeight += weight;
        }
        else if (value > Max)
        {
            Keep(Max, maxWeight);
            (Max, maxWeight) = (value, weight);
        }
        else if (value < Min)
        {
            if (Min == Max)
                maxWeight = minWeight;
            else
                Keep(Min, minWeight);
            (Min, minWeight) = (value, weight);
        }
        else
        {
            Keep(value, weight);
        }
    }

    /// <summary>For each rising share, the least value with at least that share of the weight at or below it.</summary>
    public readonly void Quantiles(ReadOnlySpan<double> shares, Span<double> values)
    {
        Span<Point> sorted = Sorted();
        double below = minWeight, value = Min;
        int next = 0;
        for (int k = 0; k < shares.Length; k++)
        {
            double wanted = (shares[k] - 1e-6) * total;
            for (; below < wanted && next < sorted.Length; next++)
                (below, value) = (below + sorted[next].Weight, Math.Clamp(sorted[next].Value, Min, Max));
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
        points![count++] = new Point((float)weight, (float)value);
    }

    /// <summary>Sorts the points as the integers that they are made of, which is several times as fast as with a comparer.</summary>
    private readonly Span<Point> Sorted()
    {
        Span<Point> used = points.AsSpan(0, count);
        System.Runtime.InteropServices.MemoryMarshal.Cast<Point, long>(used).Sort();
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
        double most = total / Groups;
        Span<Point> sorted = Sorted();
        count = 0;
        foreach (Point point in sorted)
        {
            if (count > 0 && points![count - 1] is var last && (last.Value == point.Value || last.Weight + point.Weight <= most))
                points[count - 1] = new Point(last.Weight + point.Weight, last.Value + (point.Value - last.Value) * (point.Weight / (last.Weight + point.Weight)));
            else
                points![count++] = point;
        }
    }

    /// <summary>As a 64-bit integer it sorts by value: the value is the upper half, with a negative one's digits flipped.</summary>
    private readonly struct Point(float weight, float value)
    {
        private readonly long bits = (long)Flip(BitConverter.SingleToInt32Bits(value)) << 32 | BitConverter.SingleToUInt32Bits(weight);

        public float Weight => BitConverter.UInt32BitsToSingle((uint)bits);

        public float Value => BitConverter.Int32BitsToSingle(Flip((int)(bits >> 32)));

        private static int Flip(int digits) => digits ^ (digits >> 31 & int.MaxValue);
    }
}
