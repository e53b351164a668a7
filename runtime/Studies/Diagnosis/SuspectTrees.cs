using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>Small parts of a scenario tree in which to look for a conflict, when the whole is too large. Each is made of histories that can happen.</summary>
internal static class SuspectTrees
{
    /// <summary>The history that has the most of the suspect draws, over some cycles of the horizon.</summary>
    public static TreeNode[] Path(CaseData data, int[] suspects, int cycles = 1)
    {
        List<TreeNode> nodes = [];
        Extend(data, nodes, -1, 0, data.Stages.Length * cycles, (position, way) => way.Draw == suspects.ElementAtOrDefault(position % data.Stages.Length));
        return [.. nodes];
    }

    /// <summary>
    /// The suspect history up to a stage, then every way into that stage, each followed by outcomes like it. This shows a decision
    /// that no outcome rules out alone, such as a storage too low for a drought or else too high for a flood.
    /// </summary>
    public static TreeNode[] Fan(CaseData data, int[] suspects, int stage)
    {
        List<TreeNode> nodes = [.. Path(data, suspects).Take(stage)];
        foreach (Branch first in ScenarioTree.Ways(data, stage, onTrials: false)[stage == 0 ? 0 : nodes[stage - 1].Node])
        {
            nodes.Add(new TreeNode(stage, first.Draw, stage - 1, first.Node, 1, 1));
            Extend(data, nodes, nodes.Count - 1, stage + 1, data.Stages.Length, (_, way) => way.Draw == first.Draw);
        }
        return [.. nodes];
    }

    /// <summary>Adds the continuation of a node that takes the most wanted ways. Later ones count for more, since a conflict shows at its end.</summary>
    private static void Extend(CaseData data, List<TreeNode> nodes, int parent, int from, int to, Func<int, Branch, bool> isWanted)
    {
        var scores = new long[to + 1][];
        long Score(int position, Branch way) => (isWanted(position, way) ? position + 1 : 0) + (position + 1 < to ? scores[position + 1][way.Node] : 0);
        for (int position = to - 1; position >= from; position--)
            scores[position] = Array.ConvertAll(ScenarioTree.Ways(data, position, onTrials: false), ways => ways.Select(way => Score(position, way)).DefaultIfEmpty().Max());
        for (int position = from; position < to; position++)
        {
            Branch best = ScenarioTree.Ways(data, position, onTrials: false)[parent < 0 ? 0 : nodes[parent].Node].MaxBy(way => Score(position, way));
            nodes.Add(new TreeNode(position % data.Stages.Length, best.Draw, parent, best.Node, 1, 1));
            parent = nodes.Count - 1;
        }
    }
}
