using System.Numerics;
using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>
/// A triangular matrix with a unit diagonal, stored by lines, which are its rows or its columns. Lines can grow, and be taken out.
/// Its solves are hypersparse: they visit only the lines at which the vector has a mark.
/// </summary>
internal sealed unsafe class TriangularFactor(int capacity)
{
    /// <summary>A line that is full moves to a place with room for twice its entries and this many more.</summary>
    private const int SpareEntries = 6;

    private readonly Line[] lines = new Line[capacity];

    /// <summary>The lines that have entries and have not been taken out.</summary>
    private readonly ulong[] inUse = Bits.Create(capacity);

    private Entry[] entries = new Entry[1024];
    private int used;

    /// <summary>Takes its lines from vectors. Those beyond them, up to a length, start empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(SparseVectors vectors, int length)
    {
        used = 0;
        Reserve(vectors.Entries);
        int[] index = vectors.Index;
        double[] value = vectors.Value;
        Entry[] target = entries;
        for (int e = 0; e < vectors.Entries; e++)
            target[e] = new Entry(index[e], value[e]);

        int[] start = vectors.Start;
        Array.Clear(inUse);
        for (int k = 0; k < vectors.Count; k++)
        {
            lines[k] = new Line(start[k], End: start[k + 1], Limit: start[k + 1]);
            ulong hasEntries = start[k + 1] > start[k] ? 1UL : 0;
            inUse[Bits.WordOf(k)] |= hasEntries << k;
        }
        lines.AsSpan(vectors.Count, length - vectors.Count).Clear();
    }

    /// <summary>Gives an empty line some entries, times a factor, and enters them in the lines of its transpose too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int line, ReadOnlySpan<Entry> from, double factor, TriangularFactor transpose)
    {
        int next = Reserve(from.Length);
        lines[line] = new Line(next, End: used, Limit: used);
        if (!from.IsEmpty)
            Bits.Add(inUse, line);
        foreach (var (index, value) in from)
        {
            if (Invariants.AreChecked)
                Invariants.AssertIndex(index, line, "An update's entries must lie before its own position.");
            entries[next++] = new Entry(index, value * factor);
            transpose.Append(index, new Entry(line, value * factor));
        }
    }

    public void TakeOut(int line) => Bits.Remove(inUse, line);

    /// <summary>Forward substitution in place, for a matrix in which each line's entries lie at later positions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveForward(MarkedVector vector, int words)
    {
        fixed (double* values = vector.Values)
        fixed (ulong* marks = vector.Marks)
        fixed (Line* allLines = lines)
        fixed (Entry* first = entries)
        {
            for (int word = 0; word < words; word++)
            {
                // An elimination may mark further positions of this word, so its marks are read again after each.
                ulong ahead = inUse[word];
                for (ulong due = marks[word] & ahead; due != 0; due = marks[word] & ahead)
                {
                    nint k = Bits.Lowest(word, due);
                    ahead &= Bits.AboveLowest(due);
                    Eliminate(first + allLines[k].Start, first + allLines[k].End, values[k], values, marks);
                }
            }
        }
    }

    /// <summary>Back substitution in place, for a matrix in which each line's entries lie at earlier positions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveBackward(MarkedVector vector, int words)
    {
        fixed (double* values = vector.Values)
        fixed (ulong* marks = vector.Marks)
        fixed (Line* allLines = lines)
        fixed (Entry* first = entries)
        {
            for (int word = words - 1; word >= 0; word--)
            {
                ulong ahead = inUse[word];
                for (ulong due = marks[word] & ahead; due != 0; due = marks[word] & ahead)
                {
                    int highestBit = 63 - BitOperations.LeadingZeroCount(due);
                    nint k = Bits.NumberAt(word, highestBit);
                    ahead &= Bits.MaskOf(highestBit) - 1;
                    Eliminate(first + allLines[k].Start, first + allLines[k].End, values[k], values, marks);
                }
            }
        }
    }

    /// <summary>Subtracts a multiple of a line, which must have entries, from a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eliminate(Entry* entry, Entry* end, double multiple, double* values, ulong* marks)
    {
        if (Invariants.AreChecked)
            Invariants.Assert(entry < end, "A line that is in use must have entries.");
        if (Math.Abs(multiple) <= MarkedVector.DropTolerance)
            return;
        do
        {
            nint position = entry->Index;
            values[position] -= multiple * entry->Value;
            marks[Bits.WordOf(position)] |= Bits.MaskOf((int)position);
            entry++;
        } while (entry < end);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(int index, Entry entry)
    {
        ref Line line = ref lines[index];
        if (line.End == line.Limit)
            MoveToEnd(ref line);
        entries[line.End++] = entry;
        Bits.Add(inUse, index);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveToEnd(ref Line line)
    {
        int count = line.End - line.Start;
        int start = Reserve(2 * count + SpareEntries);
        for (int k = 0; k < count; k++)
            entries[start + k] = entries[line.Start + k];
        line = new Line(start, End: start + count, Limit: used);
    }

    /// <summary>Takes room for some entries, and returns where it starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Reserve(int count)
    {
        int start = used;
        used += count;
        if (used > entries.Length)
            Array.Resize(ref entries, 2 * used);
        return start;
    }

    /// <summary>Where a line's entries lie, and where its room ends.</summary>
    private record struct Line(int Start, int End, int Limit);
}
