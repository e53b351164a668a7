using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Simplex;

// The parts of the long-step (bound-flipping) dual ratio test that do not touch the tableau.
//
// A dual step brings one infeasible basic variable back to its curve. As the step grows, the dual of a nonbasic variable reaches the
// slope of its next segment. The textbook test stops there and pivots. The long step flips the variable over that segment instead, and
// goes on for as long as the leaving variable stays infeasible. The leaving variable may pass breakpoints of its own in the same way.
//
// Throughout, alpha is a nonbasic variable's entry in the pivot row, times the leaving variable's sign.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>The segment along which a nonbasic variable would move to lessen the leaving variable's infeasibility.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int SegmentAhead(int column, double alpha)
    {
        if (Invariants.AreChecked)
            Invariants.AssertIndex(column, columns, "The ratio test must choose a column of the tableau.");
        int rises = alpha < 0 ? 1 : 0;
        return breakpointOf[nonbasic[column]] + rises - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected double SegmentLength(int segment) => breakpoints[segment + 1].Point - breakpoints[segment].Point;

    /// <summary>The dual step at which a nonbasic variable's reduced cost on a segment becomes zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected double DualRatio(int column, int segment, double alpha) => (dual[column] - breakpoints[segment].Slope) / alpha;

    /// <summary>Moves a nonbasic variable to the far end of the segment ahead of it. The caller updates the basic values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected BoundFlip Flip(int column, int segment, double alpha)
    {
        int rises = alpha < 0 ? 1 : 0;
        double before = nonbasicValue[column];
        SetNonbasicAtBreakpoint(column, nonbasic[column], segment + rises);

        int nextSegment = segment + 2 * rises - 1;
        return new BoundFlip(nonbasicValue[column] - before, DualRatio(column, nextSegment, alpha));
    }

    /// <summary>Records a pivot in the basis. The tableau, and the other variables' values and duals, are the caller's to update.</summary>
    /// <param name="segment">The segment on which the entering variable becomes basic.</param>
    /// <param name="primalStep">How far the entering variable moves.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void UpdateBasis(int row, int column, int segment, in LeavingVariable leaving, double primalStep, double dualStep)
    {
        int entering = nonbasic[column];
        if (Invariants.AreChecked)
        {
            Invariants.Assert(position[entering] == column, "The entering variable must be nonbasic in the pivot column.");
            Invariants.Assert(position[leaving.Variable] < 0, "The leaving variable must be basic.");
        }

        // The entering variable takes the row.
        basic[row] = entering;
        position[entering] = ~row;
        basicValue[row] = nonbasicValue[column] + primalStep;
        SetBasicOnSegment(row, entering, segment);

        // The leaving variable takes the pivot column.
        nonbasic[column] = leaving.Variable;
        position[leaving.Variable] = column;
        dual[column] = leaving.Dual + leaving.Sign * dualStep;
        SetNonbasicAtBreakpoint(column, leaving.Variable, leaving.Breakpoint);
    }

    /// <param name="Change">How far the variable moved.</param>
    /// <param name="NextRatio">The dual step at which it reaches the slope of the segment after.</param>
    protected readonly record struct BoundFlip(double Change, double NextRatio);

    /// <summary>The basic variable that a step brings to a breakpoint, and how far the ratio test has come with it.</summary>
    protected struct LeavingVariable
    {
        private readonly int isAbove;

        /// <summary>The infeasible variable in a row, which leaves by the end of its segment that it has passed.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public LeavingVariable(CurveSimplex simplex, int row)
            : this(simplex, row, simplex.basicValue[row] > simplex.basicUpper[row] ? 1 : 0) { }

        /// <param name="isAbove">1 if it leaves by the upper end of its segment, and 0 by the lower. A number spares branches.</param>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public LeavingVariable(CurveSimplex simplex, int row, int isAbove)
        {
            if (Invariants.AreChecked)
                simplex.AssertRowHoldsBasicVariable(row);
            this.isAbove = isAbove;
            Variable = simplex.basic[row];
            Dual = simplex.basicSlope[row];
            Sign = 2 * isAbove - 1;
            Breakpoint = simplex.breakpointOf[Variable] + isAbove;

            double value = simplex.basicValue[row];
            Infeasibility = double.MaxNative(value - simplex.basicUpper[row], simplex.basicLower[row] - value);
            Ratio = Sign * (simplex.breakpoints[NextSegment].Slope - Dual);
        }

        public readonly int Variable { get; }

        /// <summary>Its dual before the step.</summary>
        public readonly double Dual { get; }

        /// <summary>1 if it is above its segment, and -1 if below.</summary>
        public readonly double Sign { get; }

        /// <summary>The breakpoint that it is being brought to.</summary>
        public int Breakpoint { readonly get; private set; }

        /// <summary>
        /// How far it still is from there, less the tolerance. This is the slope of the dual objective, so the step
        /// grows while it is positive.
        /// </summary>
        public double Infeasibility { readonly get; set; }

        /// <summary>The dual step at which its own dual reaches the slope of <see cref="NextSegment"/>.</summary>
        public double Ratio { readonly get; private set; }

        /// <summary>The segment beyond <see cref="Breakpoint"/>.</summary>
        public readonly int NextSegment => Breakpoint + isAbove - 1;

        /// <summary>
        /// Aims at the far end of the next segment, if the variable lies beyond that too. Otherwise it returns false: the variable is
        /// feasible on that segment, and is to stay basic there.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryPassSegment(CurveSimplex simplex)
        {
            Infeasibility -= simplex.SegmentLength(NextSegment);
            if (Infeasibility <= 0)
                return false;
            Breakpoint += 2 * isAbove - 1;
            Ratio = Sign * (simplex.breakpoints[NextSegment].Slope - Dual);
            return true;
        }
    }
}
