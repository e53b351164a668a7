using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// Best-bound branch and bound with <see cref="PlantBranching"/> and <see cref="Dive"/>s, for a set amount of work.
/// It often closes the gap before a general MILP solver is needed.
/// </summary>
internal sealed class BranchAndBound(Relaxation relaxation, Binaries binaries, Incumbent incumbent, Func<bool> mustStop)
{
    /// <summary>The <see cref="Relaxation.Work"/> that may be spent after the first dive: about half a minute.</summary>
    private const double WorkBudget = 2e9;

    /// <summary>As a share of the root's bound, what rounding up may add before a dive tries rounding down.</summary>
    private const double MaxRoundingCost = 2e-4;

    private const int BacktracksWithoutSchedule = 20;
    private const int BacktracksWithSchedule = 3;

    private readonly PlantBranching branching = new(binaries);
    private readonly PriorityQueue<SearchNode, double> open = new();

    /// <summary>The lowest bound of the nodes that are not branched on: schedules, cut-off nodes and those whose LP failed.</summary>
    private double leafBound = double.PositiveInfinity;

    public void Run(SearchNode root)
    {
        var firstDive = new Dive(root, Cutoff(root), maxRoundingCost: double.PositiveInfinity);
        incumbent.Offer(firstDive.Run(BacktracksWithoutSchedule, mustStop));
        if (root.Schedule is null)
            open.Enqueue(root, root.Bound);

        double workLimit = relaxation.Work + WorkBudget;
        double divingWork = 0;
        double branchingWork = 0;
        while (relaxation.Work < workLimit && !mustStop() && open.Count > 0)
        {
            SearchNode node = open.Dequeue();

            // Dives get about a third of the work.
            if (divingWork <= branchingWork / 2)
            {
                double beforeDive = relaxation.Work;
                DiveFrom(node, root, workLimit);
                divingWork += relaxation.Work - beforeDive;
            }

            double beforeBranching = relaxation.Work;
            Branch(node, Cutoff(root));
            branchingWork += relaxation.Work - beforeBranching;
            incumbent.RaiseBound(TreeBound());
        }
    }

    /// <summary>HiGHS can take minutes to prove an LP infeasible, and moments to pass a cutoff, so there is always one.</summary>
    private double Cutoff(SearchNode root) => Math.Min(incumbent.Cost, root.Bound + 1 + Math.Abs(root.Bound) / 2);

    private void DiveFrom(SearchNode node, SearchNode root, double workLimit)
    {
        var dive = new Dive(node, Cutoff(root), MaxRoundingCost * Math.Abs(root.Bound));
        int backtracks = incumbent.Schedule is null ? BacktracksWithoutSchedule : BacktracksWithSchedule;
        incumbent.Offer(dive.Run(backtracks, () => mustStop() || relaxation.Work > workLimit));
    }

    private void Branch(SearchNode node, double cutoff)
    {
        foreach (SearchNode child in branching.Branch(node, cutoff))
        {
            incumbent.Offer(child.Schedule);
            if (child is { Status: LpStatus.Optimal, Schedule: null })
                open.Enqueue(child, child.Bound);
            else
                leafBound = Math.Min(leafBound, child.Bound);
        }
        node.Close();
    }

    /// <summary>The lowest bound of all nodes, open or not.</summary>
    private double TreeBound()
    {
        if (open.Count > 0)
            return Math.Min(open.Peek().Bound, leafBound);
        return double.IsFinite(leafBound) ? leafBound : incumbent.Bound;
    }
}
