using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// Finds a schedule by rounding the relaxation a few decisions at a time, and solving again after each. It rounds up, the surest
/// decisions first, since running more is seldom infeasible.
/// </summary>
/// <param name="dear">A rounding that costs more than this is made in smaller batches, and at last compared with rounding down.</param>
internal sealed class Dive(Subtree start, double cutoff, double dear)
{
    /// <summary>The share of the open decisions that are rounded at once, if they are nearer to 1 than to 0.</summary>
    private const double Batch = 0.3;

    /// <summary>The roundings that may be undone, and those that were dead ends and so may not.</summary>
    private readonly List<(int Decision, double Value)> made = [], urgent = [];

    /// <summary>Null if it finds no schedule below the cutoff.</summary>
    /// <param name="retreats">How many dead ends it may back out of.</param>
    public LpSolution? Run(int retreats, Func<bool> mustStop)
    {
        Subtree? node = start;
        while (node is { Schedule: null } && !mustStop())
        {
            int[] surest = [.. node.Open.OrderByDescending(x => x.Value).Select(x => x.Decision)];
            node = Round(node, surest) ?? (retreats-- > 0 ? Retreat(node, surest[0]) : null);
        }
        return node?.Schedule;
    }

    private Subtree? Round(Subtree from, int[] surest)
    {
        int count = Math.Max(1, Math.Min((int)(Batch * surest.Length), from.Open.Count(x => x.Value > 0.5)));
        Subtree up;
        while ((up = from.Fix(surest[..count], 1, count > 1 ? Math.Min(cutoff, from.Bound + dear) : cutoff)).Status != LpStatus.Optimal && count > 1)
            count = (count + 3) / 4;
        bool isUp = up.Status == LpStatus.Optimal;
        if ((!isUp || up.Bound > from.Bound + dear) && from.Fix(surest[..1], 0, isUp ? up.Bound : cutoff) is { Status: LpStatus.Optimal } down)
        {
            made.Add((surest[0], 0));
            return down;
        }
        made.AddRange(isUp ? surest[..count].Select(k => (k, 1.0)) : []);
        return isUp ? up : null;
    }

    /// <summary>
    /// Neither way is feasible, most often because the plant's water has gone to its other steps. So this decision is made first,
    /// and the plant's other roundings are undone or, if that is not enough, all of them.
    /// </summary>
    private Subtree? Retreat(Subtree from, int decision)
    {
        foreach (var (value, undoAll) in (ReadOnlySpan<(double, bool)>)[(1, false), (0, false), (1, true), (0, true)])
        {
            made.RemoveAll(rounding => undoAll || start.OwnerOf(rounding.Decision) == start.OwnerOf(decision));
            if (start.Fix([.. made, .. urgent, (decision, value)], from, cutoff) is not { Status: LpStatus.Optimal } node)
                continue;
            urgent.Add((decision, value));
            return node;
        }
        return null;
    }
}
