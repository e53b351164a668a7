using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>Sparse vectors laid end to end. Entries go to the latest vector.</summary>
internal sealed class SparseVectors
{
    public int[] Start { get; private set; } = new int[256];

    public int[] Index { get; private set; } = new int[1024];

    public double[] Value { get; private set; } = new double[1024];

    public int Count { get; private set; }

    public int Entries { get; private set; }

    public void Clear() => Count = Entries = 0;

    /// <summary>Makes room for the entries of one more vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int entries)
    {
        if (Entries + entries > Index.Length || Count + 2 > Start.Length)
            Grow(Count + 2, Entries + entries);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, double value) => (Index[Entries], Value[Entries++]) = (index, value);

    public void Close() => Start[++Count] = Entries;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Renumber(int[] numbers)
    {
        foreach (ref int index in Index.AsSpan(0, Entries))
            index = numbers[index];
    }

    /// <summary>Becomes the transpose of other vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Transpose(SparseVectors other, int length)
    {
        Grow(length + 2, other.Entries);
        (Count, Entries) = (length, other.Entries);
        int[] start = Start, index = Index, from = other.Index;
        start.AsSpan(0, length + 2).Clear();
        for (int e = 0; e < Entries; e++)
            start[from[e] + 2]++;
        for (int i = 0; i < length; i++)
            start[i + 2] += start[i + 1];
        for (int k = 0; k < other.Count; k++)
        {
            for (int e = other.Start[k], end = other.Start[k + 1]; e < end; e++)
            {
                int at = start[from[e] + 1]++;
                (index[at], Value[at]) = (k, other.Value[e]);
            }
        }
    }

    private void Grow(int vectors, int entries)
    {
        if (vectors > Start.Length)
            Start = [.. Start, .. new int[vectors]];
        if (entries > Index.Length)
            (Index, Value) = ([.. Index, .. new int[entries]], [.. Value, .. new double[entries]]);
    }
}
