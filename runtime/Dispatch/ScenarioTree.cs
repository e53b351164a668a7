using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Dispatch;

/// <param name="Parent">The index of the node before it, or -1.</param>
/// <param name="Node">Which of the stage's futures follows it.</param>
/// <param name="Probability">The chance of reaching it.</param>
/// <param name="Discount">The weight of its stage's cost.</param>
internal readonly record struct TreeNode(int Stage, int Draw, int Parent, int Node, double Probability, double Discount);

/// <summary>Every history of a case, stage by stage, with parents before their children.</summary>
internal static class ScenarioTree
{
    /// <summary>How many nodes each stage of the full tree has. Doubles, since the counts can be astronomical.</summary>
    public static double[] Widths(CaseData data)
    {
        var widths = new double[data.Stages.Length];
        Dictionary<int, double> histories = new() { [0] = 1 };
        for (int t = 0; t < widths.Length; t++)
        {
            Dictionary<int, double> next = [];
            foreach (var (node, count) in histories)
            {
                foreach (Branch branch in data.Stages[t].Branches[node])
                    next[branch.Node] = next.GetValueOrDefault(branch.Node) + count;
            }
            widths[t] = next.Values.Sum();
            histories = next;
        }
        return widths;
    }

    public static TreeNode[] Full(CaseData data)
    {
        List<TreeNode> nodes = [.. data.Stages[0].Branches[0].Select(b => new TreeNode(0, b.Draw, -1, b.Node, b.Probability, 1))];
        for (int n = 0; n < nodes.Count && nodes[n].Stage + 1 < data.Stages.Length; n++)
        {
            TreeNode parent = nodes[n];
            double discount = parent.Discount * data.Stages[parent.Stage].Discount;
            foreach (Branch b in data.Stages[parent.Stage + 1].Branches[parent.Node])
                nodes.Add(new TreeNode(parent.Stage + 1, b.Draw, n, b.Node, parent.Probability * b.Probability, discount));
        }
        return [.. nodes];
    }

    /// <summary>The tree of one history, given its draws from the first stage on.</summary>
    public static TreeNode[] Path(IEnumerable<int> draws) => [.. draws.Select((draw, t) => new TreeNode(t, draw, t - 1, 0, 1, 1))];

    /// <summary>The indices of the nodes from the first stage to a node.</summary>
    public static int[] HistoryOf(TreeNode[] nodes, int node)
    {
        var history = new int[nodes[node].Stage + 1];
        for (; node >= 0; node = nodes[node].Parent)
            history[nodes[node].Stage] = node;
        return history;
    }
}
