using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Simplex;

// Given states: those that data alone decides, such as inflow lags. They are no variables here. Their terms are part of
// each cut's constant.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>Every state's value, with zero for the decided ones. It is empty if the stage has no given state.</summary>
    private double[] givenState = [];

    /// <summary>The selected cuts' values at <see cref="givenState"/>.</summary>
    private double[] givenHeights = [];

    /// <summary>The objective's derivative by each state, if it is a given one.</summary>
    private double[] givenDuals = [];

    private bool HasGivenStates => givenState.Length > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadGivenStates()
    {
        int length = lp.Given.Length == 0 ? 0 : lp.Decided.Length + lp.Given.Length;
        if (givenState.Length != length)
        {
            givenState = length == 0 ? [] : new double[length];
            givenDuals = length == 0 ? [] : new double[length];
        }
        Array.Clear(givenState);
    }

    /// <summary>Reads the given states off their rows' right-hand sides, and moves the loaded cuts' constants to match.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateGivenStates()
    {
        foreach (var (state, row) in lp.Given)
            givenState[state] = shift[columns + row] * lp.Unit[columns + row];
        future.Heights(givenState, ref givenHeights);
        for (int slot = 0; slot < Slots; slot++)
        {
            if (cutOf[slot] < 0)
                continue;
            int variable = SlotVariable(slot);
            shift[variable] = future[cutOf[slot]].At(givenState) * cutScale[slot];
            FollowShift(variable);
        }
    }

    /// <summary>A given state's row gets the dual that the binding cuts put on that state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeGivenDuals()
    {
        Array.Clear(givenDuals);
        for (int slot = 0; slot < Slots; slot++)
        {
            double cutDual = answerDual[SlotVariable(slot)] * cutScale[slot];
            if (cutOf[slot] < 0 || cutDual == 0)
                continue;
            double[] slopes = future[cutOf[slot]].Slopes;
            for (int k = 0; k < slopes.Length; k++)
                givenDuals[k] += cutDual * slopes[k];
        }
        foreach (var (state, row) in lp.Given)
            answerDual[columns + row] = givenDuals[state] * lp.Unit[columns + row];
    }
}
