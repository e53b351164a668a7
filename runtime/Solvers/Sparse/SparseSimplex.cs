using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Sparse;

/// <summary>
/// The revised dual simplex, for stages too large for a tableau. This part keeps the factors, and the duals that follow from them.
/// <para>
/// It uses a row basis, as an active-set method does. Each variable is a linear function of the LP's columns, and its normal is the vector
/// of that function's coefficients. The factored matrix has the nonbasic variables' normals as its columns, so its size is the number of
/// the LP's columns: a slack plane or cut is not in it, and loading a cut does not change it.
/// </para>
/// <para>
/// So the two solves have the opposite of their textbook jobs. FTRAN (<see cref="SparseLu.Solve"/>) gives a pivot row or the duals, and
/// BTRAN (<see cref="SparseLu.SolveTransposed"/>) gives the change in the values.
/// </para>
/// </summary>
/// <remarks>A basic variable's row of the tableau has the variable's own number. The rows of nonbasic variables are vacant.</remarks>
internal sealed unsafe partial class SparseSimplex : CurveSimplex
{
    /// <summary>Entries after the end of an array, which vector loops may read and write.</summary>
    private const int Padding = 2 * Simd.Lanes;

    /// <summary>Stands for the basic variable of a vacant row.</summary>
    private const int Vacant = -1;

    private readonly SparseLu factors;
    private readonly SparseVectors normals = new();

    // What LoadMatrix last worked from. The entries alone do not tell stages apart, since all that have none share one empty array.
    private CompactLp? matrixStage;
    private double[]? matrix;

    /// <param name="capacity">The largest <see cref="CompactLp.Dimension"/> of the stages that it will solve.</param>
    public SparseSimplex(int capacity)
        : base(capacity, maxBasisPositions: 2 * capacity + Padding, primalTolerance: 1e-9, minDualTolerance: 1e-11)
    {
        factors = new SparseLu(capacity);
        cutIndexOf = new int[capacity];
        alpha = Allocate<double>(capacity + Padding);
        ratio = Allocate<double>(capacity + Padding);
        candidates = Allocate<int>(capacity + 1);
        weight = Allocate<double>(2 * capacity + Padding);
        direction = Allocate<double>(2 * capacity + Padding);
        shortlist = Allocate<int>(2 * capacity + Padding);
    }

    protected override int BasisPositions => Variables;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Refactor()
    {
        if (matrixStage != lp || matrix != Entries)
            LoadMatrix();
        slotsInUse = 0;
        for (int slot = 0; slot < Slots; slot++)
            CopyCut(slot);

        bool isFactored = false;
        while (!isFactored)
        {
            AssignColumns();
            isFactored = TryFactor();
        }
        AssignRows();
        RestoreDualFeasibility();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RestoreDualFeasibility()
    {
        SetBasicsOnSegments();
        ComputeDuals();
        for (int j = 0; j < columns; j++)
            SetNonbasicByDual(j, dual[j]);
        if (Invariants.AreChecked)
            AssertDualFeasibleBasis();
    }

    /// <summary>Gives each variable that is marked as nonbasic a column of the tableau.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssignColumns()
    {
        int column = 0;
        for (int variable = 0; variable < Variables; variable++)
        {
            if (position[variable] < 0)
                continue;
            if (Invariants.AreChecked)
                Invariants.Assert(column < columns, "There must be no more nonbasic variables than columns.");
            nonbasic[column] = variable;
            position[variable] = column;
            column++;
        }
        if (Invariants.AreChecked)
            Invariants.Assert(column == columns, "There must be one nonbasic variable for each column.");
    }

    /// <summary>Gives each variable that is marked as basic its own row, and vacates all other rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssignRows()
    {
        for (int variable = 0; variable < Variables + Padding; variable++)
        {
            if (variable < Variables && position[variable] < 0)
            {
                basic[variable] = variable;
                position[variable] = ~variable;
            }
            else
            {
                Vacate(variable);
            }
        }
    }

    /// <summary>Empties the row of a variable that is not basic, so that no value there counts as infeasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Vacate(int variable)
    {
        basic[variable] = Vacant;
        basicSlope[variable] = 0;
        basicLower[variable] = -CostCurve.Huge;
        basicUpper[variable] = CostCurve.Huge;
    }

    /// <summary>
    /// One FTRAN finds the duals at which the nonbasic variables' normals cancel those of the basic ones, times their slopes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeDuals()
    {
        for (int variable = 0; variable < Variables; variable++)
        {
            if (basicSlope[variable] != 0)
                AddNormal(variable, -basicSlope[variable]);
        }
        new Span<double>(dual, columns).Clear();
        foreach (var (column, value) in factors.Solve())
            dual[column] = value;
    }

    /// <summary>Factors the nonbasic variables' normals. If they are singular, it repairs the basis and returns false.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactor()
    {
        normals.Clear();
        for (int j = 0; j < columns; j++)
            AppendNormal(nonbasic[j]);
        bool isRegular = factors.Factor(normals, columns);
        if (!isRegular)
            RepairBasis();
        return isRegular;
    }

    /// <summary>Marks the variables whose normals depend on the others as basic, and the columns that got no pivot as nonbasic.</summary>
    private void RepairBasis()
    {
        for (int j = 0; j < columns; j++)
        {
            if (factors.Holds(j))
                continue;
            int variable = nonbasic[j];
            position[variable] = MarkedBasic;
            breakpointOf[variable] = Math.Min(breakpointOf[variable], lastBreakpoint[variable] - 1);
        }
        foreach (int variable in factors.RowsWithoutPivot)
            position[variable] = MarkedNonbasic;
    }

    /// <summary>
    /// Factors the same basis afresh in the middle of a solve. The values stay, and so do the duals with their perturbation.
    /// </summary>
    private void RefreshFactors()
    {
        bool isFactored = TryFactor();
        if (!isFactored)
            Rebuild();
    }

    /// <summary>Computes everything afresh in the middle of a solve, after numerical trouble.</summary>
    private void Rebuild()
    {
        Refactor();
        Perturb();
        ComputeBasicValues();
    }

    /// <summary>Appends a variable's normal to the matrix that is to be factored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AppendNormal(int variable)
    {
        int row = variable - columns;
        if (row < 0)
        {
            normals.Reserve(1);
            normals.Add(variable, 1);
        }
        else if (row < rows)
        {
            int start = lp.RowStart[row];
            int end = lp.RowStart[row + 1];
            int[] index = lp.Column;
            normals.Reserve(end - start);
            for (int e = start; e < end; e++)
                normals.Add(index[e], matrix![e]);
        }
        else
        {
            double* coefficients = CutRow(row - rows);
            normals.Reserve(CutLength);
            for (int k = 0; k < CutLength; k++)
            {
                if (coefficients[k] != 0)
                    normals.Add(cutVariable[k], coefficients[k]);
            }
        }
        normals.Close();
    }

    /// <summary>Adds a multiple of a variable's normal to the right-hand side of the next FTRAN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNormal(int variable, double multiple)
    {
        int row = variable - columns;
        if (row < 0)
        {
            factors.AddAtRow(variable, multiple);
        }
        else if (row < rows)
        {
            int end = lp.RowStart[row + 1];
            for (int e = lp.RowStart[row]; e < end; e++)
                factors.AddAtRow(lp.Column[e], multiple * matrix![e]);
        }
        else
        {
            double* coefficients = CutRow(row - rows);
            for (int k = 0; k < CutLength; k++)
                factors.AddAtRow(cutVariable[k], multiple * coefficients[k]);
        }
    }
}
