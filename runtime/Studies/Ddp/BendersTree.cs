using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>
/// The nodes and cuts of nested Benders. Nodes with the same future, as under independent outcomes, share their cuts.
/// </summary>
internal sealed class BendersTree
{
    private const int MaxNodes = 2_000_000;

    private readonly StudyRun run;

    /// <summary>Every future cost that gets cuts, with its number in the journal.</summary>
    private readonly OrderedDictionary<FutureCost, int> cutStores = [];

    public BendersTree(StudyRun run, Workers workers)
    {
        this.run = run;
        CheckSize(run.Data);
        Problems = Subproblems.Create(run, workers);
        CutMixture?[][] mixtures = [.. Enumerable.Range(0, Problems.Length).Select(MixturesOf)];
        KeepTerminalCuts();
        Root = CreateRoot();
        NumberCutStores(mixtures);
        Places = ScenarioTree.Full(run.Data);
        Stages = [.. CreateNodes(mixtures).GroupBy(node => node.Place.Stage).Select(stage => stage.ToArray())];
        Levels = Root is null
            ? Stages
            :
            [
                [Root],
                .. Stages,
            ];
    }

    /// <summary>By node.</summary>
    public TreeNode[] Places { get; }

    public BendersNode[][] Stages { get; }

    /// <summary>The parent of the first stage's nodes, in a stage -1; null if nothing is decided before them.</summary>
    public BendersNode? Root { get; }

    /// <summary>The root, if there is one, and then the stages.</summary>
    public BendersNode[][] Levels { get; }

    /// <summary>By stage, one for each future.</summary>
    public Subproblem[][] Problems { get; }

    public IEnumerable<Subproblem> AllProblems => Problems.SelectMany(stage => stage);

    public long CutCount { get; private set; }

    private IEnumerable<BendersNode> AllNodes => Levels.SelectMany(level => level);

    /// <summary>The risk measure of some value of a node's children.</summary>
    public double Measure(IReadOnlyList<BendersNode> siblings, Func<BendersNode, double> value)
    {
        Risk? risk = siblings[0] == Root ? null : run.Data.Stages[siblings[0].Place.Stage].Risk;
        return RiskWeights.Measure(risk, [.. siblings.Select(node => node.ConditionalProbability)], [.. siblings.Select(value)]);
    }

    public void Keep(FutureCost store, Cut cut, BinaryWriter? journal)
    {
        store.Keep(cut);
        CutCount++;
        journal?.Write(cutStores[store]);
        journal?.WriteCut(cut);
    }

    public void Save(BinaryWriter head)
    {
        foreach (BendersNode node in AllNodes)
            node.Save(head);
    }

    public void Restore(BinaryReader journal, BinaryReader head)
    {
        int states = run.Stages[0].InitialState.Length;
        while (journal.HasMore())
        {
            FutureCost store = cutStores.GetAt(journal.ReadInt32()).Key;
            Keep(store, journal.ReadCut(states), journal: null);
        }
        foreach (BendersNode node in AllNodes)
            node.Restore(head);
    }

    private static void CheckSize(CaseData data)
    {
        double nodes = ScenarioTree.Widths(data).Sum();
        if (nodes <= MaxNodes)
            return;
        string count = double.IsFinite(nodes) ? $"{nodes:G4}" : "over 1E+308";
        throw new StudyException(
            RunStatus.TooLarge,
            $"The tree has {count} nodes, and ddp takes {MaxNodes:N0}. Solve it with an sddp study, or use fewer stages or outcomes."
        );
    }

    private CutMixture?[] MixturesOf(int t) => [.. Enumerable.Range(0, Problems[t].Length).Select(node => MixtureOf(t, node))];

    private CutMixture? MixtureOf(int t, int node)
    {
        if (t == Problems.Length - 1)
            return run.Terminal?.Of(node) is { Parts.Length: > 1 } terminal ? terminal : null;

        return MultiCutsOf(Problems[t][node], run.Data.Stages[t + 1], node);
    }

    private CutMixture? MultiCutsOf(Subproblem problem, StageData next, int node)
    {
        Branch[] branches = next.Branches[node];
        if (!run.Data.Study.MultiCut || branches.Length == 1)
            return null;

        FutureCost[] parts = Array.ConvertAll(branches, _ => new FutureCost(problem.Lp.StateColumns.Length, 1, problem.Future.LowerBound));
        return new CutMixture(parts, Array.ConvertAll(branches, branch => branch.Probability), next.Risk);
    }

    private BendersNode? CreateRoot()
    {
        if (Subproblems.CreateRoot(run, Problems[0][0]) is not { } problem)
            return null;
        var place = new TreeNode(Stage: -1, Draw: 0, Parent: -1, Node: 0, Probability: 1, Discount: 1);
        CutMixture? mixture = MultiCutsOf(problem, run.Data.Stages[0], node: 0);
        return new BendersNode(index: -1, place, parent: null, problem, mixture, run.Stages[0].InitialState.Length);
    }

    private void KeepTerminalCuts()
    {
        if (run.Terminal is not { } terminal)
            return;
        foreach (var (node, problem) in Problems[^1].Index())
        {
            foreach (Cut cut in terminal.StartingCutsOf(node))
                problem.Future.Keep(cut);
        }
    }

    private void NumberCutStores(CutMixture?[][] mixtures)
    {
        // The last stage's mixtures are the terminal cost, which never changes.
        IEnumerable<CutMixture> multiCuts = mixtures.SkipLast(1).SelectMany(stage => stage).OfType<CutMixture>();
        IEnumerable<FutureCost> futures = AllProblems.Select(problem => problem.Future);
        FutureCost[] ofRoot = Root is null ? [] : [Root.Problem.Future, .. Root.Mixture?.Parts ?? []];
        foreach (FutureCost store in futures.Concat(multiCuts.SelectMany(mixture => mixture.Parts)).Concat(ofRoot))
            cutStores[store] = cutStores.Count;
    }

    private BendersNode[] CreateNodes(CutMixture?[][] mixtures)
    {
        var nodes = new BendersNode[Places.Length];
        foreach (var (n, place) in Places.Index())
        {
            BendersNode? parent = place.Parent < 0 ? Root : nodes[place.Parent];
            double[] incoming = parent?.State ?? run.Stages[0].InitialState;
            Subproblem problem = Problems[place.Stage][place.Node];
            nodes[n] = new BendersNode(n, place, parent, problem, mixtures[place.Stage][place.Node], incoming.Length);
            parent?.Children.Add(nodes[n]);
        }
        return nodes;
    }
}
