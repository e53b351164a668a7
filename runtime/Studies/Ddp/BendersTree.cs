using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Ddp;

internal enum NodeStatus : byte
{
    /// <summary>It has no incoming state yet, or its parent is infeasible.</summary>
    Unreached,
    Solved,
    Infeasible,
}

/// <summary>A node of the tree with its latest solution.</summary>
/// <param name="mixture">The multi-cuts of its children, or the terminal cost's parts; null if its future cost's cuts are all there is.</param>
internal sealed class BendersNode(int index, TreeNode place, BendersNode? parent, Subproblem problem, CutMixture? mixture, int incoming)
{
    public int Index => index;

    public TreeNode Place => place;

    public BendersNode? Parent => parent;

    public Subproblem Problem => problem;

    public CutMixture? Mixture => mixture;

    public List<BendersNode> Children { get; } = [];

    /// <summary>Its probability, given its parent.</summary>
    public double Chance => place.Probability / (parent?.Place.Probability ?? 1);

    public WarmStart Start { get; } = new(problem);

    public double[] Incoming { get; } = new double[incoming];

    public double[] State { get; } = new double[problem.Lp.StateColumns.Length];

    /// <summary>The objective's derivatives by the incoming state.</summary>
    public double[] Slopes { get; } = new double[incoming];

    public NodeStatus Status { get; set; }

    public double Objective { get; set; }

    public double FutureValue { get; set; }

    /// <summary>How many cuts its future cost had when it was solved.</summary>
    public int CutsSeen { get; set; }

    public double Cost => Objective - problem.Future.Weight * FutureValue;

    public double CostToGo { get; set; }

    /// <summary>The child that last gave it a feasibility cut.</summary>
    public BendersNode? Blame { get; set; }
}

/// <summary>The nodes and cuts of nested Benders. Nodes with the same future, as under independent outcomes, share their cuts.</summary>
internal sealed class BendersTree
{
    private const int MostNodes = 2_000_000;

    private readonly StudyRun run;

    /// <summary>Every store of cuts, numbered for the journal.</summary>
    private readonly OrderedDictionary<FutureCost, int> stores = [];

    public BendersTree(StudyRun run, Workers workers)
    {
        this.run = run;
        if (ScenarioTree.Widths(run.Data).Sum() is var count && !(count <= MostNodes))
            throw new StudyException(RunStatus.TooLarge, $"The tree has {(double.IsFinite(count) ? $"{count:G4}" : "over 1E+308")} nodes, and ddp takes {MostNodes:N0}. Solve it with an sddp study, or use fewer stages or outcomes.");
        Problems = Subproblems.Create(run, workers, out double[] floors);
        CutMixture?[][] mixtures = [.. Problems.Select((stage, t) => stage.Select((_, node) => MixtureOf(t, node, floors)).ToArray())];
        foreach (var (node, last) in Problems[^1].Index())
        {
            foreach (Cut cut in run.Terminal?.StartingCutsOf(node) ?? [])
                last.Future.Keep(cut);
        }
        foreach (FutureCost store in Problems.SelectMany(stage => stage).Select(problem => problem.Future).Concat(mixtures.SkipLast(1).SelectMany(stage => stage).SelectMany(m => m?.Parts ?? [])))
            stores[store] = stores.Count;

        Places = ScenarioTree.Full(run.Data);
        var nodes = new BendersNode[Places.Length];
        foreach (var (n, place) in Places.Index())
        {
            BendersNode? parent = place.Parent < 0 ? null : nodes[place.Parent];
            nodes[n] = new BendersNode(n, place, parent, Problems[place.Stage][place.Node], mixtures[place.Stage][place.Node], (parent?.State ?? run.Stages[0].InitialState).Length);
            parent?.Children.Add(nodes[n]);
        }
        Stages = [.. nodes.GroupBy(node => node.Place.Stage).Select(stage => stage.ToArray())];
    }

    public TreeNode[] Places { get; }

    public BendersNode[][] Stages { get; }

    /// <summary>By stage, one for each future.</summary>
    public Subproblem[][] Problems { get; }

    public long CutCount { get; private set; }

    /// <summary>The risk measure of some value of a node's children.</summary>
    public double Measure(IReadOnlyList<BendersNode> siblings, Func<BendersNode, double> value) =>
        RiskWeights.Measure(run.Data.Stages[siblings[0].Place.Stage].Risk, [.. siblings.Select(node => node.Chance)], [.. siblings.Select(value)]);

    public void Keep(FutureCost store, Cut cut, BinaryWriter? journal)
    {
        store.Keep(cut);
        CutCount++;
        journal?.Write(stores[store]);
        journal?.WriteCut(cut);
    }

    public void Save(BinaryWriter to)
    {
        foreach (BendersNode node in Stages.SelectMany(stage => stage))
        {
            to.Write((byte)node.Status);
            to.Write(node.CutsSeen);
            to.Write(node.Blame is null ? -1 : node.Children.IndexOf(node.Blame));
            to.WriteArray<double>([node.Objective, node.FutureValue, .. node.Incoming, .. node.Slopes, .. node.State]);
            to.WriteStart(node.Start);
        }
    }

    public void Restore(BinaryReader journal, BinaryReader head)
    {
        int states = run.Stages[0].InitialState.Length;
        while (journal.HasMore())
            Keep(stores.GetAt(journal.ReadInt32()).Key, journal.ReadCut(states), null);
        foreach (BendersNode node in Stages.SelectMany(stage => stage))
        {
            (node.Status, node.CutsSeen, node.Blame) = ((NodeStatus)head.ReadByte(), head.ReadInt32(), node.Children.ElementAtOrDefault(head.ReadInt32()));
            BinaryArrays.Require(Enum.IsDefined(node.Status));
            ReadOnlySpan<double> numbers = head.ReadNumbers(2 + node.Incoming.Length + node.Slopes.Length + node.State.Length);
            (node.Objective, node.FutureValue) = (numbers[0], numbers[1]);
            numbers.Slice(2, node.Incoming.Length).CopyTo(node.Incoming);
            numbers.Slice(2 + node.Incoming.Length, node.Slopes.Length).CopyTo(node.Slopes);
            numbers[^node.State.Length..].CopyTo(node.State);
            head.ReadStart(node.Start);
        }
    }

    private CutMixture? MixtureOf(int t, int node, double[] floors)
    {
        if (t == Problems.Length - 1)
            return run.Terminal?.Of(node) is { Parts.Length: > 1 } terminal ? terminal : null;
        HydroDsl.Runtime.Contract.StageData next = run.Data.Stages[t + 1];
        return !run.Data.Study.MultiCut || next.Branches[node].Length == 1 ? null : new CutMixture(
            Array.ConvertAll(next.Branches[node], _ => new FutureCost(run.Stages[t].Lp.StateColumns.Length, 1, floors[t])), Array.ConvertAll(next.Branches[node], way => way.Probability), next.Risk);
    }
}
