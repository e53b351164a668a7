using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// A diving heuristic: it finds a schedule by rounding a few binaries of the relaxation at a time, and solving again after each batch.
/// It rounds up, those nearest to 1 first, since running more units is seldom infeasible.
/// </summary>
/// <param name="maxRoundingCost">A batch that raises the bound by more is made smaller, and at last compared with rounding down.</param>
internal sealed class Dive(SearchNode start, double cutoff, double maxRoundingCost)
{
    /// <summary>The share of the fractional binaries that are rounded at once, if they are nearer to 1 than to 0.</summary>
    private const double BatchShare = 0.3;

    /// <summary>Each round fixes a binary, but general integers can be rounded for ever. They get this many rounds more.</summary>
    private const int SpareRounds = 100;

    /// <summary>The roundings that backtracking may undo.</summary>
    private readonly List<Rounding> roundings = [];

    /// <summary>The roundings that led out of a dead end, which stay.</summary>
    private readonly List<Rounding> pinned = [];

    /// <summary>Null if it finds no schedule below the cutoff.</summary>
    /// <param name="backtracks">How many dead ends it may back out of.</param>
    public LpSolution? Run(int backtracks, Func<bool> mustStop)
    {
        SearchNode? node = start;
        long maxRounds = (backtracks + 1L) * start.BinaryCount + SpareRounds;
        for (int round = 0; round < maxRounds && node is { Schedule: null } && !mustStop(); round++)
        {
            BinaryValue[] highestFirst = [.. node.Fractional.OrderByDescending(binary => binary.Fraction)];
            SearchNode? next = Round(node, highestFirst);
            if (next is null && backtracks > 0)
            {
                backtracks--;
                next = Backtrack(node, highestFirst[0]);
            }
            node = next;
        }
        return node?.Schedule;
    }

    /// <summary>Null at a dead end, where the first binary can be rounded neither way.</summary>
    private SearchNode? Round(SearchNode node, BinaryValue[] highestFirst)
    {
        var (up, batch) = RoundUp(node, highestFirst);
        bool isUpFeasible = up.Status == LpStatus.Optimal;
        if (!isUpFeasible || up.Bound > node.Bound + maxRoundingCost)
        {
            SearchNode down = node.Fix([highestFirst[0].Down], isUpFeasible ? up.Bound : cutoff);
            if (down.Status == LpStatus.Optimal)
            {
                roundings.Add(highestFirst[0].Down);
                return down;
            }
        }
        if (!isUpFeasible)
            return null;
        roundings.AddRange(batch);
        return up;
    }

    /// <summary>A batch that is infeasible or too costly is cut to a quarter, until it is a single binary.</summary>
    private (SearchNode Child, Rounding[] Batch) RoundUp(SearchNode node, BinaryValue[] highestFirst)
    {
        int aboveHalf = node.Fractional.Count(binary => binary.Fraction > 0.5);
        int count = Math.Max(1, Math.Min((int)(BatchShare * highestFirst.Length), aboveHalf));
        while (true)
        {
            Rounding[] batch = Array.ConvertAll(highestFirst[..count], binary => binary.Up);
            double batchCutoff = count > 1 ? Math.Min(cutoff, node.Bound + maxRoundingCost) : cutoff;
            SearchNode child = node.Fix(batch, batchCutoff);
            if (child.Status == LpStatus.Optimal || count == 1)
                return (child, batch);
            count = (count + 3) / 4;
        }
    }

    /// <summary>
    /// Most often, a dead end comes because the plant's water has gone to its other steps. So this binary is fixed first,
    /// and the plant's other roundings are undone or, if that is not enough, all of them.
    /// </summary>
    private SearchNode? Backtrack(SearchNode deadEnd, BinaryValue binary)
    {
        int plant = start.PlantOf(binary.Index);
        roundings.RemoveAll(rounding => start.PlantOf(rounding.Index) == plant);
        SearchNode? node = Pin(deadEnd, binary);
        if (node is not null)
            return node;
        roundings.Clear();
        return Pin(deadEnd, binary);
    }

    /// <summary>Fixes a binary for the rest of the dive, at 1 if possible and else at 0. Null if neither is.</summary>
    private SearchNode? Pin(SearchNode deadEnd, BinaryValue binary)
    {
        foreach (Rounding fixing in (ReadOnlySpan<Rounding>)[binary.Up, binary.Down])
        {
            SearchNode node = start.Fix([.. roundings, .. pinned, fixing], warmStart: deadEnd, cutoff);
            if (node.Status == LpStatus.Optimal)
            {
                pinned.Add(fixing);
                return node;
            }
        }
        return null;
    }
}
