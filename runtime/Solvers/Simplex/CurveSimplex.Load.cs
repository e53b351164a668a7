using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

// Loading a stage, and following its data from outcome to outcome.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>Starts on a stage. What follows depends on the arguments alone, not on what was solved before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(CompactLp stage, FutureCost cuts, CurveBasis start, int firstOutcome)
    {
        if (Invariants.AreChecked)
            AssertCanLoad(stage, start, firstOutcome);
        lp = stage;
        future = cuts;
        outcome = firstOutcome;
        columns = stage.Columns;
        rows = stage.Rows;
        width = stage.Width;
        height = stage.Height;
        dualTolerance = Math.Max(stage.DualTolerance, minDualTolerance);

        LoadCutVariables();
        LoadLazyRows();
        LoadGivenStates();
        LoadCurves();
        ClearPaddingColumns();
        if (start.IsSet)
            StartFrom(start);
        else
            StartCold();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadCurves()
    {
        CompactLp stage = lp;
        breakpoints = (Breakpoint*)Unsafe.AsPointer(ref stage.Breakpoints[0]);
        int firstSlot = SlotVariable(0);
        for (int variable = 0; variable < Variables; variable++)
        {
            SetCurve(variable, stage.Curves[Math.Min(variable, firstSlot)]);
            bool isRow = variable >= columns && variable < firstSlot;
            shift[variable] = isRow ? stage.Shifts[variable - columns] : 0;
        }

        int[] reshaped = stage.Reshaped;
        for (int k = 0; k < reshaped.Length; k++)
            SetCurve(reshaped[k], stage.ReshapedCurves[outcome * reshaped.Length + k]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetCurve(int variable, CurveRange curve)
    {
        firstBreakpoint[variable] = curve.First;
        lastBreakpoint[variable] = curve.Last;
    }

    /// <summary>Vector loops run past the last column, up to <see cref="width"/>, and must find zeros there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ClearPaddingColumns()
    {
        for (int j = columns; j < width; j++)
        {
            nonbasicValue[j] = 0;
            dual[j] = 0;
            slopeLeft[j] = 0;
            slopeRight[j] = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetData(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        if (Invariants.AreChecked)
            Invariants.AssertIndex(nextOutcome, lp.Original.Outcomes, "The outcome must be one of the stage's.");
        CompactLp stage = lp;
        if (nextOutcome != outcome)
        {
            if (lazy is not null && lazy.ProfileOf(nextOutcome) != lazy.ProfileOf(outcome))
                UpdateLazyConstants(nextOutcome);
            outcome = nextOutcome;
            if (stage.Reshaped.Length > 0 || stage.Values.Length > 1)
                Reshape();
        }

        // New right-hand sides only shift curves, so the basis stays dual feasible.
        int[] moving = stage.Moving;
        ReadOnlySpan<double> rightHandSides = stage.MovingShifts.AsSpan(nextOutcome * moving.Length, moving.Length);
        double* rowShift = shift + columns;
        for (int k = 0; k < moving.Length; k++)
            rowShift[moving[k]] = rightHandSides[k];
        foreach (ref readonly Coupling coupling in stage.Original.Couplings.AsSpan())
            rowShift[coupling.Row] -= coupling.Coefficient[nextOutcome] * incoming[coupling.State] / stage.Unit[columns + coupling.Row];
        foreach (int row in moving)
            FollowShift(columns + row);
        if (HasGivenStates)
            UpdateGivenStates();
    }

    /// <summary>Switches to the current outcome's curves and matrix. Each variable keeps its place along its curve.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reshape()
    {
        int[] reshaped = lp.Reshaped;
        for (int k = 0; k < reshaped.Length; k++)
        {
            int variable = reshaped[k];
            int offset = breakpointOf[variable] - firstBreakpoint[variable];
            SetCurve(variable, lp.ReshapedCurves[outcome * reshaped.Length + k]);
            PlaceOnCurve(variable, offset);
        }
        if (lp.Values.Length > 1)
            Refactor();
        else
            RestoreDualFeasibility();
    }
}
