using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>
/// Small parts of a scenario tree in which to look for a conflict, when the whole is too large. Each is made of histories that can happen.
/// </summary>
internal static class SuspectTrees
{
    /// <summary>The history that has the most of the suspect draws, over some cycles of the horizon.</summary>
    /// <param name="suspects">By stage.</param>
    public static TreeNode[] Path(CaseData data, int[] suspects, int cycles = 1)
    {
        bool IsSuspect(int position, Branch branch) => branch.Draw == suspects.ElementAtOrDefault(position % data.Stages.Length);

        List<TreeNode> nodes = [];
        Extend(data, nodes, parent: -1, from: 0, to: data.Stages.Length * cycles, IsSuspect);
        return [.. nodes];
    }

    /// <summary>
    /// The suspect history up to a stage, then every branch into that stage, each followed by outcomes like it. This shows a decision
    /// that no outcome rules out alone, such as a storage too low for a drought or else too high for a flood.
    /// </summary>
    public static TreeNode[] Fan(CaseData data, int[] suspects, int stage)
    {
        List<TreeNode> nodes = [.. Path(data, suspects).Take(stage)];
        int fork = stage - 1;
        foreach (Branch first in BranchesAfter(data, nodes, fork, stage))
        {
            nodes.Add(new TreeNode(stage, first.Draw, fork, first.Node, Probability: 1, Discount: 1));
            Extend(data, nodes, parent: nodes.Count - 1, from: stage + 1, to: data.Stages.Length, (_, branch) => branch.Draw == first.Draw);
        }
        return [.. nodes];
    }

    /// <summary>
    /// Adds the continuation of a node that takes the most wanted branches, found by dynamic programming. Later ones count for more,
    /// since a conflict shows at its end.
    /// </summary>
    private static void Extend(CaseData data, List<TreeNode> nodes, int parent, int from, int to, Func<int, Branch, bool> isWanted)
    {
        // By position and by node of the stage before, the best score from there on.
        var bestScores = new long[to + 1][];
        long Score(int position, Branch branch)
        {
            long own = isWanted(position, branch) ? position + 1 : 0;
            long later = position + 1 < to ? bestScores[position + 1][branch.Node] : 0;
            return own + later;
        }

        long BestScore(int position, Branch[] branches) => branches.Select(branch => Score(position, branch)).DefaultIfEmpty().Max();

        for (int position = to - 1; position >= from; position--)
        {
            Branch[][] branchesByNode = ScenarioTree.BranchesInto(data, position, onTrials: false);
            bestScores[position] = Array.ConvertAll(branchesByNode, branches => BestScore(position, branches));
        }
        for (int position = from; position < to; position++)
        {
            Branch best = BranchesAfter(data, nodes, parent, position).MaxBy(branch => Score(position, branch));
            nodes.Add(new TreeNode(position % data.Stages.Length, best.Draw, parent, best.Node, Probability: 1, Discount: 1));
            parent = nodes.Count - 1;
        }
    }

    private static Branch[] BranchesAfter(CaseData data, List<TreeNode> nodes, int parent, int position)
    {
        int node = parent < 0 ? 0 : nodes[parent].Node;
        return ScenarioTree.BranchesInto(data, position, onTrials: false)[node];
    }
}
