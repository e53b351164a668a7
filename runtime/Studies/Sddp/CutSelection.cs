using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Level-1 selection: a cut is in use while it is the highest at some state that training has visited. No cut is thrown away,
/// and one comes back when it is the highest at a new state, so convergence is kept.
/// </summary>
/// <param name="keepsAll">Whether cuts stay in use regardless, as in the first stage, whose value is the bound.</param>
internal sealed class CutSelection(FutureCost future, int states, bool keepsAll)
{
    /// <summary>For each visited state: the state, then the height of the highest cut there.</summary>
    private readonly List<double> visits = [];

    private readonly List<int> highestAt = [];

    /// <summary>For each cut: its constant, then its slopes. A feasibility cut is never the highest.</summary>
    private readonly List<double> planes = [];

    /// <summary>For each cut, the number of visited states at which it is the highest.</summary>
    private readonly List<int> uses = [];

    private int States => states;

    /// <summary>The mean of the states that some selections have kept; null if there are none.</summary>
    public static double[]? MeanState(CutSelection[] selections)
    {
        int count = selections.Sum(selection => selection.highestAt.Count);
        return count == 0 ? null : [.. Enumerable.Range(0, selections[0].States).Select(k => selections.Sum(selection => selection.SumOf(k)) / count)];
    }

    /// <summary>Adds a loaded cut, which stays in use for good: the states at which it was made are not known.</summary>
    public void Pin(Cut cut)
    {
        int id = Store(cut);
        uses[id] = 1;
        if (!cut.IsFeasibility)
            future.Select(id);
    }

    /// <summary>Extends a survey to all the cuts and visits so far. Several threads may do so while nothing is added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Survey(Cut cut, ReadOnlySpan<double> state, CutSurvey survey)
    {
        var (best, top) = survey.Highest;
        ReadOnlySpan<double> all = CollectionsMarshal.AsSpan(planes), visited = CollectionsMarshal.AsSpan(visits);
        for (int id = survey.Cuts; id < uses.Count; id++)
        {
            ReadOnlySpan<double> plane = all.Slice(id * (states + 1), states + 1);
            double value = plane[0] + Dot(plane[1..], state);
            if (value > top)
                (best, top) = (id, value);
        }
        for (int v = survey.Visits; v < highestAt.Count; v++)
        {
            ReadOnlySpan<double> visit = visited.Slice(v * (states + 1), states + 1);
            double value = cut.Constant + Dot(cut.Slopes, visit);
            if (value <= visit[states] + Margin(value))
                continue;
            survey.Won.Add(v);
            survey.Heights.Add(value);
        }
        (survey.Cuts, survey.Visits, survey.Highest) = (uses.Count, highestAt.Count, (best, top));
    }

    /// <summary>
    /// Adds the cut made at a state. If an earlier cut is as high there, the new one adds nothing and is dropped.
    /// Returns whether anything changed.
    /// </summary>
    /// <param name="survey">An earlier survey of this cut and state, if there is one. It does not change the outcome.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Add(Cut cut, ReadOnlySpan<double> state, CutSurvey? survey = null)
    {
        if (cut.IsFeasibility)
            return !future.Has(cut) && Store(cut) >= 0;

        Survey(cut, state, survey ??= new CutSurvey());
        var (best, top) = survey.Highest;
        double height = cut.At(state);
        if (height <= top + Margin(height))
        {
            if (uses[best] > 0)
                return false;
            Visit(state, best, top);
            return true;
        }

        int added = Store(cut);
        uses[added] = keepsAll ? 1 : 0;
        for (int k = 0; k < survey.Won.Count; k++)
        {
            // A cut added since the survey may be higher.
            var (v, value) = (survey.Won[k], survey.Heights[k]);
            if (value <= visits[v * (states + 1) + states] + Margin(value))
                continue;
            if (--uses[highestAt[v]] == 0)
                future.Deselect(highestAt[v]);
            (highestAt[v], visits[v * (states + 1) + states]) = (added, value);
            uses[added]++;
        }
        Visit(state, added, height);
        return true;
    }

    private static double Margin(double value) => 1e-12 * Math.Abs(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> slopes, ReadOnlySpan<double> state)
    {
        double sum = 0;
        int k = 0;
        if (slopes.Length >= 16)
        {
            Vector256<double> even = default, odd = default;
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

    private double SumOf(int state) => Enumerable.Range(0, highestAt.Count).Sum(v => visits[v * (states + 1) + state]);

    private int Store(Cut cut)
    {
        planes.Add(cut.IsFeasibility ? double.NegativeInfinity : cut.Constant);
        planes.AddRange(cut.Slopes);
        uses.Add(0);
        return future.Add(cut);
    }

    private void Visit(ReadOnlySpan<double> state, int cut, double height)
    {
        visits.AddRange(state);
        visits.Add(height);
        highestAt.Add(cut);
        uses[cut]++;
        future.Select(cut);
    }
}
