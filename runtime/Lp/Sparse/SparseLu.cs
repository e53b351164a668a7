using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Lp.Sparse;

/// <summary>
/// The LU factors of a basis, with product-form updates. Most of a basis is unit columns, and most of the rest is triangular,
/// so only a small nucleus is eliminated. Vectors are indexed by place: first the pivots in their order, then the unit columns.
/// Solving thus runs along a vector, and can skip its zeros several at a time.
/// </summary>
internal sealed unsafe partial class SparseLu(int capacity)
{
    private const double Tiny = 1e-14, SmallestPivot = 1e-9, Threshold = 0.05;

    private readonly SparseVectors lower = new(), upper = new(), lowerByRow = new(), upperByRow = new(), active = new(), activeByRow = new();

    // By pivot.
    private readonly double[] pivotInverse = new double[capacity];

    // Scratch.
    private readonly int[] columnCount = new int[capacity], rowCount = new int[capacity], queue = new int[capacity], listed = new int[capacity];
    private readonly int[] identity = [.. Enumerable.Range(0, capacity)];
    private readonly bool[] isOpen = new bool[capacity], isListed = new bool[capacity];
    private readonly double[] work = new double[capacity], eliminated = new double[capacity];

    private readonly ulong[] due = new ulong[capacity / 64 + 1];
    private int size;

    /// <summary>No earlier pivot has entries in L.</summary>
    private int firstLower;

    /// <summary>Whether some row got no pivot, and has a unit column in place of one.</summary>
    private bool isSingular;

    /// <summary>By row.</summary>
    public int[] PlaceOf { get; } = new int[capacity];

    /// <summary>By place.</summary>
    public int[] RowAt { get; } = new int[capacity];

    /// <param name="columns">The basis's columns that are not unit columns.</param>
    /// <param name="unitRows">For each row, whether its unit column is in the basis.</param>
    /// <param name="positions">Gets each column's place; -1 if it depends on the others, and a unit column takes its place.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(SparseVectors columns, ReadOnlySpan<bool> unitRows, Span<int> positions)
    {
        size = unitRows.Length;
        lower.Clear();
        upper.Clear();
        ForgetUpdates();
        active.Clear();
        for (int i = 0; i < size; i++)
            (isOpen[i], PlaceOf[i]) = (!unitRows[i], -1);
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
        firstLower = upper.Count;
        PeelRows(columns, positions);
        EliminateNucleus(columns, positions);
        for (int i = 0, next = upper.Count; i < size; i++)
        {
            if (PlaceOf[i] < 0)
                (RowAt[next], PlaceOf[i]) = (i, next++);
        }
        isSingular = isOpen.AsSpan(0, size).Contains(true);
        foreach (ref int position in positions[..columns.Count])
            position = position < 0 ? -1 : PlaceOf[position];
        lower.Renumber(PlaceOf);
        upper.Renumber(PlaceOf);
        lowerByRow.Transpose(lower, size, identity);
        upperByRow.Transpose(upper, size, identity);
    }

    /// <summary>Lists a row of the column that is being eliminated. If a pivot from <paramref name="first"/> on is in it, that becomes due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int List(int row, int count, int first)
    {
        if (isListed[row])
            return count;
        (isListed[row], listed[count]) = (true, row);
        if (PlaceOf[row] >= first)
            due[PlaceOf[row] >> 6] |= 1UL << PlaceOf[row];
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
        int remaining = 0, first = upper.Count;
        for (int j = 0; j < columns.Count; j++)
        {
            if (positions[j] < 0)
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
                    double factor = work[RowAt[k]];
                    for (int e = lower.Start[k], end = lower.Start[k + 1]; e < end; e++)
                        (work[lower.Index[e]], count) = (work[lower.Index[e]] - factor * lower.Value[e], List(lower.Index[e], count, first));
                }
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
        (RowAt[upper.Count], pivotInverse[upper.Count], isOpen[row], PlaceOf[row]) = (row, inverse, false, upper.Count);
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
        lower.Close();
    }
}
