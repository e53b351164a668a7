using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>A nonzero of a sparse vector.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal record struct Entry(int Index, double Value);

/// <summary>
/// A dense vector with a mark on each position that may not be zero, so that work on it follows its nonzeros. A list that it fills needs
/// room for one entry more than it gets: each candidate is written, and then kept or not without a branch.
/// </summary>
internal sealed unsafe class MarkedVector(int capacity)
{
    /// <summary>Anything smaller is rounding, and is dropped.</summary>
    public const double DropTolerance = 1e-14;

    public double[] Values { get; } = new double[capacity];

    public ulong[] Marks { get; } = Bits.Create(capacity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int position, double amount)
    {
        Values[position] += amount;
        Bits.Add(Marks, position);
    }

    /// <summary>Lists the nonzeros at the positions in a set, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Copy(ReadOnlySpan<ulong> among, Entry[] list)
    {
        fixed (double* values = Values)
        fixed (Entry* first = list)
        {
            Entry* next = first;
            for (int word = 0; word < among.Length; word++)
            {
                for (ulong rest = Marks[word] & among[word]; rest != 0; rest = Bits.WithoutLowest(rest))
                {
                    int position = Bits.Lowest(word, rest);
                    if (Invariants.AreChecked)
                        AssertHasRoom(position, next - first, list);
                    double value = values[position];
                    next->Index = position;
                    next->Value = value;
                    next += Math.Abs(value) > DropTolerance ? 1 : 0;
                }
            }
            return (int)(next - first);
        }
    }

    /// <summary>
    /// Lists the nonzeros under their labels and times their scales, and leaves the vector zero. A scale of zero drops one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Entry> Drain(int words, int[] labels, double[] scales, Entry[] list)
    {
        fixed (double* values = Values)
        fixed (double* scale = scales)
        fixed (int* label = labels)
        fixed (Entry* first = list)
        {
            Entry* next = first;
            for (int word = 0; word < words; word++)
            {
                for (ulong rest = Marks[word]; rest != 0; rest = Bits.WithoutLowest(rest))
                {
                    nint position = Bits.Lowest(word, rest);
                    if (Invariants.AreChecked)
                        AssertHasRoom((int)position, next - first, list);
                    double value = values[position] * scale[position];
                    next->Index = label[position];
                    next->Value = value;
                    values[position] = 0;
                    next += Math.Abs(value) > DropTolerance ? 1 : 0;
                }
                Marks[word] = 0;
            }
            return list.AsSpan(0, (int)(next - first));
        }
    }

    /// <summary>Zeroes the positions outside a set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Keep(ReadOnlySpan<ulong> among)
    {
        for (int word = 0; word < among.Length; word++)
        {
            for (ulong rest = Marks[word] & ~among[word]; rest != 0; rest = Bits.WithoutLowest(rest))
                Values[Bits.Lowest(word, rest)] = 0;
            Marks[word] &= among[word];
        }
    }

    public void Clear()
    {
        Array.Clear(Values);
        Array.Clear(Marks);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssertHasRoom(int position, long listed, Entry[] list)
    {
        Invariants.Assert(position < Values.Length, "A mark must lie within its vector.");
        Invariants.Assert(listed < list.Length, "A list of nonzeros must have room for one more.");
    }
}
