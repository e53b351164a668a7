using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A maximum flow by Dinic's algorithm, which can go on from its flow after arcs are added or capacities rise.</summary>
/// <param name="nodes">How many there are, with <see cref="Origin"/> and <see cref="Sink"/>.</param>
/// <param name="maxArcs">How many may be added.</param>
/// <param name="tolerance">A residual capacity up to this counts as none.</param>
internal sealed class FlowNetwork(int nodes, int maxArcs, double tolerance)
{
    public const int Origin = 0;
    public const int Sink = 1;

    /// <summary>Ends a node's list of arcs. The first pair of arcs is not used, so that a new array holds empty lists.</summary>
    private const int NoArc = 0;

    // By arc. Each even arc is followed by its reverse, so that arc ^ 1 is the reverse of either.
    private readonly int[] head = new int[2 * maxArcs + 2];
    private readonly int[] nextArc = new int[2 * maxArcs + 2];
    private readonly double[] residual = new double[2 * maxArcs + 2];

    // By node.
    private readonly int[] firstArc = new int[nodes];
    private readonly int[] currentArc = new int[nodes];

    /// <summary>By node, 1 more than its distance from the origin in the residual network; zero if it is not reached.</summary>
    private readonly int[] level = new int[nodes];

    private readonly int[] queue = new int[nodes];
    private int arcCount = 2;

    /// <summary>Returns the arc. It may also carry <paramref name="backward"/> the other way.</summary>
    public int Add(int from, int to, double capacity, double backward = 0)
    {
        int arc = arcCount;
        AddOneWay(from, to, capacity);
        AddOneWay(to, from, backward);
        return arc;
    }

    /// <summary>What an arc can still take.</summary>
    public double Residual(int arc) => residual[arc];

    public void SetResidual(int arc, double capacity) => residual[arc] = capacity;

    /// <summary>What could be sent back along an arc: its flow, plus the backward capacity that it was given.</summary>
    public double Flow(int arc) => residual[arc + 1];

    /// <summary>Raises the flow to a maximum. No arc from the origin ever loses flow.</summary>
    public void Augment()
    {
        BuildLevelGraph();
        while (level[Sink] > 0)
        {
            firstArc.CopyTo(currentArc, 0);
            PushBlockingFlow(Origin, double.MaxValue);
            BuildLevelGraph();
        }
    }

    private void AddOneWay(int from, int to, double capacity)
    {
        head[arcCount] = to;
        residual[arcCount] = capacity;
        nextArc[arcCount] = firstArc[from];
        firstArc[from] = arcCount;
        arcCount++;
    }

    /// <summary>A breadth-first search from the origin, until it reaches the sink.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BuildLevelGraph()
    {
        Array.Clear(level);
        level[Origin] = 1;
        queue[0] = Origin;
        int queued = 1;
        for (int next = 0; next < queued && level[Sink] == 0; next++)
        {
            int node = queue[next];
            for (int arc = firstArc[node]; arc != NoArc; arc = nextArc[arc])
            {
                if (residual[arc] > tolerance && level[head[arc]] == 0)
                {
                    level[head[arc]] = level[node] + 1;
                    queue[queued] = head[arc];
                    queued++;
                }
            }
        }
    }

    /// <summary>Sends up to a limit from a node to the sink, on arcs that each lead one level on. Returns what was sent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double PushBlockingFlow(int node, double limit)
    {
        if (node == Sink)
            return limit;
        if (level[node] >= level[Sink])
            return 0;

        // The node's current arc moves on for good, since one that was passed is blocked for the rest of the phase.
        double sent = 0;
        for (ref int arc = ref currentArc[node]; arc != NoArc; arc = nextArc[arc])
        {
            if (residual[arc] <= tolerance || level[head[arc]] != level[node] + 1)
                continue;
            double amount = PushBlockingFlow(head[arc], Math.Min(limit - sent, residual[arc]));
            residual[arc] -= amount;
            residual[arc ^ 1] += amount;
            sent += amount;
            if (limit - sent <= tolerance)
                break;
        }
        return sent;
    }
}
