using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Openings that lead to the same node and are solved one after another, each from the basis of the last.</summary>
/// <param name="First">The place of its first opening among all those of the node before.</param>
/// <param name="Lane">Which of a forward path's warm starts it uses.</param>
internal sealed record OpeningBatch(PolicyNode Target, Branch[] Openings, int First, int Lane)
{
    /// <summary>The least work that is worth a batch of its own, in tableau entries times openings.</summary>
    private const int MinWork = 200_000;

    /// <summary>No opening counts for more work than this, however large its LP.</summary>
    private const int MaxWorkPerOpening = MinWork / 10;

    /// <summary>Batches are split no finer, since only the openings after a batch's first gain from their order.</summary>
    private const int MinOpenings = 5;

    /// <summary>Splits the openings that follow one node. The split depends on the case alone, never on the number of threads.</summary>
    /// <param name="targets">The nodes of the openings' stage.</param>
    /// <param name="maxLanes">The most batches that lead to one node.</param>
    public static OpeningBatch[] Split(PolicyNode[] targets, Branch[] branches, int maxLanes)
    {
        List<OpeningBatch> batches = [];
        int first = 0;
        foreach (IGrouping<int, Branch> group in branches.GroupBy(branch => branch.Node))
        {
            PolicyNode target = targets[group.Key];
            Branch[] openings = OpeningOrder.Sort(target.Problem.Lp, [.. group]);
            int lanes = LanesFor(target.Problem, openings.Length, maxLanes);
            for (int lane = 0; lane < lanes; lane++)
            {
                int from = lane * openings.Length / lanes;
                int to = (lane + 1) * openings.Length / lanes;
                batches.Add(new OpeningBatch(target, openings[from..to], first, lane));
                first += to - from;
            }
        }
        return [.. batches];
    }

    private static int LanesFor(Subproblem problem, int openings, int maxLanes)
    {
        int tableauEntries = problem.Compact is { } compact ? compact.Width * compact.Height : MaxWorkPerOpening;
        long work = (long)openings * Math.Min(tableauEntries, MaxWorkPerOpening);
        long worthwhile = Math.Min(work / MinWork, openings / MinOpenings);
        return (int)Math.Clamp(worthwhile, 1, maxLanes);
    }
}
