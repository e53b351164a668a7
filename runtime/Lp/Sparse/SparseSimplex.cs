using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Lp.Sparse;

/// <summary>
/// The dual simplex for stages too large for a tableau. It computes the tableau's rows and columns as needed, from the factors of the
/// basis of [−A | I]. This part keeps those factors, and the values and prices that follow from them.
/// </summary>
internal sealed unsafe partial class SparseSimplex : CurveSimplex
{
    private readonly SparseLu factors;
    private readonly SparseVectors byRow = new(), byColumn = new(), basisColumns = new();
    private readonly int[] identity, basisVariables, positions, stateOf;
    private readonly bool[] unitRows;

    /// <summary>The slots that hold a cut.</summary>
    private readonly List<int> filled = [];

    /// <summary>The entries that <see cref="byColumn"/> was made from.</summary>
    private double[]? matrix;

    /// <param name="lines">The most rows or columns of the stages that it will solve.</param>
    public SparseSimplex(int lines) : base(lines, valueTolerance: 1e-9, leastPriceTolerance: 1e-11)
    {
        factors = new SparseLu(lines);
        (identity, basisVariables, positions, stateOf, unitRows) = ([.. Enumerable.Range(0, lines)], new int[lines], new int[lines], new int[lines], new bool[lines]);
        rowWork = Allocate<double>(lines + 64);
        columnWork = Allocate<double>(lines + 64);
        new Span<double>(rowWork, lines + 64).Clear();
        new Span<double>(columnWork, lines + 64).Clear();
        alpha = Allocate<double>(lines + 1);
        ratio = Allocate<double>(lines + 4);
        weight = Allocate<double>(lines);
        weightOf = Allocate<double>(2 * lines);
        candidates = Allocate<int>(lines + 1);
        shortlist = Allocate<int>(lines + 1);
        nonzeros = Allocate<int>(lines + 64);
    }

