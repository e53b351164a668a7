using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

// Solving, and Forrest-Tomlin updates. A new column gets a new place at the end of both triangles, with a row of L that sums
// the earlier rows so as to cancel the old place's row of U. The old place lives on in L alone.
internal sealed partial class SparseLu
{
    private const int MostUpdates = 300;

    private readonly Triangle lowerColumns = new(capacity + MostUpdates), lowerRows = new(capacity + MostUpdates);
    private readonly Triangle upperColumns = new(capacity + MostUpdates), upperRows = new(capacity + MostUpdates);

    /// <summary>The right-hand sides being collected for <see cref="Solve"/> and <see cref="SolveTransposed"/>.</summary>
    private readonly MarkedVector side = new(capacity + MostUpdates), transposedSide = new(capacity + MostUpdates);

    /// <summary>A bit for each place that has a column.</summary>
    private readonly ulong[] live = new ulong[(capacity + MostUpdates) / 64 + 1];

    /// <summary>By place: 1 if it belongs to a row of the matrix, and 0 if an update made it.</summary>
    private readonly double[] isRow = new double[capacity + MostUpdates];

    private readonly int[] places = [.. Enumerable.Range(0, capacity + MostUpdates)];
    private readonly double[] ones = [.. Enumerable.Repeat(1.0, capacity + MostUpdates)];

    /// <summary>The latest answer, and the latest right-hand side of <see cref="Solve"/> as it was after L.</summary>
    private readonly Entry[] answer = new Entry[capacity + MostUpdates + 1], spike = new Entry[capacity + 1];

    private int spikeLength, roomToGrow;

    public int Updates { get; private set; }

    /// <summary>Whether solving through the updates now costs more than factoring afresh would save.</summary>
    public bool IsStale => Updates >= MostUpdates || roomToGrow < 0;

    private int Words => (size + Updates + 63) >> 6;

    /// <summary>Adds to b for the next <see cref="Solve"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAtRow(int row, double amount) => side.Add(placeOfRow[row], amount);

    /// <summary>Adds to c for the next <see cref="SolveTransposed"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAtColumn(int column, double amount) => transposedSide.Add(placeOfColumn[column], amount * pivotInverse[placeOfColumn[column]]);

    /// <summary>The nonzeros of x in B x = b, by column. They last until the next call of any kind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Entry> Solve()
    {
        lowerColumns.Ascend(side, Words);
        spikeLength = side.Copy(live.AsSpan(0, Words), spike);
        upperColumns.Descend(side, Words);
        return side.Drain(Words, columnAt, pivotInverse, answer);
    }

    /// <summary>The nonzeros of y in Bᵀ y = c, by row. They last until the next call of any kind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Entry> SolveTransposed()
    {
        upperRows.Ascend(transposedSide, Words);
        transposedSide.Keep(live.AsSpan(0, Words));
        lowerRows.Descend(transposedSide, Words);
        return transposedSide.Drain(Words, rowAt, isRow, answer);
    }

    /// <summary>
    /// Replaces a column by the b of the latest <see cref="Solve"/>, and drops what was added to c at that column.
    /// Returns false, and changes nothing, if updates have made the factors drift.
    /// </summary>
    /// <param name="pivot">That column's entry in the solution.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryReplace(int column, double pivot)
    {
        int old = placeOfColumn[column], fresh = size + Updates, count = 0;
        side.Add(old, 1);
        upperRows.Ascend(side, Words);
        side.Keep(live.AsSpan(0, Words));
        double diagonal = 0;
        foreach (Entry entry in spike.AsSpan(0, spikeLength))
        {
            diagonal += side.Values[entry.Index] * entry.Value;
            spike[count] = entry;
            count += entry.Index != old ? 1 : 0;
        }
        ReadOnlySpan<Entry> sum = side.Drain(Words, places, ones, answer);
        if (Updates > 0 && !(Math.Abs(diagonal * pivotInverse[old] - pivot) <= 1e-7 * Math.Abs(pivot)))
            return false;

        (pivotInverse[fresh], pivotInverse[old]) = (pivotInverse[old] / pivot, 0);
        (columnAt[fresh], placeOfColumn[column], isRow[fresh]) = (column, fresh, 0);
        lowerRows.Fill(fresh, sum, -1, lowerColumns);
        upperColumns.Fill(fresh, spike.AsSpan(0, count), pivotInverse[fresh], upperRows);
        upperColumns.TakeOut(old);
        upperRows.TakeOut(old);
        live[old >> 6] &= ~(1UL << old);
        live[fresh >> 6] |= 1UL << fresh;
        roomToGrow -= sum.Length + count;
        Updates++;
        return true;
    }

    /// <summary>Makes the triangles from <see cref="lower"/> and <see cref="upper"/>. What was added to b and c is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadTriangles()
    {
        (Updates, roomToGrow) = (0, lower.Entries + upper.Entries + size);
        lower.Renumber(placeOfRow);
        upper.Renumber(placeOfRow);
        lowerColumns.Load(lower, size + MostUpdates);
        upperColumns.Load(upper, size + MostUpdates);
        activeByRow.Transpose(lower, size);
        lowerRows.Load(activeByRow, size + MostUpdates);
        activeByRow.Transpose(upper, size);
        upperRows.Load(activeByRow, size + MostUpdates);
        Array.Clear(live);
        live.AsSpan(0, size >> 6).Fill(ulong.MaxValue);
        live[size >> 6] = (1UL << size) - 1;
        isRow.AsSpan(0, size).Fill(1);
        side.Clear();
        transposedSide.Clear();
    }
}
