using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>
/// Factors a square matrix B as L U D, with unit triangles and a diagonal. Most columns have one entry, and most of the rest is
/// triangular, so column and row singletons are pivoted on first, and only a small nucleus is eliminated.
/// Within the factors, rows and columns are numbered by position: the order of their pivots.
/// </summary>
internal sealed partial class SparseLu(int capacity)
{
    private const double MinPivot = 1e-9;

    /// <summary>The position of a row or column that has no pivot.</summary>
    private const int NoPivot = -1;

    /// <summary>The columns of L, by position, while they are being found. Their entries are numbered by row until the end.</summary>
    private readonly SparseVectors lower = new();

    /// <summary>The same for U.</summary>
    private readonly SparseVectors upper = new();

    /// <summary>By position. It is zero at one whose column has been replaced.</summary>
    private readonly double[] inversePivot = new double[capacity + MaxUpdates];

    private readonly int[] rowAt = new int[capacity + MaxUpdates];
    private readonly int[] columnAt = new int[capacity + MaxUpdates];
    private readonly int[] positionOfRow = new int[capacity];

    /// <summary>It has room for the unit columns that complete a singular matrix.</summary>
    private readonly int[] positionOfColumn = new int[2 * capacity];

    // The active submatrix, which is what the columns with one entry leave, and how many entries its columns and rows still have.
    private readonly SparseVectors activeColumns = new();
    private readonly SparseVectors activeRows = new();
    private readonly int[] columnCount = new int[capacity];
    private readonly int[] rowCount = new int[capacity];

    /// <summary>The columns or rows that wait for a pivot.</summary>
    private readonly int[] waiting = new int[capacity];

    private int size;
    private int rank;

    static SparseLu() => Invariants.Initialize();

    /// <summary>Each has a unit column in place of a pivot. Those columns are numbered on from the given ones.</summary>
    public ReadOnlySpan<int> RowsWithoutPivot => rowAt.AsSpan(rank, size - rank);

    /// <summary>How many pivots have been chosen, which is the position of the next.</summary>
    private int PivotCount => upper.Count;

    /// <summary>False if the column depends on the others, and is left out.</summary>
    public bool Holds(int column) => positionOfColumn[column] >= 0;

    /// <summary>Returns whether every row got a pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor(SparseVectors columns, int rows)
    {
        size = rows;
        lower.Clear();
        upper.Clear();
        positionOfRow.AsSpan(0, size).Fill(NoPivot);
        positionOfColumn.AsSpan(0, columns.Count).Fill(NoPivot);

        PivotOnUnitColumns(columns);
        LoadActiveSubmatrix(columns);
        PivotOnColumnSingletons(columns);
        PivotOnRowSingletons(columns);
        EliminateNucleus(columns);
        rank = PivotCount;
        CompleteWithUnitColumns(firstColumn: columns.Count);
        LoadFactors();
        return rank == size;
    }

    /// <summary>Whether a row has no pivot yet.</summary>
    private bool IsActive(int row) => positionOfRow[row] < 0;

    /// <summary>Pivots on the columns that have one entry from the start, which add nothing to L or U.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PivotOnUnitColumns(SparseVectors columns)
    {
        int[] start = columns.Start;
        int[] index = columns.Index;
        double[] value = columns.Value;
        for (int j = 0; j < columns.Count; j++)
        {
            int e = start[j];
            if (start[j + 1] == e + 1 && IsActive(index[e]) && Math.Abs(value[e]) >= MinPivot)
                Pivot([], [], index[e], j, value[e]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadActiveSubmatrix(SparseVectors columns)
    {
        int[] start = columns.Start;
        int[] index = columns.Index;
        double[] value = columns.Value;
        activeColumns.Clear();
        for (int j = 0; j < columns.Count; j++)
        {
            int end = start[j + 1];
            activeColumns.Reserve(end - start[j]);
            for (int e = start[j]; e < end; e++)
            {
                if (IsActive(index[e]))
                    activeColumns.Add(index[e], value[e]);
            }
            activeColumns.Close();
            columnCount[j] = activeColumns.LengthOf(j);
        }

        activeRows.Transpose(activeColumns, size);
        for (int i = 0; i < size; i++)
            rowCount[i] = activeRows.LengthOf(i);
    }

    /// <summary>Pivots on columns with one active entry left, which need no elimination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PivotOnColumnSingletons(SparseVectors columns)
    {
        int count = 0;
        for (int j = 0; j < columns.Count; j++)
        {
            if (columnCount[j] == 1)
                waiting[count++] = j;
        }
        while (count > 0)
        {
            int column = waiting[--count];
            if (columnCount[column] != 1)
                continue;
            int e = activeColumns.Start[column];
            while (!IsActive(activeColumns.Index[e]))
                e++;
            int row = activeColumns.Index[e];
            double pivot = activeColumns.Value[e];
            if (Math.Abs(pivot) < MinPivot)
                continue;

            Pivot(columns.IndicesOf(column), columns.ValuesOf(column), row, column, pivot);
            foreach (int other in activeRows.IndicesOf(row))
            {
                columnCount[other]--;
                if (columnCount[other] == 1 && !Holds(other))
                    waiting[count++] = other;
            }
        }
    }

    /// <summary>Pivots on rows with one active entry left, whose elimination changes no other column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PivotOnRowSingletons(SparseVectors columns)
    {
        int count = 0;
        for (int i = 0; i < size; i++)
        {
            if (rowCount[i] == 1 && IsActive(i))
                waiting[count++] = i;
        }
        while (count > 0)
        {
            int row = waiting[--count];
            if (rowCount[row] != 1)
                continue;
            int e = activeRows.Start[row];
            while (Holds(activeRows.Index[e]))
                e++;
            int column = activeRows.Index[e];
            double pivot = activeRows.Value[e];
            if (Math.Abs(pivot) < MinPivot)
                continue;

            Pivot(columns.IndicesOf(column), columns.ValuesOf(column), row, column, pivot);
            foreach (int other in activeColumns.IndicesOf(column))
            {
                rowCount[other]--;
                if (rowCount[other] == 1 && IsActive(other))
                    waiting[count++] = other;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CompleteWithUnitColumns(int firstColumn)
    {
        for (int i = 0; PivotCount < size; i++)
        {
            if (IsActive(i))
                Pivot([], [], i, firstColumn + PivotCount - rank, 1);
        }
    }

    /// <summary>Splits an eliminated column: entries in rows that already have a pivot go to U, and the others to L.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pivot(ReadOnlySpan<int> rows, ReadOnlySpan<double> values, int row, int column, double pivot)
    {
        if (Invariants.AreChecked)
            Invariants.Assert(pivot != 0 && IsActive(row), "A pivot must be a nonzero in a row that has none yet.");
        int position = PivotCount;
        double inverse = 1 / pivot;
        rowAt[position] = row;
        columnAt[position] = column;
        inversePivot[position] = inverse;
        positionOfRow[row] = position;
        positionOfColumn[column] = position;

        upper.Reserve(rows.Length);
        lower.Reserve(rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            if (rows[k] == row || Math.Abs(values[k]) <= MarkedVector.DropTolerance)
                continue;
            if (IsActive(rows[k]))
                lower.Add(rows[k], values[k] * inverse);
            else
                upper.Add(rows[k], values[k] * inverse);
        }
        upper.Close();
        lower.Close();
    }
}
