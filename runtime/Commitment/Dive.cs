using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Commitment;

/// <summary>Finds a schedule by rounding the relaxation a few decisions at a time, and solving again after each.</summary>
internal static class Dive
{
    /// <summary>The share of the open decisions that are rounded at once, if they are nearer to 1 than to 0.</summary>
    private const double Batch = 0.3;

    /// <summary>Rounds up, the surest decisions first, since running more is seldom infeasible. Null if it finds no schedule below the cutoff.</summary>
    /// <param name="dear">A rounding that costs more than this is made in smaller batches, and at last compared with rounding down.</param>
    /// <param name="retreats">How many roundings may be undone.</param>
    public static LpSolution? From(Subtree node, double cutoff, double dear, int retreats, Func<bool> mustStop)
    {
        Stack<(Subtree Node, int Rounded)> earlier = [];
        while (node.Schedule is null && !mustStop())
        {
            if (node.Status != LpStatus.Optimal)
            {
                // The latest rounding is undone, and its first decision goes the other way.
                if (retreats-- == 0 || !earlier.TryPop(out var last))
                    return null;
                node = last.Node.Fix([last.Rounded], 0, cutoff);
                continue;
            }
            int[] surest = [.. node.Open.OrderByDescending(x => x.Value).Select(x => x.Decision)];
            int count = Math.Max(1, Math.Min((int)(Batch * surest.Length), node.Open.Count(x => x.Value > 0.5)));
            Subtree from = node;
            while ((node = from.Fix(surest[..count], 1, count > 1 ? Math.Min(cutoff, from.Bound + dear) : cutoff)).Status != LpStatus.Optimal && count > 1)
                count = (count + 3) / 4;
            if (node.Status == LpStatus.Optimal && node.Bound > from.Bound + dear && from.Fix(surest[..1], 0, node.Bound) is { Status: LpStatus.Optimal } down)
                node = down;
            else
                earlier.Push((from, surest[0]));
        }
        return node.Schedule;
    }
}
