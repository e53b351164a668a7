namespace HydroDsl.Runtime.Modeling.Flows;

/// <summary>
/// Finds flows that come back to where they left within one step: a battery that charges and discharges, a market that is bought
/// from and sold to, power that is sent both ways or round a ring, and a pump that runs with the turbines above it.
/// </summary>
internal static class FlowLoops
{
    /// <summary>In MW or m3/s, a flow that is only a solver's rounding.</summary>
    public const double Negligible = 1e-6;

    private const int AllMarkets = -1;

    /// <summary>The indices of the arcs that are part of a loop.</summary>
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
            if (k + 1 < arcs.Length && arcs[k + 1].Label.Step == arcs[k].Label.Step)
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
        // An edge that nothing leads to is in no loop. Most often, dropping those over and over leaves none.
        HashSet<int> reached = [];
        for (int before = 0; before != edges.Count;)
        {
            before = edges.Count;
            reached.Clear();
            edges.ForEach(edge => reached.Add(edge.To));
            edges.RemoveAll(edge => !reached.Contains(edge.From));
        }
        if (edges.Count == 0)
            return;
        ILookup<int, int> successors = edges.ToLookup(edge => edge.From, edge => edge.To);
        looped.AddRange(edges.Where(edge => Leads(successors, edge.To, edge.From)).Select(edge => edge.Arc));
    }

    private static bool Leads(ILookup<int, int> successors, int from, int to)
    {
        HashSet<int> seen = [from];
        Stack<int> open = new([from]);
        while (open.TryPop(out int node) && !seen.Contains(to))
        {
            foreach (int next in successors[node].Where(seen.Add))
                open.Push(next);
        }
        return seen.Contains(to);
    }

    private readonly record struct Edge(int Arc, int From, int To);
}
