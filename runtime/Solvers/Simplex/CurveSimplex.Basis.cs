using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Simplex;

// The basis: starting and saving it, and putting a variable on a breakpoint or a segment of its curve.
internal abstract unsafe partial class CurveSimplex
{
    // What position holds for a variable until Refactor gives it a row or a column.
    protected const int MarkedBasic = -1;
    protected const int MarkedNonbasic = 0;

    /// <summary>
    /// How far out a nonbasic variable is put when its dual pushes it along an endless segment. An answer that leaves a variable at such
    /// an artificial bound suggests an unbounded LP.
    /// </summary>
    private const double ArtificialBound = 1e8;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Save(CurveBasis basis)
    {
        basis.IsSet = true;
        for (int variable = 0; variable < Variables; variable++)
        {
            int offset = breakpointOf[variable] - firstBreakpoint[variable];
            basis.Breakpoints[variable] = position[variable] < 0 ? ~offset : offset;
        }
        for (int slot = 0; slot < Slots; slot++)
            basis.Cuts[slot] = cutOf[slot];
        for (int slot = 0; slot < basis.Keys.Length; slot++)
            basis.Keys[slot] = cutOf[slot] == LazyRow ? keyOf[slot] : null;
    }

    /// <summary>Reads every basic variable's slope and limits off its segment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void SetBasicsOnSegments()
    {
        int positions = BasisPositions;
        for (int row = 0; row < positions; row++)
        {
            if (basic[row] >= 0)
                SetBasicOnSegment(row, basic[row], breakpointOf[basic[row]]);
        }
    }

    /// <summary>Gives a nonbasic variable a dual, and moves it to the nearest breakpoint at which that is dual feasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void SetNonbasicByDual(int column, double newDual)
    {
        dual[column] = newDual;
        double tolerance = dualTolerance + RelativeRounding * Math.Abs(newDual);
        int variable = nonbasic[column];
        int k = breakpointOf[variable];

        // Come back from an artificial bound, unless the dual still pushes it there.
        if (breakpoints[k].Point < -CostCurve.Far)
            k++;
        else if (breakpoints[k].Point > CostCurve.Far)
            k--;

        while (k < lastBreakpoint[variable] && newDual > breakpoints[k].Slope + tolerance)
            k++;
        while (k > firstBreakpoint[variable] && newDual < breakpoints[k - 1].Slope - tolerance)
            k--;
        SetNonbasicAtBreakpoint(column, variable, k);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void SetNonbasicAtBreakpoint(int column, int variable, int breakpoint)
    {
        if (Invariants.AreChecked)
            AssertNonbasicAt(column, variable, breakpoint);
        Breakpoint* at = breakpoints + breakpoint;
        double point = at->Point;
        if (Math.Abs(point) > CostCurve.Far)
            point = point < 0 ? at[1].Point - ArtificialBound : at[-1].Point + ArtificialBound;
        breakpointOf[variable] = breakpoint;
        nonbasicValue[column] = point + shift[variable];
        slopeLeft[column] = at[-1].Slope;
        slopeRight[column] = at->Slope;
    }

    /// <param name="segment">The breakpoint at which the segment starts.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void SetBasicOnSegment(int row, int variable, int segment)
    {
        if (Invariants.AreChecked)
            AssertBasicOn(row, variable, segment);
        Breakpoint* start = breakpoints + segment;
        double lower = start->Point + shift[variable];
        double upper = start[1].Point + shift[variable];
        int slot = variable - columns - rows;
        double lowerTolerance = slot < 0 ? primalTolerance + RelativeRounding * Math.Abs(lower) : cutTolerance[slot];
        double upperTolerance = primalTolerance + RelativeRounding * Math.Abs(upper);

        breakpointOf[variable] = segment;
        basicSlope[row] = start->Slope;
        basicLower[row] = lower - lowerTolerance;
        basicUpper[row] = upper + upperTolerance;
    }

    /// <summary>A variable's current value, whether it is basic or not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected double ValueOf(int variable)
    {
        int at = position[variable];
        return at < 0 ? basicValue[~at] : nonbasicValue[at];
    }

    /// <summary>Brings a nonbasic variable's value, or a basic one's limits, up to date with its <see cref="shift"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FollowShift(int variable)
    {
        if (position[variable] >= 0)
            SetNonbasicAtBreakpoint(position[variable], variable, breakpointOf[variable]);
        else
            SetBasicOnSegment(~position[variable], variable, breakpointOf[variable]);
    }

    /// <summary>
    /// Gives a variable the breakpoint or the segment that lies some way along its curve, or the last if the curve is shorter.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PlaceOnCurve(int variable, int offset)
    {
        int isBasic = position[variable] < 0 ? 1 : 0;
        breakpointOf[variable] = Math.Min(firstBreakpoint[variable] + offset, lastBreakpoint[variable] - isBasic);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartFrom(CurveBasis start)
    {
        for (int variable = 0; variable < Variables; variable++)
        {
            int saved = start.Breakpoints[variable];
            position[variable] = saved < 0 ? MarkedBasic : MarkedNonbasic;
            PlaceOnCurve(variable, saved < 0 ? ~saved : saved);
        }
        for (int slot = 0; slot < Slots; slot++)
        {
            if (start.Cuts[slot] == LazyRow)
                SetLazyRow(slot, start.Keys[slot]!);
            else
                SetCut(slot, start.Cuts[slot]);
        }
        Refactor();
    }

    /// <summary>The slack basis: every row is basic on its flattest segment, and no cut is loaded.</summary>
    private void StartCold()
    {
        for (int variable = 0; variable < Variables; variable++)
        {
            position[variable] = variable < columns ? MarkedNonbasic : MarkedBasic;
            breakpointOf[variable] = FlattestSegment(variable);
        }
        for (int slot = 0; slot < Slots; slot++)
            SetCut(slot, NoCut);
        Refactor();
    }

    private int FlattestSegment(int variable)
    {
        int flattest = firstBreakpoint[variable];
        for (int k = flattest + 1; k < lastBreakpoint[variable]; k++)
        {
            if (Math.Abs(breakpoints[k].Slope) < Math.Abs(breakpoints[flattest].Slope))
                flattest = k;
        }
        return flattest;
    }
}
