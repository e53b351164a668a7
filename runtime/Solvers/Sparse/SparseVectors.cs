using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>
/// Sparse vectors laid end to end, as the rows or columns of a compressed matrix are. To append one, call <see cref="Reserve"/>,
/// <see cref="Add"/> its entries, and <see cref="Close"/> it.
/// </summary>
internal sealed class SparseVectors
{
    /// <summary>Where each vector starts in <see cref="Index"/> and <see cref="Value"/>, and where the last one ends.</summary>
    public int[] Start { get; private set; } = new int[256];

    public int[] Index { get; private set; } = new int[1024];

    public double[] Value { get; private set; } = new double[1024];

    /// <summary>How many vectors have been closed.</summary>
    public int Count { get; private set; }

    public int Entries { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int LengthOf(int vector) => Start[vector + 1] - Start[vector];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> IndicesOf(int vector) => Index.AsSpan(Start[vector], LengthOf(vector));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> ValuesOf(int vector) => Value.AsSpan(Start[vector], LengthOf(vector));

    public void Clear()
    {
        Count = 0;
        Entries = 0;
    }

    /// <summary>Makes room for the entries of one more vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int entries)
    {
        if (Entries + entries > Index.Length || Count + 2 > Start.Length)
            Grow(Count + 2, Entries + entries);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, double value)
    {
        int next = Entries;
        Index[next] = index;
        Value[next] = value;
        Entries = next + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Close()
    {
        Count++;
        Start[Count] = Entries;
    }

    /// <summary>Replaces each index i by numbers[i].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Renumber(int[] numbers)
    {
        foreach (ref int index in Index.AsSpan(0, Entries))
            index = numbers[index];
    }

    /// <summary>Becomes the transpose of other vectors of some length, by a counting sort.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Transpose(SparseVectors other, int length)
    {
        Grow(length + 2, other.Entries);
        Count = length;
        Entries = other.Entries;
        int[] start = Start;
        int[] index = Index;
        int[] otherIndex = other.Index;

        // The counts are kept two places on. So start[i + 1] is where vector i is filled next, and it ends as the start of vector i + 1.
        start.AsSpan(0, length + 2).Clear();
        for (int e = 0; e < Entries; e++)
            start[otherIndex[e] + 2]++;
        for (int i = 0; i < length; i++)
            start[i + 2] += start[i + 1];

        for (int k = 0; k < other.Count; k++)
        {
            int end = other.Start[k + 1];
            for (int e = other.Start[k]; e < end; e++)
            {
                int at = start[otherIndex[e] + 1]++;
                index[at] = k;
                Value[at] = other.Value[e];
            }
        }
    }

    private void Grow(int vectors, int entries)
    {
        if (vectors > Start.Length)
            Start = [.. Start, .. new int[vectors]];
        if (entries > Index.Length)
        {
            Index = [.. Index, .. new int[entries]];
            Value = [.. Value, .. new double[entries]];
        }
    }
}
