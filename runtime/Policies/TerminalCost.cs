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
        PolicyStage stage = PolicyCalendar.Find(policy, data, end) ?? throw PolicyCalendar.NotFound(policy, data, end);
        var states = new StateMap(data, PolicyStates.Of(data, stages), stages.Length - 1, policy, stage);
        notes.AddRange(states.Notes());
        Floor = stage.Floor;

        int stateCount = stages[^1].Lp.StateColumns.Length;
        FutureCost[] futures = Array.ConvertAll(stage.Nodes, node => FutureOf(states.Cuts(node), stateCount, stage.Floor));
        byNode = MatchNodes(data.Stages[^1].Nodes ?? [""], stage, futures);
        DiffersByNode = byNode.Distinct().Count() > 1;
        foreach (Branch way in data.Stages[^1].Branches.SelectMany(ways => ways))
            nodeOfDraw[way.Draw] = way.Node;
        notes.AddRange(Notes(policy.Study));
    }

    /// <summary>A lower bound on the cost, at any state.</summary>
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

    private static FutureCost FutureOf(IEnumerable<Cut> cuts, int states, double floor)
    {
        var future = new FutureCost(states, 1, floor);
        foreach (Cut cut in cuts)
            future.Keep(cut);
        return future;
    }

    /// <summary>Gives each of the study's last nodes the mean of the policy's nodes of its name or, if there are none, of all.</summary>
    private static CutMixture[] MatchNodes(string[] names, PolicyStage stage, FutureCost[] futures)
    {
        CutMixture MeanOf(IEnumerable<int> nodes) => Mean([.. nodes.Select(k => (futures[k], stage.Nodes[k].Probability))]);

        string[] storedNames = Array.ConvertAll(stage.Nodes, node => node.Name);
        IEnumerable<int> storedNodes = Enumerable.Range(0, futures.Length);

        // Several nodes may share a name. If both sides list the same, they are matched by position.
        if (names.SequenceEqual(storedNames))
            return [.. storedNodes.Select(k => MeanOf([k]))];

        ILookup<string, int> nodesByName = storedNodes.ToLookup(k => storedNames[k]);
        CutMixture meanOfAll = MeanOf(storedNodes);
        return Array.ConvertAll(names, name => nodesByName.Contains(name) ? MeanOf(nodesByName[name]) : meanOfAll);
    }

    /// <summary>Nodes that the policy's study could not reach count only if there are no others.</summary>
    private static CutMixture Mean((FutureCost Future, double Probability)[] nodes)
    {
        var possible = Array.FindAll(nodes, node => node.Probability > 0);
        if (possible.Length == 0)
            possible = Array.ConvertAll(nodes, node => (node.Future, 1.0));
        double total = possible.Sum(node => node.Probability);
        double[] probabilities = Array.ConvertAll(possible, node => node.Probability / total);
        return new CutMixture(Array.ConvertAll(possible, node => node.Future), probabilities, risk: null);
    }

    private IEnumerable<string> Notes(string study)
    {
        int mixedNodes = byNode.Max(mixture => mixture.Parts.Length);
        if (mixedNodes > 1)
        {
            yield return $"The policy of {study} has {mixedNodes} nodes when the horizon ends. The terminal cost is their mean, by "
                + "probability. To give a node its own future cost, name it as the policy does.";
        }
        bool lacksCuts = byNode.SelectMany(mixture => mixture.Parts).Any(part => part.SelectedCount == 0);
        if (lacksCuts)
        {
            yield return $"The policy of {study} has no cuts for the time after this horizon, in some node or all. "
                + "It values no water there.";
        }
    }
}
