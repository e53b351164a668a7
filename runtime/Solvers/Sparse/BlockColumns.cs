using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>
/// The columns of [I; A], in aligned blocks of one vector each. A plant's planes are neighbouring rows, so most blocks are well filled.
/// </summary>
internal sealed unsafe class BlockColumns
{
    /// <summary>By column: its first block. One more entry marks the end of the last column.</summary>
    private int[] start = [];

    /// <summary>By block: the row of [I; A] at which it begins.</summary>
    private int[] firstRow = [];

    /// <summary>The entries, block after block.</summary>
    private double[] values = [];

    /// <summary>By column: scratch space for <see cref="Load"/>.</summary>
    private int[] scratch = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(CompactLp lp, double[] entries)
    {
        if (start.Length < lp.Columns + 1)
        {
            start = new int[lp.Columns + 1];
            scratch = new int[lp.Columns];
        }
        int maxBlocks = entries.Length + lp.Columns;
        if (firstRow.Length < maxBlocks)
        {
            firstRow = new int[maxBlocks];
            values = new double[Simd.Lanes * maxBlocks];
        }
        CountBlocks(lp);
        FillBlocks(lp, entries);
    }

    /// <summary>Adds the multiples of some columns to a vector, which must have room up to the end of the last block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(double* sum, ReadOnlySpan<Entry> multiples)
    {
        fixed (int* firstBlock = start)
        fixed (int* rowOf = firstRow)
        fixed (double* blocks = values)
        {
            foreach (var (column, multiple) in multiples)
            {
                Vector256<double> factor = Vector256.Create(multiple);
                nint end = firstBlock[column + 1];
                for (nint block = firstBlock[column]; block < end; block++)
                {
                    double* target = sum + rowOf[block];
                    (Vector256.Load(target) + factor * Vector256.Load(blocks + Simd.Lanes * block)).Store(target);
                }
            }
        }
    }

    private static int FirstRowOfBlock(int row) => row & -Simd.Lanes;

    private static int LaneOf(int row) => row & (Simd.Lanes - 1);

    /// <summary>
    /// Sets <see cref="start"/>. A column has one block for its entry of I, and one for each other block that it reaches.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountBlocks(CompactLp lp)
    {
        int columns = lp.Columns;
        int[] latestFirstRow = scratch;
        start.AsSpan(0, columns + 1).Clear();
        for (int j = 0; j < columns; j++)
            latestFirstRow[j] = FirstRowOfBlock(j);
        for (int i = 0; i < lp.Rows; i++)
        {
            int first = FirstRowOfBlock(columns + i);
            for (int e = lp.RowStart[i]; e < lp.RowStart[i + 1]; e++)
            {
                int j = lp.Column[e];
                start[j + 1] += latestFirstRow[j] != first ? 1 : 0;
                latestFirstRow[j] = first;
            }
        }
        for (int j = 0; j < columns; j++)
            start[j + 1] += start[j] + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBlocks(CompactLp lp, double[] entries)
    {
        int columns = lp.Columns;
        int[] latestBlock = scratch;
        values.AsSpan(0, Simd.Lanes * start[columns]).Clear();
        for (int j = 0; j < columns; j++)
        {
            int block = start[j];
            latestBlock[j] = block;
            firstRow[block] = FirstRowOfBlock(j);
            values[Simd.Lanes * block + LaneOf(j)] = 1;
        }
        for (int i = 0; i < lp.Rows; i++)
        {
            int first = FirstRowOfBlock(columns + i);
            for (int e = lp.RowStart[i]; e < lp.RowStart[i + 1]; e++)
            {
                ref int block = ref latestBlock[lp.Column[e]];
                block += firstRow[block] != first ? 1 : 0;
                firstRow[block] = first;
                values[Simd.Lanes * block + LaneOf(columns + i)] += entries[e];
            }
        }
    }
}
