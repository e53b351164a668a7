using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

// FTRAN, BTRAN, and Forrest-Tomlin updates.
//
// An update gives the new column a new position at the end of both triangles. The row eta that cancels the old position's row of U becomes
// the new position's row of L, so the solves need no separate file of etas. The old position lives on in L alone.
internal sealed partial class SparseLu
{
    private const int MaxUpdates = 300;

    /// <summary>An update finds its pivot a second time. If the two differ by more than this share, the factors have drifted.</summary>
    private const double MaxPivotMismatch = 1e-7;

    // Each triangle is kept by columns for FTRAN, and by rows for BTRAN.
    private readonly TriangularFactor lowerColumns = new(capacity + MaxUpdates);
    private readonly TriangularFactor lowerRows = new(capacity + MaxUpdates);
    private readonly TriangularFactor upperColumns = new(capacity + MaxUpdates);
    private readonly TriangularFactor upperRows = new(capacity + MaxUpdates);

    // The right-hand sides b and c that are being collected.
    private readonly MarkedVector ftranVector = new(capacity + MaxUpdates);
    private readonly MarkedVector btranVector = new(capacity + MaxUpdates);

    /// <summary>The positions that have a column.</summary>
    private readonly ulong[] live = Bits.Create(capacity + MaxUpdates);

    /// <summary>By position: 1 if it belongs to a row of the matrix, and 0 if an update made it.</summary>
    private readonly double[] isRow = new double[capacity + MaxUpdates];

    // The labels and scales that drain a vector as it is.
    private readonly int[] identity = [.. Enumerable.Range(0, capacity + MaxUpdates)];
    private readonly double[] ones = [.. Enumerable.Repeat(1.0, capacity + MaxUpdates)];

    private readonly Entry[] answer = new Entry[capacity + MaxUpdates + 1];

    /// <summary>The right-hand side of the latest FTRAN, as it was after L. It becomes a column of U if an update follows.</summary>
    private readonly Entry[] spike = new Entry[capacity + 1];

    private int spikeLength;

    /// <summary>How many more entries updates may add before they have doubled the factors.</summary>
    private int fillBudget;

    public int Updates { get; private set; }

    /// <summary>Whether solving through the updates now costs more than factoring afresh would save.</summary>
    public bool IsStale => Updates >= MaxUpdates || fillBudget < 0;

    /// <summary>How many words of a set of positions are in use.</summary>
    private int Words => Bits.WordsFor(size + Updates);

    /// <summary>Adds to b for the next <see cref="Solve"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAtRow(int row, double amount) => ftranVector.Add(positionOfRow[row], amount);

    /// <summary>Adds to c for the next <see cref="SolveTransposed"/>. The solve with D, which comes first there, is done at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAtColumn(int column, double amount)
    {
        int position = positionOfColumn[column];
        btranVector.Add(position, amount * inversePivot[position]);
    }

    /// <summary>FTRAN: the nonzeros of x in B x = b, by column. They last until the next call of any kind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Entry> Solve()
    {
        lowerColumns.SolveForward(ftranVector, Words);
        spikeLength = ftranVector.Copy(live.AsSpan(0, Words), spike);
        upperColumns.SolveBackward(ftranVector, Words);
        return ftranVector.Drain(Words, columnAt, inversePivot, answer);
    }

    /// <summary>BTRAN: the nonzeros of y in Bᵀ y = c, by row. They last until the next call of any kind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Entry> SolveTransposed()
    {
        upperRows.SolveForward(btranVector, Words);
        btranVector.Keep(live.AsSpan(0, Words));
        lowerRows.SolveBackward(btranVector, Words);
        return btranVector.Drain(Words, rowAt, isRow, answer);
    }

