using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>
/// Factors a square matrix as L U D, with unit triangles and a diagonal. Most columns have one entry, and most of the rest is
/// triangular, so only a small nucleus is eliminated. Rows and columns are numbered by place: the order of their pivots.
/// </summary>
internal sealed partial class SparseLu(int capacity)
{
    private const double SmallestPivot = 1e-9, Threshold = 0.05;

    private readonly SparseVectors lower = new(), upper = new(), active = new(), activeByRow = new();

    // By place. One without a column has zero for its inverse.
    private readonly double[] pivotInverse = new double[capacity + MostUpdates];
    private readonly int[] rowAt = new int[capacity + MostUpdates], columnAt = new int[capacity + MostUpdates];

    // -1 marks what has no pivot.
    private readonly int[] placeOfRow = new int[capacity], placeOfColumn = new int[2 * capacity];

    // Scratch.
    private readonly int[] columnCount = new int[capacity], rowCount = new int[capacity], queue = new int[capacity], listed = new int[capacity];
    private readonly bool[] isListed = new bool[capacity];
    private readonly double[] work = new double[capacity], eliminated = new double[capacity];
    private readonly ulong[] due = new ulong[capacity / 64 + 1];

    private int size, given, rank;

    /// <summary>Each has a unit column in place of a pivot. Those columns are numbered on from the given ones.</summary>
    public ReadOnlySpan<int> RowsWithoutPivot => rowAt.AsSpan(rank, size - rank);

    /// <summary>False if the column depends on the others, and is left out.</summary>
    public bool Holds(int column) => placeOfColumn[column] >= 0;

    /// <summary>Returns whether every row got a pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor(SparseVectors columns, int rows)
    {
        (size, given) = (rows, columns.Count);
        lower.Clear();
        upper.Clear();
        active.Clear();
        placeOfRow.AsSpan(0, size).Fill(-1);
        placeOfColumn.AsSpan(0, given).Fill(-1);
        var (start, index, value) = (columns.Start, columns.Index, columns.Value);
        for (int j = 0; j < given; j++)
        {
            if (start[j + 1] == start[j] + 1 && IsOpen(index[start[j]]) && Math.Abs(value[start[j]]) >= SmallestPivot)
                Pivot([], [], index[start[j]], j, value[start[j]]);
        }
        for (int j = 0; j < given; j++)
        {
            active.Reserve(start[j + 1] - start[j]);
            for (int e = start[j], end = start[j + 1]; e < end; e++)
            {
                if (IsOpen(index[e]))
                    active.Add(index[e], value[e]);
            }
            active.Close();
            columnCount[j] = active.Start[j + 1] - active.Start[j];
        }
        activeByRow.Transpose(active, size);
        for (int i = 0; i < size; i++)
            rowCount[i] = activeByRow.Start[i + 1] - activeByRow.Start[i];

        PeelColumns(columns);
        PeelRows(columns);
        EliminateNucleus(columns);
        rank = upper.Count;
        for (int i = 0; upper.Count < size; i++)
        {
            if (IsOpen(i))
                Pivot([], [], i, given + upper.Count - rank, 1);
        }
        LoadTriangles();
        return rank == size;
    }

    private bool IsOpen(int row) => placeOfRow[row] < 0;

    /// <summary>Lists a row of the column that is being eliminated. If a pivot from <paramref name="first"/> on is in it, that becomes due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int List(int row, int count, int first)
    {
        if (isListed[row])
            return count;
        (isListed[row], listed[count]) = (true, row);
        if (placeOfRow[row] >= first)
            due[placeOfRow[row] >> 6] |= 1UL << placeOfRow[row];
        return count + 1;
    }

    /// <summary>Pivots on columns with one entry left, which need no elimination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PeelColumns(SparseVectors columns)
    {
        int count = 0;
        for (int j = 0; j < columns.Count; j++)
        {
            if (columnCount[j] == 1)
                queue[count++] = j;
        }
        while (count > 0)
        {
            int j = queue[--count], e = active.Start[j];
            if (columnCount[j] != 1)
                continue;
            while (!IsOpen(active.Index[e]))
                e++;
            int row = active.Index[e];
            if (Math.Abs(active.Value[e]) < SmallestPivot)
                continue;
            Pivot(Indices(columns, j), Values(columns, j), row, j, active.Value[e]);
            foreach (int other in Indices(activeByRow, row))
            {
                if (--columnCount[other] == 1 && placeOfColumn[other] < 0)
                    queue[count++] = other;
            }
        }
    }

