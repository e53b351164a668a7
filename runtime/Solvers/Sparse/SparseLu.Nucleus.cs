using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Sparse;

// Left-looking Gaussian elimination of what the singletons leave. The pivot order is a cheap stand-in for Markowitz's rule: the columns
// are taken from the shortest up, and each pivots on its sparsest row among those that pass the threshold test.
internal sealed partial class SparseLu
{
    /// <summary>Threshold pivoting: a pivot must be at least this share of its column's largest active entry.</summary>
    private const double PivotThreshold = 0.05;

    // A column's sort key is its count in the high bits, and its number in the low ones.
    private const int ColumnBits = 20;
    private const int MaxSortedCount = 1023;

    /// <summary>By row: the column that is being eliminated. It is all zero between columns.</summary>
    private readonly double[] work = new double[capacity];

    // The pattern of that column: the rows that it has reached, and at the end its values there.
    private readonly int[] patternRows = new int[capacity];
    private readonly double[] patternValues = new double[capacity];
    private readonly bool[] isInPattern = new bool[capacity];

    /// <summary>The positions of the earlier pivots that are still to be applied to that column.</summary>
    private readonly ulong[] due = Bits.Create(capacity);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EliminateNucleus(SparseVectors columns)
    {
        int nucleusStart = PivotCount;
        foreach (int key in SortNucleusColumns(columns.Count))
        {
            int column = key & ((1 << ColumnBits) - 1);
            int length = ApplyEarlierPivots(columns, column, nucleusStart);
            double largest = GatherPattern(length);
            int best = ChoosePivot(length, largest);
            if (best < 0)
                continue;
            Pivot(patternRows.AsSpan(0, length), patternValues, patternRows[best], column, patternValues[best]);

            // An estimate of the fill-in: the other rows lose this column, and inherit the rest of the pivot row.
            int gained = rowCount[patternRows[best]] - 2;
            foreach (int row in patternRows.AsSpan(0, length))
                rowCount[row] = Math.Min(rowCount[row] + gained, size);
        }
    }

    /// <summary>The sort keys of the columns that have no pivot, in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> SortNucleusColumns(int columns)
    {
        int count = 0;
        for (int j = 0; j < columns; j++)
        {
            if (!Holds(j))
                waiting[count++] = (Math.Min(columnCount[j], MaxSortedCount) << ColumnBits) | j;
        }
        Span<int> keys = waiting.AsSpan(0, count);
        keys.Sort();
        return keys;
    }

    /// <summary>
    /// Scatters a column into <see cref="work"/>, and applies the nucleus's columns of L to it in the order of their pivots.
    /// Returns the length of its pattern.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ApplyEarlierPivots(SparseVectors columns, int column, int nucleusStart)
    {
        int length = 0;
        for (int e = columns.Start[column]; e < columns.Start[column + 1]; e++)
        {
            int row = columns.Index[e];
            work[row] = columns.Value[e];
            length = AddToPattern(row, length, nucleusStart);
        }

        for (int word = Bits.WordOf(nucleusStart); word <= Bits.WordOf(PivotCount); word++)
        {
            while (due[word] != 0)
            {
                int position = Bits.Lowest(word, due[word]);
                due[word] = Bits.WithoutLowest(due[word]);
                double multiple = work[rowAt[position]];
                int end = lower.Start[position + 1];
                for (int e = lower.Start[position]; e < end; e++)
                {
                    int row = lower.Index[e];
                    work[row] -= multiple * lower.Value[e];
                    length = AddToPattern(row, length, nucleusStart);
                }
            }
        }
        return length;
    }

    /// <summary>Returns the pattern's new length. If the row has a pivot of the nucleus, that becomes due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddToPattern(int row, int length, int nucleusStart)
    {
        if (isInPattern[row])
            return length;
        isInPattern[row] = true;
        patternRows[length] = row;
        if (positionOfRow[row] >= nucleusStart)
            Bits.Add(due, positionOfRow[row]);
        return length + 1;
    }

    /// <summary>Moves the column from <see cref="work"/> to the pattern, and returns the size of its largest active entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double GatherPattern(int length)
    {
        double largest = 0;
        for (int k = 0; k < length; k++)
        {
            int row = patternRows[k];
            double value = work[row];
            patternValues[k] = value;
            work[row] = 0;
            isInPattern[row] = false;
            if (IsActive(row))
                largest = double.MaxNative(largest, Math.Abs(value));
        }
        return largest;
    }

    /// <summary>The pivot's place in the pattern; -1 if the column depends on the earlier ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ChoosePivot(int length, double largest)
    {
        if (largest <= MinPivot)
            return -1;
        int best = -1;
        for (int k = 0; k < length; k++)
        {
            int row = patternRows[k];
            bool isStable = IsActive(row) && Math.Abs(patternValues[k]) >= PivotThreshold * largest;
            if (isStable && (best < 0 || rowCount[row] < rowCount[patternRows[best]]))
                best = k;
        }
        return best;
    }
}