    /// <summary>
    /// The Forrest-Tomlin update: replaces a column by the b of the latest <see cref="Solve"/>, and drops what was added to c at that
    /// column. Returns false, and leaves the factors as they are, if updates have made them drift.
    /// </summary>
    /// <param name="pivot">That column's entry in the solution.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryReplace(int column, double pivot)
    {
        if (Invariants.AreChecked)
            AssertCanReplace(column, pivot);
        int oldPosition = positionOfColumn[column];
        int newPosition = size + Updates;

        // The row eta is the old position's row of U⁻¹. The FTRAN vector is zero between solves, and serves as scratch space.
        ftranVector.Add(oldPosition, 1);
        upperRows.SolveForward(ftranVector, Words);
        ftranVector.Keep(live.AsSpan(0, Words));

        // Its product with the spike is the new diagonal. The spike's entry at the old position is left out of the new column.
        double diagonal = 0;
        int kept = 0;
        foreach (Entry entry in spike.AsSpan(0, spikeLength))
        {
            diagonal += ftranVector.Values[entry.Index] * entry.Value;
            spike[kept] = entry;
            kept += entry.Index != oldPosition ? 1 : 0;
        }
        ReadOnlySpan<Entry> rowEta = ftranVector.Drain(Words, identity, ones, answer);

        bool pivotsAgree = Math.Abs(diagonal * inversePivot[oldPosition] - pivot) <= MaxPivotMismatch * Math.Abs(pivot);
        if (Updates > 0 && !pivotsAgree)
            return false;

        MoveColumn(column, oldPosition, newPosition, pivot);
        lowerRows.Fill(newPosition, rowEta, -1, lowerColumns);
        upperColumns.Fill(newPosition, spike.AsSpan(0, kept), inversePivot[newPosition], upperRows);
        upperColumns.TakeOut(oldPosition);
        upperRows.TakeOut(oldPosition);
        fillBudget -= rowEta.Length + kept;
        Updates++;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveColumn(int column, int oldPosition, int newPosition, double pivot)
    {
        positionOfColumn[column] = newPosition;
        columnAt[newPosition] = column;
        inversePivot[newPosition] = inversePivot[oldPosition] / pivot;
        isRow[newPosition] = 0;
        Bits.Add(live, newPosition);

        inversePivot[oldPosition] = 0;
        Bits.Remove(live, oldPosition);
    }

    /// <summary>Makes the triangles from <see cref="lower"/> and <see cref="upper"/>. What was added to b and c is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadFactors()
    {
        Updates = 0;
        fillBudget = lower.Entries + upper.Entries + size;
        lower.Renumber(positionOfRow);
        upper.Renumber(positionOfRow);
        if (Invariants.AreChecked)
            AssertFactorsAreTriangular();

        int maxPositions = size + MaxUpdates;
        lowerColumns.Load(lower, maxPositions);
        upperColumns.Load(upper, maxPositions);

        // The active submatrix has served its purpose, and lends its space.
        SparseVectors transposed = activeRows;
        transposed.Transpose(lower, size);
        lowerRows.Load(transposed, maxPositions);
        transposed.Transpose(upper, size);
        upperRows.Load(transposed, maxPositions);

        Bits.SetToFirst(live, size);
        isRow.AsSpan(0, size).Fill(1);
        ftranVector.Clear();
        btranVector.Clear();
    }

    /// <summary>The solves follow these indices through raw pointers, and in this order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AssertFactorsAreTriangular()
    {
        Invariants.Assert(lower.Count == size && upper.Count == size, "Each position must have a column of L and one of U.");
        for (int position = 0; position < size; position++)
        {
            bool isPermutation = positionOfRow[rowAt[position]] == position && positionOfColumn[columnAt[position]] == position;
            Invariants.Assert(isPermutation, "Positions must agree with their rows and columns.");
            foreach (int other in lower.IndicesOf(position))
                Invariants.Assert(other > position && other < size, "The entries of L must lie below the diagonal.");
            foreach (int other in upper.IndicesOf(position))
                Invariants.Assert(other >= 0 && other < position, "The entries of U must lie above the diagonal.");
        }
    }

    private void AssertCanReplace(int column, double pivot)
    {
        Invariants.Assert(Updates < MaxUpdates, "Factors that are stale must be made afresh before the next update.");
        Invariants.Assert(Holds(column) && columnAt[positionOfColumn[column]] == column, "The column to replace must be in the factors.");
        Invariants.Assert(pivot != 0, "An update's pivot must not be zero.");
    }
}