    /// <summary>Pivots on rows with one entry left, whose elimination changes no other column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PeelRows(SparseVectors columns)
    {
        int count = 0;
        for (int i = 0; i < size; i++)
        {
            if (rowCount[i] == 1 && IsOpen(i))
                queue[count++] = i;
        }
        while (count > 0)
        {
            int row = queue[--count], e = activeByRow.Start[row];
            if (rowCount[row] != 1)
                continue;
            while (placeOfColumn[activeByRow.Index[e]] >= 0)
                e++;
            int j = activeByRow.Index[e];
            if (Math.Abs(activeByRow.Value[e]) < SmallestPivot)
                continue;
            Pivot(Indices(columns, j), Values(columns, j), row, j, activeByRow.Value[e]);
            foreach (int other in Indices(active, j))
            {
                if (--rowCount[other] == 1 && IsOpen(other))
                    queue[count++] = other;
            }
        }
    }

    /// <summary>Takes the remaining columns from the shortest up, each on the sparsest row whose entry is large enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EliminateNucleus(SparseVectors columns)
    {
        int remaining = 0, first = upper.Count;
        for (int j = 0; j < columns.Count; j++)
        {
            if (placeOfColumn[j] < 0)
                queue[remaining++] = Math.Min(columnCount[j], 1023) << 20 | j;
        }
        queue.AsSpan(0, remaining).Sort();
        Span<double> values = eliminated;
        foreach (int key in queue.AsSpan(0, remaining))
        {
            int j = key & 0xFFFFF, count = 0;
            for (int e = columns.Start[j]; e < columns.Start[j + 1]; e++)
                (work[columns.Index[e]], count) = (columns.Value[e], List(columns.Index[e], count, first));
            for (int word = first >> 6; word <= upper.Count >> 6; word++)
            {
                while (due[word] != 0)
                {
                    int k = (word << 6) + System.Numerics.BitOperations.TrailingZeroCount(due[word]);
                    due[word] &= due[word] - 1;
                    double factor = work[rowAt[k]];
                    for (int e = lower.Start[k], end = lower.Start[k + 1]; e < end; e++)
                        (work[lower.Index[e]], count) = (work[lower.Index[e]] - factor * lower.Value[e], List(lower.Index[e], count, first));
                }
            }

            double largest = 0;
            for (int k = 0; k < count; k++)
            {
                int i = listed[k];
                (values[k], work[i], isListed[i]) = (work[i], 0, false);
                largest = IsOpen(i) ? double.MaxNative(largest, Math.Abs(values[k])) : largest;
            }
            int best = -1;
            for (int k = 0; k < count && largest > SmallestPivot; k++)
            {
                if (IsOpen(listed[k]) && Math.Abs(values[k]) >= Threshold * largest && (best < 0 || rowCount[listed[k]] < rowCount[listed[best]]))
                    best = k;
            }
            if (best < 0)
                continue;
            Pivot(listed.AsSpan(0, count), values, listed[best], j, values[best]);

            // The other rows inherit the pivot row's remaining entries.
            for (int k = 0, gained = rowCount[listed[best]] - 2; k < count; k++)
                rowCount[listed[k]] = Math.Min(rowCount[listed[k]] + gained, size);
        }
    }

    private static ReadOnlySpan<int> Indices(SparseVectors vectors, int k) => vectors.Index.AsSpan(vectors.Start[k], vectors.Start[k + 1] - vectors.Start[k]);

    private static ReadOnlySpan<double> Values(SparseVectors vectors, int k) => vectors.Value.AsSpan(vectors.Start[k]);

    /// <summary>Splits an eliminated column: entries in rows that already have a pivot go to U, and the others to L.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pivot(ReadOnlySpan<int> rows, ReadOnlySpan<double> values, int row, int column, double pivot)
    {
        double inverse = 1 / pivot;
        (rowAt[upper.Count], columnAt[upper.Count], pivotInverse[upper.Count]) = (row, column, inverse);
        placeOfRow[row] = placeOfColumn[column] = upper.Count;
        upper.Reserve(rows.Length);
        lower.Reserve(rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            if (rows[k] == row || Math.Abs(values[k]) <= MarkedVector.Tiny)
                continue;
            if (IsOpen(rows[k]))
                lower.Add(rows[k], values[k] * inverse);
            else
                upper.Add(rows[k], values[k] * inverse);
        }
        upper.Close();
        lower.Close();
    }
}
