using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>The columns of [I; A], in aligned blocks of four entries. A plant's planes are neighbouring rows, so most blocks are well filled.</summary>
internal sealed unsafe class BlockColumns
{
    private int[] start = [], next = [], offset = [];
    private double[] values = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(CompactLp lp, double[] entries)
    {
        int columns = lp.Columns;
        if (start.Length < columns + 1)
            (start, next) = (new int[columns + 1], new int[columns]);
        if (offset.Length < entries.Length + columns)
            (offset, values) = (new int[entries.Length + columns], new double[4 * (entries.Length + columns)]);
        start.AsSpan(0, columns + 1).Clear();
        for (int j = 0; j < columns; j++)
            next[j] = j & ~3;
        for (int i = 0; i < lp.Rows; i++)
        {
            for (int e = lp.RowStart[i], block = (columns + i) & ~3; e < lp.RowStart[i + 1]; e++)
                (start[lp.Column[e] + 1], next[lp.Column[e]]) = (start[lp.Column[e] + 1] + (next[lp.Column[e]] != block ? 1 : 0), block);
        }
        for (int j = 0; j < columns; j++)
            start[j + 1] += start[j] + 1;
        values.AsSpan(0, 4 * start[columns]).Clear();
        for (int j = 0; j < columns; j++)
            (next[j], offset[start[j]], values[4 * start[j] + (j & 3)]) = (start[j], j & ~3, 1);
        for (int i = 0; i < lp.Rows; i++)
        {
            for (int e = lp.RowStart[i], block = (columns + i) & ~3; e < lp.RowStart[i + 1]; e++)
            {
                ref int at = ref next[lp.Column[e]];
                at += offset[at] != block ? 1 : 0;
                offset[at] = block;
                values[4 * at + ((columns + i) & 3)] += entries[e];
            }
        }
    }

    /// <summary>Adds the multiples of some columns to a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(double* sum, ReadOnlySpan<Entry> multiples)
    {
        fixed (int* first = start, offsets = offset)
        fixed (double* blocks = values)
        {
            foreach (var (column, multiple) in multiples)
            {
                Vector256<double> factor = Vector256.Create(multiple);
                for (nint b = first[column], end = first[column + 1]; b < end; b++)
                    (Vector256.Load(sum + offsets[b]) + factor * Vector256.Load(blocks + 4 * b)).Store(sum + offsets[b]);
            }
        }
    }
}
