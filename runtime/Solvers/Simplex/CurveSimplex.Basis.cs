using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// Loading a stage, and following its data from outcome to outcome.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>How far out a nonbasic variable is put when its price pushes it along an endless segment.</summary>
    private const double Distant = 1e8;

    /// <summary>Starts on a stage. What follows depends on the arguments alone, not on what was solved before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(CompactLp stage, FutureCost cuts, CurveBasis start, int firstOutcome)
    {
        (lp, future) = (stage, cuts);
        knots = (Breakpoint*)Unsafe.AsPointer(ref stage.Knots[0]);
        (columns, rows, width, height, states) = (stage.Columns, stage.Rows, stage.Width, stage.Height, stage.StateVariables.Length - 1);
        priceTolerance = Math.Max(stage.PriceTolerance, leastPriceTolerance);
        if ((height - rows) * (states + 1) is var size && size > cutCapacity)
            cutRows = Allocate<double>(cutCapacity = 2 * size);
        (outcome, carried, lazy) = (firstOutcome, stage.Decided.Length, stage.Original.Lazy);
        if (lazy is not null && keyOf.Length < height - rows)
            keyOf = new int[]?[height - rows];
        if (given.Length != (stage.Given.Length == 0 ? 0 : carried + stage.Given.Length))
            (given, givenPrices) = stage.Given.Length == 0 ? ([], []) : (new double[carried + stage.Given.Length], new double[carried + stage.Given.Length]);
        Array.Clear(given);
        for (int j = columns; j < width; j++)
            nonbasicValue[j] = price[j] = slopeLeft[j] = slopeRight[j] = 0;
        for (int k = 0; k <= states; k++)
        {
            stateVariable[k] = stage.StateVariables[k];
            stateUnit[k] = stage.Unit[stateVariable[k]];
        }
        for (int v = 0; v < columns + height; v++)
        {
            (firstKnot[v], lastKnot[v]) = stage.Curves[Math.Min(v, columns + rows)];
            shift[v] = v >= columns && v < columns + rows ? stage.Shifts[v - columns] : 0;
        }
        for (int k = 0; k < stage.Reshaped.Length; k++)
            (firstKnot[stage.Reshaped[k]], lastKnot[stage.Reshaped[k]]) = stage.ReshapedCurves[outcome * stage.Reshaped.Length + k];

        if (!start.IsSet)
        {
            StartCold();
            return;
        }
        for (int v = 0; v < columns + height; v++)
        {
            int saved = start.Places[v];
            place[v] = saved < 0 ? -1 : 0;
            knotOf[v] = Math.Min(firstKnot[v] + (saved < 0 ? ~saved : saved), lastKnot[v] + place[v]);
        }
        for (int slot = 0; slot < height - rows; slot++)
        {
            if (start.Cuts[slot] == LazyRow)
                SetLazyRow(slot, start.Keys[slot]!);
            else
                SetCut(slot, start.Cuts[slot]);
        }
        Refactor();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Save(CurveBasis basis)
    {
        basis.IsSet = true;
        for (int v = 0; v < columns + height; v++)
            basis.Places[v] = place[v] < 0 ? ~(knotOf[v] - firstKnot[v]) : knotOf[v] - firstKnot[v];
        for (int slot = 0; slot < height - rows; slot++)
            basis.Cuts[slot] = cutOf[slot];
        for (int slot = 0; slot < basis.Keys.Length; slot++)
            basis.Keys[slot] = cutOf[slot] == LazyRow ? keyOf[slot] : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetData(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        CompactLp stage = lp;
        if (nextOutcome != outcome)
        {
            if (lazy is not null && lazy.ProfileOf(nextOutcome) != lazy.ProfileOf(outcome))
                MoveLazyRows(nextOutcome);
            outcome = nextOutcome;
            if (stage.Reshaped.Length > 0 || stage.Values.Length > 1)
                Reshape();
        }

        int[] moving = stage.Moving;
        ReadOnlySpan<double> sides = stage.MovingShifts.AsSpan(nextOutcome * moving.Length, moving.Length);
        double* rowShift = shift + columns;
        for (int k = 0; k < moving.Length; k++)
            rowShift[moving[k]] = sides[k];
        foreach (ref readonly Coupling coupling in stage.Original.Couplings.AsSpan())
            rowShift[coupling.Row] -= coupling.Coefficient[nextOutcome] * incoming[coupling.State] / stage.Unit[columns + coupling.Row];
        foreach (int row in moving)
            Reseat(columns + row);
        if (given.Length > 0)
            MoveGiven();
    }

    /// <summary>Follows a change of a variable's shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reseat(int v)
    {
        if (place[v] >= 0)
            SeatNonbasic(place[v], v, knotOf[v]);
        else
            SeatBasic(~place[v], v, knotOf[v]);
    }

    /// <summary>Switches to the current outcome's curves and matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reshape()
    {
        int[] reshaped = lp.Reshaped;
        for (int k = 0; k < reshaped.Length; k++)
        {
            int v = reshaped[k], offset = knotOf[v] - firstKnot[v];
            (firstKnot[v], lastKnot[v]) = lp.ReshapedCurves[outcome * reshaped.Length + k];
            knotOf[v] = Math.Min(firstKnot[v] + offset, place[v] < 0 ? lastKnot[v] - 1 : lastKnot[v]);
        }
        if (lp.Values.Length > 1)
            Refactor();
        else
            Reprice();
    }

    /// <summary>Makes every row basic on its flattest segment, with no cuts.</summary>
    private void StartCold()
    {
        for (int v = 0; v < columns + height; v++)
        {
            place[v] = v < columns ? 0 : -1;
            knotOf[v] = firstKnot[v];
            for (int k = firstKnot[v] + 1; k < lastKnot[v]; k++)
            {
                if (Math.Abs(knots[k].Slope) < Math.Abs(knots[knotOf[v]].Slope))
                    knotOf[v] = k;
            }
        }
        for (int slot = 0; slot < height - rows; slot++)
            SetCut(slot, -1);
        Refactor();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void SeatBasics()
    {
        for (int i = 0, seats = Seats; i < seats; i++)
        {
            if (basic[i] >= 0)
                SeatBasic(i, basic[i], knotOf[basic[i]]);
        }
    }

    /// <summary>Gives a nonbasic variable a price, and moves it to the nearest knot that suits it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void SeatByPrice(int column, double y)
    {
        double tolerance = priceTolerance + 1e-13 * Math.Abs(price[column] = y);
        int v = nonbasic[column], k = knotOf[v];
        k += knots[k].Point < -CostCurve.Far ? 1 : knots[k].Point > CostCurve.Far ? -1 : 0;
        while (k < lastKnot[v] && y > knots[k].Slope + tolerance)
            k++;
        while (k > firstKnot[v] && y < knots[k - 1].Slope - tolerance)
            k--;
        SeatNonbasic(column, v, k);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void SeatNonbasic(int column, int variable, int knot)
    {
        Breakpoint* at = knots + knot;
        double x = at->Point;
        if (Math.Abs(x) > CostCurve.Far)
            x = x < 0 ? at[1].Point - Distant : at[-1].Point + Distant;
        knotOf[variable] = knot;
        nonbasicValue[column] = x + shift[variable];
        slopeLeft[column] = at[-1].Slope;
        slopeRight[column] = at->Slope;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void SeatBasic(int row, int variable, int knot)
    {
        Breakpoint* at = knots + knot;
        double lower = at->Point + shift[variable], upper = at[1].Point + shift[variable];
        knotOf[variable] = knot;
        basicPrice[row] = at->Slope;
        floor[row] = lower - (variable < columns + rows ? valueTolerance + 1e-13 * Math.Abs(lower) : cutTolerance[variable - columns - rows]);
        ceiling[row] = upper + (valueTolerance + 1e-13 * Math.Abs(upper));
    }
}
