using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>A maximum flow by Dinic's method, which can go on after capacities rise. Node 0 is the origin and node 1 the sink.</summary>
/// <param name="tiny">Room below this counts as none.</param>
internal sealed class FlowNetwork(int nodes, int arcs, double tiny)
{
    public const int Origin = 0, Sink = 1;

    // Arcs come in pairs: each is followed by its reverse. Index 0 ends a list.
    private readonly int[] firstArc = new int[nodes], nextArc = new int[2 * arcs + 2], head = new int[2 * arcs + 2], depth = new int[nodes], current = new int[nodes], queue = new int[nodes];
    private readonly double[] room = new double[2 * arcs + 2];
    private int count = 2;

    /// <summary>Returns the arc. It may also carry <paramref name="backward"/> the other way.</summary>
    public int Add(int from, int to, double capacity, double backward = 0)
    {
        (head[count], room[count], nextArc[count], firstArc[from]) = (to, capacity, firstArc[from], count++);
        (head[count], room[count], nextArc[count], firstArc[to]) = (from, backward, firstArc[to], count++);
        return count - 2;
    }

    /// <summary>What an arc can still take.</summary>
    public ref double Room(int arc) => ref room[arc];

    /// <summary>What could be sent back along it: its flow, if it had no room backward.</summary>
    public double Flow(int arc) => room[arc + 1];

    /// <summary>No arc from the origin ever loses flow.</summary>
    public void Augment()
    {
        while (FindDepths())
        {
            firstArc.CopyTo(current, 0);
            Push(Origin, double.MaxValue);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FindDepths()
    {
        Array.Clear(depth);
        (depth[Origin], queue[0]) = (1, Origin);
        for (int read = 0, written = 1; read < written && depth[Sink] == 0; read++)
        {
            for (int node = queue[read], arc = firstArc[node]; arc != 0; arc = nextArc[arc])
            {
                if (room[arc] > tiny && depth[head[arc]] == 0)
                    (depth[head[arc]], queue[written++]) = (depth[node] + 1, head[arc]);
            }
        }
        return depth[Sink] > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Push(int node, double most)
    {
        if (node == Sink || depth[node] >= depth[Sink])
            return node == Sink ? most : 0;
        double sent = 0;
        for (ref int arc = ref current[node]; arc != 0; arc = nextArc[arc])
        {
            if (room[arc] <= tiny || depth[head[arc]] != depth[node] + 1)
                continue;
            double amount = Push(head[arc], Math.Min(most - sent, room[arc]));
            (room[arc], room[arc ^ 1], sent) = (room[arc] - amount, room[arc ^ 1] + amount, sent + amount);
            if (most - sent <= tiny)
                break;
        }
        return sent;
    }
}
