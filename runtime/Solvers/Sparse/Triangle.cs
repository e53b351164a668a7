using System.Numerics;
using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>The rows or the columns of a triangular matrix with a unit diagonal. Lines can grow, and be taken out.</summary>
internal sealed unsafe class Triangle(int capacity)
{
    private readonly Line[] lines = new Line[capacity];

    /// <summary>A bit for each line that has entries and has not been taken out.</summary>
    private readonly ulong[] inUse = new ulong[capacity / 64 + 1];

    private Entry[] entries = new Entry[1024];
    private int used;

    /// <summary>Takes its lines from vectors. Those beyond them, up to a length, start empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(SparseVectors vectors, int length)
    {
        used = 0;
        Reserve(vectors.Entries);
        var (start, index, value, to) = (vectors.Start, vectors.Index, vectors.Value, entries);
        for (int e = 0; e < vectors.Entries; e++)
            to[e] = new Entry(index[e], value[e]);
        Array.Clear(inUse);
        for (int k = 0; k < vectors.Count; k++)
        {
            lines[k] = new Line(start[k], start[k + 1], start[k + 1]);
            inUse[k >> 6] |= (start[k + 1] > start[k] ? 1UL : 0) << k;
        }
        lines.AsSpan(vectors.Count, length - vectors.Count).Clear();
    }

    /// <summary>Gives an empty line some entries, times a factor, and enters them in the lines of its transpose too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int line, ReadOnlySpan<Entry> from, double factor, Triangle transpose)
    {
        int next = Reserve(from.Length);
        lines[line] = new Line(next, used, used);
        inUse[line >> 6] |= (from.IsEmpty ? 0 : 1UL) << line;
        foreach (var (index, value) in from)
        {
            entries[next++] = new Entry(index, value * factor);
            transpose.Append(index, new Entry(line, value * factor));
        }
    }

    public void TakeOut(int line) => inUse[line >> 6] &= ~(1UL << line);

    /// <summary>Solves in place, if each line's entries lie at later places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Ascend(MarkedVector vector, int words)
    {
        fixed (double* x = vector.Values)
        fixed (ulong* marks = vector.Marks)
        fixed (Line* all = lines)
        fixed (Entry* first = entries)
        {
            for (int word = 0; word < words; word++)
            {
                for (ulong ahead = inUse[word], due; (due = marks[word] & ahead) != 0;)
                {
                    nint k = (word << 6) + BitOperations.TrailingZeroCount(due);
                    ahead &= ~(due ^ (due - 1));
                    Eliminate(first + all[k].Start, first + all[k].End, x[k], x, marks);
                }
            }
        }
    }

    /// <summary>Solves in place, if each line's entries lie at earlier places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Descend(MarkedVector vector, int words)
    {
        fixed (double* x = vector.Values)
        fixed (ulong* marks = vector.Marks)
        fixed (Line* all = lines)
        fixed (Entry* first = entries)
        {
            for (int word = words - 1; word >= 0; word--)
            {
                for (ulong ahead = inUse[word], due; (due = marks[word] & ahead) != 0;)
                {
                    int bit = 63 - BitOperations.LeadingZeroCount(due);
                    nint k = (word << 6) + bit;
                    ahead &= (1UL << bit) - 1;
                    Eliminate(first + all[k].Start, first + all[k].End, x[k], x, marks);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eliminate(Entry* entry, Entry* end, double own, double* x, ulong* marks)
    {
        if (Math.Abs(own) <= MarkedVector.Tiny)
            return;
        do
        {
            nint i = entry->Index;
            x[i] -= own * entry->Value;
            marks[i >> 6] |= 1UL << (int)i;
        }
        while (++entry < end);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(int index, Entry entry)
    {
        ref Line line = ref lines[index];
        if (line.End == line.Limit)
            Move(ref line);
        entries[line.End++] = entry;
        inUse[index >> 6] |= 1UL << index;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(ref Line line)
    {
        int count = line.End - line.Start, start = Reserve(2 * count + 6);
        for (int k = 0; k < count; k++)
            entries[start + k] = entries[line.Start + k];
        line = new Line(start, start + count, used);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Reserve(int count)
    {
        if ((used += count) > entries.Length)
            Array.Resize(ref entries, 2 * used);
        return used - count;
    }

    /// <summary>Where a line's entries lie, and where its room ends.</summary>
    private record struct Line(int Start, int End, int Limit);
}
