using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>One stage in one history.</summary>
/// <param name="Parent">The index of the node before it, or -1.</param>
/// <param name="Node">Which of the stage's futures follows it.</param>
/// <param name="Probability">The chance of reaching it.</param>
/// <param name="Discount">The weight of its stage's cost.</param>
internal readonly record struct TreeNode(int Stage, int Draw, int Parent, int Node, double Probability, double Discount);

/// <summary>Every history of a case, stage by stage, with parents before their children.</summary>
internal static class ScenarioTree
{
    /// <summary>By node of the stage before, the ways into the stage at a position, which may lie in a later cycle.</summary>
    /// <param name="onTrials">Whether they are those of the scenarios to simulate on.</param>
    public static Branch[][] BranchesInto(CaseData data, int position, bool onTrials)
    {
        StageData stage = data.Stages[position % data.Stages.Length];
        bool startsLaterCycle = position > 0 && position % data.Stages.Length == 0;
        if (startsLaterCycle)
            return onTrials ? data.TrialWrap! : data.Wrap!;
        return onTrials ? stage.Trials! : stage.Branches;
    }

    /// <summary>How many nodes each stage of the full tree has. Doubles, since the counts can be astronomical.</summary>
    public static double[] Widths(CaseData data, bool onTrials = false)
    {
        var widths = new double[data.Stages.Length];
        Dictionary<int, double> histories = new() { [0] = 1 };
        for (int t = 0; t < widths.Length; t++)
        {
            Dictionary<int, double> next = [];
            foreach (var (node, count) in histories)
            {
                foreach (Branch branch in BranchesInto(data, t, onTrials)[node])
                    next[branch.Node] = next.GetValueOrDefault(branch.Node) + count;
            }
            widths[t] = next.Values.Sum();
            histories = next;
        }
        return widths;
    }

    public static TreeNode[] Full(CaseData data, bool onTrials = false)
    {
        List<TreeNode> nodes = [];
        foreach (Branch way in BranchesInto(data, 0, onTrials)[0])
            nodes.Add(new TreeNode(Stage: 0, way.Draw, Parent: -1, way.Node, way.Probability, Discount: 1));

        // Breadth first: the list grows while it is read.
        for (int n = 0; n < nodes.Count && nodes[n].Stage + 1 < data.Stages.Length; n++)
        {
            TreeNode parent = nodes[n];
            double discount = parent.Discount * data.Stages[parent.Stage].Discount;
            foreach (Branch way in BranchesInto(data, parent.Stage + 1, onTrials)[parent.Node])
                nodes.Add(new TreeNode(parent.Stage + 1, way.Draw, Parent: n, way.Node, parent.Probability * way.Probability, discount));
        }
        return [.. nodes];
    }

    /// <summary>The tree of one history, given its draws from the first stage on.</summary>
    public static TreeNode[] Path(IEnumerable<int> draws) =>
        [.. draws.Select((draw, t) => new TreeNode(t, draw, Parent: t - 1, Node: 0, Probability: 1, Discount: 1))];

    public static IEnumerable<int> Leaves(TreeNode[] nodes) =>
        Enumerable.Range(0, nodes.Length).Where(n => nodes[n].Stage == nodes[^1].Stage);

    /// <summary>A node and its descendants as a tree of their own, with the indices that they had.</summary>
    public static (TreeNode[] Nodes, int[] Origins) Below(TreeNode[] nodes, int top)
    {
        OrderedDictionary<int, TreeNode> found = new() { [top] = nodes[top] with { Parent = -1, Probability = 1, Discount = 1 } };
        for (int n = top + 1; n < nodes.Length; n++)
        {
            int parent = found.IndexOf(nodes[n].Parent);
            if (parent < 0)
                continue;
            double probability = nodes[n].Probability / nodes[top].Probability;
            double discount = nodes[n].Discount / nodes[top].Discount;
            found[n] = nodes[n] with { Parent = parent, Probability = probability, Discount = discount };
        }
        return ([.. found.Values], [.. found.Keys]);
    }

    /// <summary>The indices of the nodes from the first stage to a node.</summary>
    public static int[] HistoryOf(TreeNode[] nodes, int node)
    {
        var history = new int[nodes[node].Stage + 1];
        for (int n = node; n >= 0; n = nodes[n].Parent)
            history[nodes[n].Stage] = n;
        return history;
    }
}
