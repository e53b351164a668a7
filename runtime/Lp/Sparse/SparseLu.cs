using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Lp.Sparse;

/// <summary>
/// The LU factors of a basis, with product-form updates. Most of a basis is unit columns, and most of the rest is triangular,
/// so only a small nucleus is eliminated. Each column takes the position of its pivot row.
/// </summary>
internal sealed unsafe class SparseLu(int capacity)
{
    private const double Tiny = 1e-14, SmallestPivot = 1e-9, Threshold = 0.05;

    private readonly SparseVectors lower = new(), upper = new(), upperByRow = new(), updates = new(), active = new(), activeByRow = new();

    // By pivot, in the order of elimination; by lower column; and by update.
    private readonly int[] pivotRow = new int[capacity], lowerRow = new int[capacity], updateRow = new int[capacity];
    private readonly double[] pivotInverse = new double[capacity], updateInverse = new double[capacity];

    // Scratch.
    private readonly int[] columnCount = new int[capacity], rowCount = new int[capacity], queue = new int[capacity], listed = new int[capacity];
    private readonly int[] identity = [.. Enumerable.Range(0, capacity)];
    private readonly bool[] isOpen = new bool[capacity], isUnit = new bool[capacity], isListed = new bool[capacity];
    private readonly double[] work = new double[capacity];

    private int size;

    public int Updates => updates.Count;

    /// <summary>Whether solving through the updates now costs more than factoring afresh would save.</summary>
    public bool IsStale => updates.Count >= Math.Min(size, 100) || updates.Entries > 3 * (upper.Entries + size);

    /// <param name="columns">The basis's columns that are not unit columns.</param>
    /// <param name="unitRows">For each row, whether its unit column is in the basis.</param>
    /// <param name="positions">Gets each column's position; -1 if it depends on the others, and a unit column takes its place.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(SparseVectors columns, ReadOnlySpan<bool> unitRows, Span<int> positions)
    {
        size = unitRows.Length;
        lower.Clear();
        upper.Clear();
        updates.Clear();
        active.Clear();
        for (int i = 0; i < size; i++)
            (isOpen[i], isUnit[i]) = (!unitRows[i], true);
        for (int j = 0; j < columns.Count; j++)
        {
            active.Reserve(columns.Start[j + 1] - columns.Start[j]);
            for (int e = columns.Start[j]; e < columns.Start[j + 1]; e++)
            {
                if (isOpen[columns.Index[e]])
                    active.Add(columns.Index[e], columns.Value[e]);
            }
            active.Close();
            (columnCount[j], positions[j]) = (active.Start[j + 1] - active.Start[j], -1);
        }
        activeByRow.Transpose(active, size, identity);
        for (int i = 0; i < size; i++)
            rowCount[i] = activeByRow.Start[i + 1] - activeByRow.Start[i];

        PeelColumns(columns, positions);
        PeelRows(columns, positions);
        EliminateNucleus(columns, positions);
        upperByRow.Transpose(upper, size, pivotRow);
    }

    /// <summary>Records that the column at a position is replaced by one whose solved form has these nonzeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(int position, double* solved, ReadOnlySpan<int> nonzeros)
    {
        (updateRow[updates.Count], updateInverse[updates.Count]) = (position, 1 / solved[position]);
        updates.Reserve(nonzeros.Length);
        foreach (int i in nonzeros)
        {
            if (i != position)
                updates.Add(i, solved[i]);
        }
        updates.Close();
    }

    /// <summary>Solves B x = b in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* x)
    {
        for (int k = 0; k < lower.Count; k++)
        {
            if (Math.Abs(x[lowerRow[k]]) > Tiny)
                lower.AddMultiple(k, -x[lowerRow[k]], x);
        }
        int[] rows = pivotRow;
        for (int k = upper.Count - 1; k >= 0; k--)
        {
            if (Math.Abs(x[rows[k]]) > Tiny)
                upper.AddMultiple(k, -(x[rows[k]] *= pivotInverse[k]), x);
        }
        for (int k = 0; k < updates.Count; k++)
        {
            if (Math.Abs(x[updateRow[k]]) > Tiny)
                updates.AddMultiple(k, -(x[updateRow[k]] *= updateInverse[k]), x);
        }
    }

    /// <summary>Solves Bᵀ y = c in place.</summary>
    /// <param name="only">The one position at which c is not zero; -1 if there may be others.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(double* y, int only)
    {
        for (int k = updates.Count - 1; k >= 0; k--)
            y[updateRow[k]] = (y[updateRow[k]] - updates.Dot(k, y)) * updateInverse[k];

        int count = only < 0 ? size : 0;
        for (int k = only < 0 ? updates.Count : -1; k < updates.Count; k++)
            count = List(k < 0 ? only : updateRow[k], count);
        foreach (int row in (only < 0 ? identity : listed).AsSpan(0, count))
        {
            isListed[row] = false;
            if (isUnit[row] && Math.Abs(y[row]) > Tiny)
                upperByRow.AddMultiple(row, -y[row], y);
        }

        int[] rows = pivotRow;
        for (int k = 0; k < upper.Count; k++)
        {
            if (Math.Abs(y[rows[k]]) > Tiny)
                upperByRow.AddMultiple(rows[k], -(y[rows[k]] *= pivotInverse[k]), y);
        }
        for (int k = lower.Count - 1; k >= 0; k--)
            y[lowerRow[k]] -= lower.Dot(k, y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int List(int row, int count)
    {
        if (isListed[row])
            return count;
        (isListed[row], listed[count]) = (true, row);
        return count + 1;
    }

    /// <summary>Pivots on columns with one entry left, which need no elimination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PeelColumns(SparseVectors columns, Span<int> positions)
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
            while (!isOpen[active.Index[e]])
                e++;
            int row = active.Index[e];
            if (Math.Abs(active.Value[e]) < SmallestPivot)
                continue;
            Pivot(Indices(columns, j), Values(columns, j), positions[j] = row, active.Value[e]);
            foreach (int other in Indices(activeByRow, row))
            {
                if (--columnCount[other] == 1 && positions[other] < 0)
                    queue[count++] = other;
            }
        }
    }

