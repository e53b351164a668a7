using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>
/// The dual simplex for stages too large for a tableau. Each variable is a linear function of the LP's columns, and its normal is the
/// vector of that function's coefficients. The factors are those of the nonbasic variables' normals, so their size is the number of
/// columns: a slack plane or cut is not in them, and loading a cut does not change them.
/// This part keeps the factors, and the prices that follow from them.
/// </summary>
/// <remarks>A basic variable's row of the tableau has the variable's own number.</remarks>
internal sealed unsafe partial class SparseSimplex : CurveSimplex
{
    private readonly SparseLu factors;
    private readonly SparseVectors normals = new();

    /// <summary>The entries that <see cref="byColumn"/> was made from.</summary>
    private double[]? matrix;

    /// <param name="lines">The most rows or columns of the stages that it will solve.</param>
    public SparseSimplex(int lines) : base(lines, seats: 2 * lines + 8, valueTolerance: 1e-9, leastPriceTolerance: 1e-11)
    {
        factors = new SparseLu(lines);
        stateOf = new int[lines];
        alpha = Allocate<double>(lines + 8);
        ratio = Allocate<double>(lines + 8);
        candidates = Allocate<int>(lines + 1);
        weight = Allocate<double>(2 * lines + 8);
        rate = Allocate<double>(2 * lines + 8);
        shortlist = Allocate<int>(2 * lines + 8);
    }

    protected override int Seats => columns + height;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Refactor()
    {
        if (matrix != Entries)
            LoadMatrix();
        slotsInUse = 0;
        for (int slot = 0; slot < height - rows; slot++)
            CopyCut(slot);
        do
        {
            for (int v = 0, j = 0; v < Seats; v++)
            {
                if (place[v] >= 0)
                    (nonbasic[j], place[v]) = (v, j++);
            }
        }
        while (!Factor());
        for (int v = 0; v < Seats + 8; v++)
        {
            if (v < Seats && place[v] < 0)
                (basic[v], place[v]) = (v, ~v);
            else
                Vacate(v);
        }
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

    /// <summary>Empties the row of a variable that is not basic, so that no value there counts as a violation.</summary>
    private void Vacate(int variable) => (basic[variable], basicPrice[variable], floor[variable], ceiling[variable]) = (-1, 0, -CostCurve.Huge, CostCurve.Huge);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputePrices()
    {
        for (int v = 0; v < Seats; v++)
        {
            if (basicPrice[v] != 0)
                AddNormal(v, -basicPrice[v]);
        }
        new Span<double>(price, columns).Clear();
        foreach (var (j, y) in factors.Solve())
            price[j] = y;
    }

    /// <summary>If some normals depend on the others, it marks their variables as basic and some columns as nonbasic, and returns false.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Factor()
    {
        normals.Clear();
        int[] start = lp.RowStart, index = lp.Column;
        for (int j = 0; j < columns; j++)
        {
            int i = nonbasic[j] - columns;
            normals.Reserve(i < 0 ? 1 : i < rows ? start[i + 1] - start[i] : states + 1);
            if (i < 0)
            {
                normals.Add(nonbasic[j], 1);
            }
            else if (i < rows)
            {
                for (int e = start[i]; e < start[i + 1]; e++)
                    normals.Add(index[e], matrix![e]);
            }
            else
            {
                for (int k = 0; k <= states; k++)
                {
                    if (CutEntry(i - rows, k) is not 0 and double entry)
                        normals.Add(stateVariable[k], entry);
                }
            }
            normals.Close();
        }
        if (factors.Factor(normals, columns))
            return true;

        for (int j = 0; j < columns; j++)
        {
            int v = nonbasic[j];
            if (!factors.Holds(j))
                (place[v], knotOf[v]) = (-1, Math.Min(knotOf[v], lastKnot[v] - 1));
        }
        foreach (int v in factors.RowsWithoutPivot)
            place[v] = 0;
        return false;
    }

    /// <summary>Factors the same basis afresh in the middle of a solve. The values stay, and so do the prices with their perturbation.</summary>
    private void Refresh()
    {
        if (!Factor())
            Restart();
    }

    private void Restart()
    {
        Refactor();
        Perturb();
        ComputeBasicValues();
    }

    private double CutEntry(int slot, int state) => cutRows[slot * (states + 1) + state];

    /// <summary>Adds a multiple of a variable's normal to the factors' right-hand side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNormal(int variable, double multiple)
    {
        int i = variable - columns;
        if (i < 0)
        {
            factors.AddAtRow(variable, multiple);
        }
        else if (i < rows)
        {
            for (int e = lp.RowStart[i], end = lp.RowStart[i + 1]; e < end; e++)
                factors.AddAtRow(lp.Column[e], multiple * matrix![e]);
        }
        else
        {
            for (int k = 0; k <= states; k++)
                factors.AddAtRow(stateVariable[k], multiple * CutEntry(i - rows, k));
        }
    }
}
