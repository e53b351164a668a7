namespace HydroDsl.Runtime.Modeling.Flows;

/// <summary>
/// Finds flows that come back to where they left within one step: a battery that charges and discharges, a market that is bought
/// from and sold to, power that is sent both ways or round a ring, and a pump that runs with the turbines above it.
/// </summary>
internal static class FlowLoops
{
    /// <summary>In MW or m3/s, a flow that is only a solver's rounding.</summary>
    public const double Negligible = 1e-6;

    /// <summary>The node that stands for every market, where they count as one.</summary>
    private const int AllMarkets = -1;

    /// <summary>The indices of the arcs that are part of a loop.</summary>
    /// <param name="arcs">In the order of their steps.</param>
    /// <param name="joinsMarkets">Whether buying from one market and selling to another is a loop too.</param>
    public static int[] Find(Arc[] arcs, ReadOnlySpan<double> values, bool joinsMarkets)
    {
        if (arcs.Length < 2)
            return [];
        List<int> looped = [];
        List<Edge> used = [];
        for (int k = 0; k < arcs.Length; k++)
        {
            if (arcs[k].Amount(values) > Negligible)
                used.Add(EdgeOf(arcs[k], k, joinsMarkets));
            bool isLastOfStep = k + 1 == arcs.Length || arcs[k + 1].Label.Step != arcs[k].Label.Step;
            if (!isLastOfStep)
                continue;
            if (used.Count > 1)
                AddLooped(used, looped);
            used.Clear();
        }
        return [.. looped];
    }

    private static Edge EdgeOf(in Arc arc, int index, bool joinsMarkets)
    {
        if (!joinsMarkets || arc.Kind != ArcKind.Trade)
            return new Edge(index, arc.From, arc.To);
        return arc.From == arc.Label.Part ? new Edge(index, AllMarkets, arc.To) : new Edge(index, arc.From, AllMarkets);
    }

    private static void AddLooped(List<Edge> edges, List<int> looped)
    {
        DropUnreached(edges);
        if (edges.Count == 0)
            return;
        ILookup<int, int> successors = edges.ToLookup(edge => edge.From, edge => edge.To);
        foreach (Edge edge in edges)
        {
            if (HasPath(successors, edge.To, edge.From))
                looped.Add(edge.Arc);
        }
    }

    /// <summary>An edge that nothing leads to is in no loop. Most often, dropping those over and over leaves none.</summary>
    private static void DropUnreached(List<Edge> edges)
    {
        HashSet<int> reached = [];
        int dropped;
        do
        {
            reached.Clear();
            foreach (Edge edge in edges)
                reached.Add(edge.To);
            dropped = edges.RemoveAll(edge => !reached.Contains(edge.From));
        } while (dropped > 0);
    }

    /// <summary>A depth-first search.</summary>
    private static bool HasPath(ILookup<int, int> successors, int from, int to)
    {
        HashSet<int> seen = [from];
        Stack<int> open = new([from]);
        while (open.Count > 0 && !seen.Contains(to))
        {
            int node = open.Pop();
            foreach (int next in successors[node])
            {
                bool isNew = seen.Add(next);
                if (isNew)
                    open.Push(next);
            }
        }
        return seen.Contains(to);
    }

    private readonly record struct Edge(int Arc, int From, int To);
}
