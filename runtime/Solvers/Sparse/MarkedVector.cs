using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal record struct Entry(int Index, double Value);

/// <summary>A dense vector with a bit for each place that may not be zero, so that work on it follows its nonzeros.</summary>
internal sealed unsafe class MarkedVector(int capacity)
{
    /// <summary>Anything smaller is rounding.</summary>
    public const double Tiny = 1e-14;

    public double[] Values { get; } = new double[capacity];

    public ulong[] Marks { get; } = new ulong[capacity / 64 + 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int place, double amount)
    {
        Values[place] += amount;
        Marks[place >> 6] |= 1UL << place;
    }

    /// <summary>Lists the nonzeros at the places in a set, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Copy(ReadOnlySpan<ulong> among, Entry[] list)
    {
        fixed (double* x = Values)
        fixed (Entry* first = list)
        {
            Entry* next = first;
            for (int word = 0; word < among.Length; word++)
            {
                for (ulong rest = Marks[word] & among[word]; rest != 0; rest &= rest - 1)
                {
                    int k = (word << 6) + BitOperations.TrailingZeroCount(rest);
                    (next->Index, next->Value) = (k, x[k]);
                    next += Math.Abs(x[k]) > Tiny ? 1 : 0;
                }
            }
            return (int)(next - first);
        }
    }

    /// <summary>Lists the nonzeros under their labels and times their scales, and leaves the vector zero. A scale of zero drops a place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Entry> Drain(int words, int[] labels, double[] scales, Entry[] list)
    {
        fixed (double* x = Values, scale = scales)
        fixed (int* label = labels)
        fixed (Entry* first = list)
        {
            Entry* next = first;
            for (int word = 0; word < words; word++)
            {
                for (ulong rest = Marks[word]; rest != 0; rest &= rest - 1)
                {
                    nint k = (word << 6) + BitOperations.TrailingZeroCount(rest);
                    double value = x[k] * scale[k];
                    (next->Index, next->Value, x[k]) = (label[k], value, 0);
                    next += Math.Abs(value) > Tiny ? 1 : 0;
                }
                Marks[word] = 0;
            }
            return list.AsSpan(0, (int)(next - first));
        }
    }

    /// <summary>Zeroes the places outside a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Keep(ReadOnlySpan<ulong> among)
    {
        for (int word = 0; word < among.Length; word++)
        {
            for (ulong rest = Marks[word] & ~among[word]; rest != 0; rest &= rest - 1)
                Values[(word << 6) + BitOperations.TrailingZeroCount(rest)] = 0;
            Marks[word] &= among[word];
        }
    }

    public void Clear()
    {
        Array.Clear(Values);
        Array.Clear(Marks);
    }
}