    /// <summary>Pivots on rows with one entry left, whose elimination changes no other column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PeelRows(SparseVectors columns, Span<int> positions)
    {
        int count = 0;
        for (int i = 0; i < size; i++)
        {
            if (rowCount[i] == 1 && isOpen[i])
                queue[count++] = i;
        }
        while (count > 0)
        {
            int row = queue[--count], e = activeByRow.Start[row];
            if (rowCount[row] != 1)
                continue;
            while (positions[activeByRow.Index[e]] >= 0)
                e++;
            int j = activeByRow.Index[e];
            if (Math.Abs(activeByRow.Value[e]) < SmallestPivot)
                continue;
            Pivot(Indices(columns, j), Values(columns, j), positions[j] = row, activeByRow.Value[e]);
            foreach (int other in Indices(active, j))
            {
                if (--rowCount[other] == 1 && isOpen[other])
                    queue[count++] = other;
            }
        }
    }

    /// <summary>Takes the remaining columns from the shortest up, each on the sparsest row whose entry is large enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EliminateNucleus(SparseVectors columns, Span<int> positions)
    {
        int remaining = 0, first = lower.Count;
        for (int j = 0; j < columns.Count; j++)
        {
            if (positions[j] < 0)
                queue[remaining++] = Math.Min(columnCount[j], 1023) << 20 | j;
        }
        queue.AsSpan(0, remaining).Sort();
        Span<double> values = updateInverse;
        foreach (int key in queue.AsSpan(0, remaining))
        {
            int j = key & 0xFFFFF, count = 0;
            for (int e = columns.Start[j]; e < columns.Start[j + 1]; e++)
                (work[columns.Index[e]], count) = (columns.Value[e], List(columns.Index[e], count));
            for (int k = first; k < lower.Count; k++)
            {
                double factor = work[lowerRow[k]];
                for (int e = lower.Start[k]; factor != 0 && e < lower.Start[k + 1]; e++)
                    (work[lower.Index[e]], count) = (work[lower.Index[e]] - factor * lower.Value[e], List(lower.Index[e], count));
            }

            double largest = 0;
            for (int k = 0; k < count; k++)
            {
                int i = listed[k];
                (values[k], work[i], isListed[i]) = (work[i], 0, false);
                largest = isOpen[i] ? double.MaxNative(largest, Math.Abs(values[k])) : largest;
            }
            int best = -1;
            for (int k = 0; k < count && largest > SmallestPivot; k++)
            {
                if (isOpen[listed[k]] && Math.Abs(values[k]) >= Threshold * largest && (best < 0 || rowCount[listed[k]] < rowCount[listed[best]]))
                    best = k;
            }
            if (best < 0)
                continue;
            Pivot(listed.AsSpan(0, count), values, positions[j] = listed[best], values[best]);

            // The other rows inherit the pivot row's remaining entries.
            for (int k = 0, gained = rowCount[listed[best]] - 2; k < count; k++)
                rowCount[listed[k]] = Math.Min(rowCount[listed[k]] + gained, size);
        }
    }

    private static ReadOnlySpan<int> Indices(SparseVectors vectors, int k) => vectors.Index.AsSpan(vectors.Start[k], vectors.Start[k + 1] - vectors.Start[k]);

    private static ReadOnlySpan<double> Values(SparseVectors vectors, int k) => vectors.Value.AsSpan(vectors.Start[k]);

    /// <summary>Splits an eliminated column: entries in rows that already have a pivot go to U, and the others to L.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(ReadOnlySpan<int> rows, ReadOnlySpan<double> values, int row, double pivot)
    {
        double inverse = 1 / pivot;
        int before = lower.Entries;
        (pivotRow[upper.Count], pivotInverse[upper.Count], isOpen[row], isUnit[row]) = (row, inverse, false, false);
        upper.Reserve(rows.Length);
        lower.Reserve(rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            if (rows[k] == row || Math.Abs(values[k]) <= Tiny)
                continue;
            if (isOpen[rows[k]])
                lower.Add(rows[k], values[k] * inverse);
            else
                upper.Add(rows[k], values[k]);
        }
        upper.Close();
        if (lower.Entries == before)
            return;
        lowerRow[lower.Count] = row;
        lower.Close();
    }
}
