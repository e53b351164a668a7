using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Simplex;

// The assertions that both simplexes share. Callers guard them with Invariants.AreChecked.
//
// Those on structure and on exact bounds hold for any numbers, NaN among them, which is why they test for a violation. Those on
// residuals hold only as far as rounding allows. Drift is no bug, since Verify catches it, so they run only with ChecksEveryStep.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>A residual beyond this share of the numbers involved is taken for a bug, and not for rounding.</summary>
    private const double MaxStepResidual = 1e-6;

    /// <summary>The share of the artificial bound that may be left in a value as rounding.</summary>
    private const double ArtificialBoundRounding = 1e-11;

    /// <summary>
    /// Adds the costly assertions, which multiply every pivot row and every step's values and duals back through the matrix.
    /// They suit well-conditioned LPs, and need <see cref="Invariants.AreChecked"/>.
    /// </summary>
    public bool ChecksEveryStep { get; init; }

    /// <summary>What <see cref="RestoreDualFeasibility"/> promises, and so every <see cref="Refactor"/>.</summary>
    protected void AssertDualFeasibleBasis()
    {
        AssertBasisIsConsistent();
        for (int j = 0; j < columns; j++)
            AssertDualFeasible(j, dualTolerance + RelativeRounding * Math.Abs(dual[j]));
    }

    /// <summary>What a dual step must keep. Costly.</summary>
    protected void AssertStepKeptInvariants()
    {
        AssertBasisIsConsistent();
        AssertRowsHold();

        double largestDual = 1;
        for (int j = 0; j < columns; j++)
            largestDual = Math.Max(largestDual, Math.Abs(dual[j]));
        for (int j = 0; j < columns; j++)
            AssertDualFeasible(j, MaxStepResidual * largestDual);
    }

    /// <summary>
    /// The pivot row, by tableau column and times a sign, must give a basic variable in terms of the nonbasic ones. Costly.
    /// </summary>
    protected void AssertIsPivotRow(int variable, double sign, ReadOnlySpan<double> pivotRow)
    {
        var residual = new double[columns];
        double largest = 1;
        AddCoefficients(variable, -sign, residual);
        for (int j = 0; j < columns; j++)
        {
            AddCoefficients(nonbasic[j], pivotRow[j], residual);
            largest = Math.Max(largest, Math.Abs(pivotRow[j]));
        }
        foreach (double error in residual)
            Invariants.Assert(Math.Abs(error) <= MaxStepResidual * largest, "The pivot row must agree with the matrix.");
    }

    /// <summary>Every row's value must be its activity at the columns' values.</summary>
    private void AssertRowsHold()
    {
        double largest = 1;
        for (int j = 0; j < columns; j++)
            largest = Math.Max(largest, Math.Abs(ValueOf(j)));

        // An earlier step may have brought values back from an artificial bound, which leaves its rounding in them.
        double allowed = MaxStepResidual * largest + ArtificialBoundRounding * ArtificialBound;
        var coefficients = new double[columns];
        for (int variable = columns; variable < Variables; variable++)
        {
            Array.Clear(coefficients);
            AddCoefficients(variable, 1, coefficients);
            double residual = -ValueOf(variable);
            for (int j = 0; j < columns; j++)
                residual += coefficients[j] * ValueOf(j);
            Invariants.Assert(Math.Abs(residual) <= allowed, "The basic values must agree with the matrix.");
        }
    }

    /// <summary>Adds a multiple of the coefficients that give a variable in terms of the LP's columns.</summary>
    private void AddCoefficients(int variable, double multiple, Span<double> sum)
    {
        int row = variable - columns;
        if (row < 0)
        {
            sum[variable] += multiple;
        }
        else if (row < rows)
        {
            for (int e = lp.RowStart[row]; e < lp.RowStart[row + 1]; e++)
                sum[lp.Column[e]] += multiple * Entries[e];
        }
        else
        {
            for (int k = 0; k < CutLength; k++)
                sum[cutVariable[k]] += multiple * CutRow(row - rows)[k];
        }
    }

    private void AssertCanLoad(CompactLp stage, CurveBasis start, int firstOutcome)
    {
        Invariants.Assert(stage.Dimension <= Capacity, "The stage must fit the simplex's arrays.");
        Invariants.AssertIndex(firstOutcome, stage.Original.Outcomes, "The outcome must be one of the stage's.");
        if (!start.IsSet)
            return;
        Invariants.Assert(start.Breakpoints.Length == stage.Columns + stage.Height, "A saved basis must belong to a stage of this size.");
        int nonbasics = 0;
        foreach (int saved in start.Breakpoints)
            nonbasics += saved >= 0 ? 1 : 0;
        Invariants.Assert(nonbasics == stage.Columns, "A saved basis must have one nonbasic variable for each column.");
    }

    /// <summary>What <see cref="Iterate"/> promises when it returns optimal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AssertPrimalFeasibleBasis()
    {
        AssertBasisIsConsistent();

        // The vectorised choice of the leaving row may overlook any violation beside a NaN. Verify then fails.
        bool isViolated = false;
        bool hasNaN = false;
        int positions = BasisPositions;
        for (int row = 0; row < positions; row++)
        {
            double value = basicValue[row];
            isViolated |= value < basicLower[row] || value > basicUpper[row];
            hasNaN |= !double.IsFinite(value);
        }
        Invariants.Assert(!isViolated || hasNaN, "At the optimum every basic value must lie within its segment.");
    }

    /// <summary>Each variable has one position, which names it in turn, and a breakpoint on its own curve.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AssertBasisIsConsistent()
    {
        int nonbasics = 0;
        for (int variable = 0; variable < Variables; variable++)
        {
            int at = position[variable];
            if (at >= 0)
            {
                AssertNonbasicAt(at, variable, breakpointOf[variable]);
                nonbasics++;
            }
            else
            {
                AssertBasicOn(~at, variable, breakpointOf[variable]);
            }
        }
        Invariants.Assert(nonbasics == columns, "There must be one nonbasic variable for each column.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssertNonbasicAt(int column, int variable, int breakpoint)
    {
        Invariants.AssertIndex(column, columns, "A nonbasic variable must have a column of the tableau.");
        Invariants.AssertIndex(variable, Variables, "A column of the tableau must hold a variable.");
        Invariants.Assert(nonbasic[column] == variable && position[variable] == column, "A nonbasic variable and its column must agree.");
        bool isOnCurve = breakpoint >= firstBreakpoint[variable] && breakpoint <= lastBreakpoint[variable];
        Invariants.Assert(isOnCurve, "A nonbasic variable must sit on a breakpoint of its own curve.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssertBasicOn(int row, int variable, int segment)
    {
        AssertRowHoldsBasicVariable(row);
        Invariants.Assert(basic[row] == variable, "A basic variable and its row must agree.");
        bool isOnCurve = segment >= firstBreakpoint[variable] && segment < lastBreakpoint[variable];
        Invariants.Assert(isOnCurve, "A basic variable must have a segment of its own curve.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssertRowHoldsBasicVariable(int row)
    {
        Invariants.AssertIndex(row, BasisPositions, "A basic variable must have a row of the tableau.");
        Invariants.AssertIndex(basic[row], Variables, "The row must not be vacant.");
        Invariants.Assert(position[basic[row]] == ~row, "A basic variable and its row must agree.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssertDualFeasible(int column, double tolerance)
    {
        // The slope beyond the end of a curve stands for infinity, so even an absurd dual cannot pass it.
        bool isTooHigh = slopeRight[column] < CostCurve.Far && dual[column] > slopeRight[column] + tolerance;
        bool isTooLow = slopeLeft[column] > -CostCurve.Far && dual[column] < slopeLeft[column] - tolerance;
        Invariants.Assert(!isTooHigh && !isTooLow, "A nonbasic variable's dual must lie between the slopes at its breakpoint.");
    }
}