    protected override void Refactor()
    {
        if (matrix != Entries)
            Transpose();
        filled.Clear();
        for (int slot = 0; slot < height - rows; slot++)
        {
            // A slack cut would only fill the factors. It comes back if it is violated.
            if (cutOf[slot] >= 0 && place[columns + rows + slot] < 0)
                DropCut(slot);
            if (cutOf[slot] >= 0)
                filled.Add(slot);
        }
        Factor();
        for (int v = 0, j = 0; v < columns + height; v++)
        {
            weightOf[v] = 1;
            if (place[v] >= 0)
                (nonbasic[j], place[v]) = (v, j++);
        }
        new Span<double>(weight, height).Fill(1);
        Reprice();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Reprice()
    {
        SeatBasics();
        ComputePrices();
        for (int j = 0; j < columns; j++)
            SeatByPrice(j, price[j]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputePrices()
    {
        new Span<double>(basicPrice, height).CopyTo(new Span<double>(rowWork, height));
        factors.SolveTransposed(rowWork, -1);
        for (int i = 0; i < height; i++)
            (columnWork[factors.RowAt[i]], rowWork[i]) = (rowWork[i], 0);
        for (int j = 0; j < columns; j++)
            price[j] = nonbasic[j] >= columns ? columnWork[nonbasic[j] - columns] : -ColumnDot(nonbasic[j], columnWork);
        new Span<double>(columnWork, height).Clear();
    }

    /// <summary>Lists where a vector is not zero, and clears what is only rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Gather(double* vector, int length, int* list)
    {
        int count = 0;
        for (int first = 0; first < length; first += 64)
        {
            // One test for many, since most are zero and few tests can be predicted.
            ulong found = 0;
            for (int k = 0; k < 64; k += 8)
            {
                Vector512<double> x = Vector512.Load(vector + first + k), large = Vector512.GreaterThan(Vector512.Abs(x), Vector512.Create(1e-14));
                (x & large).Store(vector + first + k);
                found |= large.ExtractMostSignificantBits() << k;
            }
            for (; found != 0; found &= found - 1)
                list[count++] = first + System.Numerics.BitOperations.TrailingZeroCount(found);
        }
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose()
    {
        matrix = Entries;
        byRow.Clear();
        for (int i = 0; i < rows; i++)
        {
            byRow.Reserve(lp.RowStart[i + 1] - lp.RowStart[i]);
            for (int e = lp.RowStart[i]; e < lp.RowStart[i + 1]; e++)
                byRow.Add(lp.Column[e], matrix[e]);
            byRow.Close();
        }
        byColumn.Transpose(byRow, columns, identity);
        stateOf.AsSpan(0, columns).Fill(-1);
        for (int k = 0; k <= states; k++)
            stateOf[stateVariable[k]] = k;
    }

    /// <summary>Factors the basis that <see cref="CurveSimplex.place"/> marks. Returns false if dependent columns had to leave it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Factor()
    {
        basisColumns.Clear();
        shortlisted = 0;
        for (int v = 0; v < columns; v++)
        {
            if (place[v] >= 0)
                continue;
            basisVariables[basisColumns.Count] = v;
            basisColumns.Reserve(byColumn.Start[v + 1] - byColumn.Start[v] + filled.Count);
            for (int e = byColumn.Start[v]; e < byColumn.Start[v + 1]; e++)
                basisColumns.Add(byColumn.Index[e], -byColumn.Value[e]);
            for (int k = 0; stateOf[v] >= 0 && k < filled.Count; k++)
            {
                if (CutEntry(filled[k], stateOf[v]) is not 0 and double entry)
                    basisColumns.Add(rows + filled[k], -entry);
            }
            basisColumns.Close();
        }
        for (int i = 0; i < height; i++)
            unitRows[i] = place[columns + i] < 0;
        factors.Factor(basisColumns, unitRows.AsSpan(0, height), positions);

        for (int i = 0; i < height; i++)
            basic[i] = columns + factors.RowAt[i];
        bool whole = true;
        for (int k = 0; k < basisColumns.Count; k++)
        {
            if (positions[k] >= 0)
                basic[positions[k]] = basisVariables[k];
            else
                (place[basisVariables[k]], whole) = (0, false);
        }
        for (int i = 0; i < height; i++)
            (place[basic[i]], knotOf[basic[i]]) = (~i, Math.Min(knotOf[basic[i]], lastKnot[basic[i]] - 1));
        return whole;
    }

    /// <summary>Factors the same basis afresh in the middle of a solve. The prices stay, with their perturbation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refresh()
    {
        for (int i = 0; i < height; i++)
            weightOf[basic[i]] = weight[i];
        if (Factor())
        {
            SeatBasics();
            for (int i = 0; i < height; i++)
                weight[i] = weightOf[basic[i]];
        }
        else
        {
            Refactor();
        }
        ComputeBasicValues();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeBasicValues()
    {
        for (int j = 0; j < columns; j++)
        {
            if (nonbasicValue[j] != 0)
                AddColumn(nonbasic[j], nonbasicValue[j], columnWork);
        }
        factors.Solve(columnWork);
        new Span<double>(columnWork, height).CopyTo(new Span<double>(basicValue, height));
        new Span<double>(columnWork, height).Clear();
    }

    private double CutEntry(int slot, int state) => cutRows[slot * (states + 1) + state];

    /// <summary>Adds a multiple of a variable's column of [A | −I], by the factors' places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddColumn(int variable, double factor, double* to)
    {
        int[] placeOf = factors.PlaceOf;
        if (variable >= columns)
        {
            to[placeOf[variable - columns]] -= factor;
            return;
        }
        for (int e = byColumn.Start[variable], end = byColumn.Start[variable + 1]; e < end; e++)
            to[placeOf[byColumn.Index[e]]] += factor * byColumn.Value[e];
        for (int k = 0; stateOf[variable] >= 0 && k < filled.Count; k++)
            to[placeOf[rows + filled[k]]] += factor * CutEntry(filled[k], stateOf[variable]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ColumnDot(int variable, double* with)
    {
        double sum = byColumn.Dot(variable, with);
        for (int k = 0; stateOf[variable] >= 0 && k < filled.Count; k++)
            sum += with[rows + filled[k]] * CutEntry(filled[k], stateOf[variable]);
        return sum;
    }
}
