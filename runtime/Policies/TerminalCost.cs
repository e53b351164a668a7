using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Policies;

/// <summary>The cost after the horizon, as another study's policy gives it, in the money of the horizon's end.</summary>
internal sealed class TerminalCost
{
    /// <summary>By node of the last stage, the mean of the policy's future costs that may follow it.</summary>
    private readonly CutMixture[] byNode;

    private readonly Dictionary<int, int> nodeOfDraw = [];

    public TerminalCost(CaseData data, StageProblem[] stages, List<string> notes)
    {
        PolicyData policy = data.Terminal!;
        double end = PolicyCalendar.Ends(data)[^1];
        PolicyStage stage = PolicyCalendar.Find(policy, data.Start, end) ?? throw PolicyCalendar.NotFound(policy, data.Start, end);
        var states = new StateMap(data, PolicyStates.Of(data, stages), stages.Length - 1, policy, stage);
        notes.AddRange(states.Notes());
        Floor = stage.Floor;

        FutureCost[] futures = Array.ConvertAll(stage.Nodes, node =>
        {
            var future = new FutureCost(stages[^1].Lp.StateColumns.Length, 1, stage.Floor);
            foreach (Cut cut in states.Cuts(node))
                future.Keep(cut);
            return future;
        });
        CutMixture MeanOf(IEnumerable<int> nodes) => Mean([.. nodes.Select(k => (futures[k], stage.Nodes[k].Probability))]);

        string[] names = data.Stages[^1].Nodes ?? [""];
        string[] storedNames = Array.ConvertAll(stage.Nodes, node => node.Name);
        bool hasSameNodes = names.SequenceEqual(storedNames);
        ILookup<string, int> namesakes = Enumerable.Range(0, futures.Length).ToLookup(k => storedNames[k]);
        CutMixture all = MeanOf(Enumerable.Range(0, futures.Length));
        byNode = [.. names.Select((name, n) => hasSameNodes ? MeanOf([n]) : namesakes.Contains(name) ? MeanOf(namesakes[name]) : all)];
        DiffersByNode = byNode.Distinct().Skip(1).Any();
        foreach (Branch way in data.Stages[^1].Branches.SelectMany(ways => ways))
            nodeOfDraw[way.Draw] = way.Node;

        if (byNode.Max(mixture => mixture.Parts.Length) is > 1 and int mixed)
        {
            notes.Add($"The policy of {policy.Study} has {mixed} nodes when the horizon ends. The terminal cost is their mean, by "
                + "probability. To give a node its own future cost, name it as the policy does.");
        }
        if (byNode.Any(mixture => Array.Exists(mixture.Parts, part => part.SelectedCount == 0)))
            notes.Add($"The policy of {policy.Study} has no cuts for the time after this horizon, in some node or all. It values no water there.");
    }

    public double Floor { get; }

    public bool DiffersByNode { get; }


    /// <summary>The cost that follows a node of the last stage.</summary>
    public CutMixture Of(int node) => byNode[node];

    /// <summary>The node to which a draw of the last stage leads. For one that is only simulated on, the first.</summary>
    public int NodeOf(int draw) => nodeOfDraw.GetValueOrDefault(draw);

    /// <summary>
    /// The cuts that a last node's future cost starts with. Of a single function, these are all. A mixture's are too many
    /// to list, and come from <see cref="CutMixture.TangentAt"/> as training needs them.
    /// </summary>
    public IEnumerable<Cut> StartingCutsOf(int node) =>
        byNode[node].Parts is [var only] ? only.ActiveCuts : byNode[node].Parts.SelectMany(part => part.FeasibilityCuts);

    public double At(int node, double[] state) => byNode[node].TangentAt(state).At(state);

    /// <summary>Nodes that the policy's study could not reach count only if there are no others.</summary>
    private static CutMixture Mean((FutureCost Future, double Probability)[] nodes)
    {
        var possible = Array.FindAll(nodes, node => node.Probability > 0);
        if (possible.Length == 0)
            possible = Array.ConvertAll(nodes, node => (node.Future, 1.0));
        double total = possible.Sum(node => node.Probability);
        return new CutMixture(
            Array.ConvertAll(possible, node => node.Future), Array.ConvertAll(possible, node => node.Probability / total), risk: null);
    }
}
