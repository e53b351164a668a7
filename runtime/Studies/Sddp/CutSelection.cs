using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Level 1 cut selection (de Matos, Philpott and Finardi, 2015): a cut is selected while it dominates, that is, while it is the highest
/// cut at some trial state of training. Of equally high cuts only the oldest counts, as in the limited-memory variant, LML1.
/// A dominated cut stays stored, and is selected again when it dominates at a new trial state, so convergence is kept.
/// </summary>
/// <param name="dimension">The number of state variables.</param>
/// <param name="keepsAll">Whether dominated cuts stay selected too, as in the first stage, whose value is the bound.</param>
internal sealed class CutSelection(FutureCost future, int dimension, bool keepsAll)
{
    /// <summary>A cut dominates another only if it is higher by more than this share of its value.</summary>
    private const double DominanceTolerance = 1e-12;

    /// <summary>Shorter dot products gain nothing from vector instructions.</summary>
    private const int MinVectorLength = 16;

    /// <summary>For each trial state: the state, then the value of the dominating cut there.</summary>
    private readonly List<double> trialStates = [];

    /// <summary>By trial state.</summary>
    private readonly List<int> dominatingCut = [];

    /// <summary>For each cut: its constant, then its slopes. A feasibility cut has -∞ here, so that it never dominates.</summary>
    private readonly List<double> coefficients = [];

    /// <summary>By cut, the number of trial states at which it dominates. A cut that must stay selected has one more.</summary>
    private readonly List<int> nonDominatedCount = [];

    private int Dimension => dimension;

    /// <summary>The mean of the trial states of some selections; null if there are none.</summary>
    public static double[]? MeanState(CutSelection[] selections)
    {
        int count = selections.Sum(selection => selection.dominatingCut.Count);
        if (count == 0)
            return null;

        double MeanOf(int variable) => selections.Sum(selection => selection.SumOverTrialStates(variable)) / count;
        return [.. Enumerable.Range(0, selections[0].Dimension).Select(MeanOf)];
    }

    /// <summary>Adds a loaded cut. It stays selected for good, since the trial states at which it was made are not known.</summary>
    public void Pin(Cut cut)
    {
        int id = Store(cut);
        nonDominatedCount[id] = 1;
        if (!cut.IsFeasibility)
            future.Select(id);
    }

    /// <summary>Extends a comparison to all the cuts and trial states so far. Several threads may do so while nothing is added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compare(Cut cut, ReadOnlySpan<double> state, CutComparison comparison)
    {
        int stride = dimension + 1;

        // The stored cuts at the new state.
        int bestCut = comparison.DominatingCut;
        double bestValue = comparison.DominatingValue;
        ReadOnlySpan<double> allCuts = CollectionsMarshal.AsSpan(coefficients);
        for (int id = comparison.CutsCompared; id < nonDominatedCount.Count; id++)
        {
            ReadOnlySpan<double> stored = allCuts.Slice(id * stride, stride);
            double value = stored[0] + Dot(stored[1..], state);
            if (value > bestValue)
            {
                bestCut = id;
                bestValue = value;
            }
        }
        comparison.CutsCompared = nonDominatedCount.Count;
        comparison.DominatingCut = bestCut;
        comparison.DominatingValue = bestValue;

        // The new cut at the stored states.
        ReadOnlySpan<double> allStates = CollectionsMarshal.AsSpan(trialStates);
        for (int trial = comparison.StatesCompared; trial < dominatingCut.Count; trial++)
        {
            ReadOnlySpan<double> stored = allStates.Slice(trial * stride, stride);
            double value = cut.Constant + Dot(cut.Slopes, stored);
            if (IsDominated(value, by: stored[dimension]))
                continue;
            comparison.ImprovedStates.Add(trial);
            comparison.ImprovedValues.Add(value);
        }
        comparison.StatesCompared = dominatingCut.Count;
    }

    /// <summary>
    /// Adds the cut that was made at a trial state. If a stored cut is as high there, the new one adds nothing and is dropped.
    /// Returns whether anything changed.
    /// </summary>
    /// <param name="comparison">An earlier comparison of this cut and state. It saves work, and does not change the outcome.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Add(Cut cut, ReadOnlySpan<double> state, CutComparison? comparison = null)
    {
        if (cut.IsFeasibility)
            return AddFeasibilityCut(cut);

        comparison ??= new CutComparison();
        Compare(cut, state, comparison);
        double value = cut.At(state);
        if (IsDominated(value, by: comparison.DominatingValue))
        {
            bool isSelected = nonDominatedCount[comparison.DominatingCut] > 0;
            if (isSelected)
                return false;
            AddTrialState(state, comparison.DominatingCut, comparison.DominatingValue);
            return true;
        }

        int id = Store(cut);
        nonDominatedCount[id] = keepsAll ? 1 : 0;
        TakeOverTrialStates(id, comparison);
        AddTrialState(state, id, value);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsDominated(double value, double by) => value <= by + DominanceTolerance * Math.Abs(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> slopes, ReadOnlySpan<double> state)
    {
        double sum = 0;
        int k = 0;
        if (slopes.Length >= MinVectorLength)
        {
            Vector256<double> even = default;
            Vector256<double> odd = default;
            for (; k + 8 <= slopes.Length; k += 8)
            {
                even += Vector256.Create(slopes.Slice(k, 4)) * Vector256.Create(state.Slice(k, 4));
                odd += Vector256.Create(slopes.Slice(k + 4, 4)) * Vector256.Create(state.Slice(k + 4, 4));
            }
            even += odd;
            sum = even[0] + even[1] + (even[2] + even[3]);
        }
        for (; k < slopes.Length; k++)
            sum += slopes[k] * state[k];
        return sum;
    }

    private bool AddFeasibilityCut(Cut cut)
    {
        if (future.HasFeasibilityCut(cut))
            return false;
        Store(cut);
        return true;
    }

    /// <summary>Makes a new cut the dominating one wherever it is the highest, and deselects the cuts that then dominate nowhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeOverTrialStates(int id, CutComparison comparison)
    {
        for (int k = 0; k < comparison.ImprovedStates.Count; k++)
        {
            int trial = comparison.ImprovedStates[k];
            double value = comparison.ImprovedValues[k];
            int valueIndex = trial * (dimension + 1) + dimension;

            // A cut that was added since the comparison may be higher still.
            if (IsDominated(value, by: trialStates[valueIndex]))
                continue;

            int previous = dominatingCut[trial];
            nonDominatedCount[previous]--;
            if (nonDominatedCount[previous] == 0)
                future.Deselect(previous);
            dominatingCut[trial] = id;
            trialStates[valueIndex] = value;
            nonDominatedCount[id]++;
        }
    }

    private double SumOverTrialStates(int variable) =>
        Enumerable.Range(0, dominatingCut.Count).Sum(trial => trialStates[trial * (dimension + 1) + variable]);

    private int Store(Cut cut)
    {
        coefficients.Add(cut.IsFeasibility ? double.NegativeInfinity : cut.Constant);
        coefficients.AddRange(cut.Slopes);
        nonDominatedCount.Add(0);
        return future.Add(cut);
    }

    private void AddTrialState(ReadOnlySpan<double> state, int dominating, double value)
    {
        trialStates.AddRange(state);
        trialStates.Add(value);
        dominatingCut.Add(dominating);
        nonDominatedCount[dominating]++;
        future.Select(dominating);
    }
}
