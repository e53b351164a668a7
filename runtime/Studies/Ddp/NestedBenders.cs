using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>
/// Forward and backward sweeps over a whole tree. The nodes of a stage are solved in parallel, and only those whose incoming
/// state has changed or whose solution a new cut excludes. Cuts are added between those rounds, in the nodes' order.
/// </summary>
internal sealed class NestedBenders(StudyRun run, BendersTree tree, Workers workers)
{
    /// <summary>How often, at most, a stage is solved again for tangents of its multi-cuts before the sweep goes on.</summary>
    private const int MostRounds = 2;

    /// <summary>Nodes that are one piece of work.</summary>
    private const int Chunk = 4;

    /// <summary>Where added cuts are recorded for the checkpoint.</summary>
    public BinaryWriter? Journal { get; set; }

    /// <summary>A cut that raises a future cost by no more than this is dropped.</summary>
    public double Negligible { get; set; }

    /// <summary>Solves every stage from its parent's decisions. Returns the lower bound, and the cost of these decisions, which is infinite if some node is infeasible.</summary>
    public (double Bound, double Cost) Forward()
    {
        for (int t = 0; t < tree.Stages.Length; t++)
            Settle(t);
        if (Array.Find(tree.Stages[0], root => root.Status == NodeStatus.Infeasible) is { } infeasible)
            throw Explain(infeasible);
        return (tree.Measure(tree.Stages[0], root => root.Objective), Cost());
    }

    /// <summary>Passes cuts from the leaves to the root. Returns whether any was new.</summary>
    public bool Backward()
    {
        long before = tree.CutCount;
        for (int t = tree.Stages.Length - 1; t >= 0; t--)
        {
            foreach (BendersNode node in tree.Stages[t].Where(node => node.Status == NodeStatus.Solved))
                AddCuts(node);
            Settle(t, followParents: false);
        }
        return tree.CutCount > before;
    }

    /// <summary>The nested risk measure of the nodes' own costs.</summary>
    public double Cost()
    {
        foreach (BendersNode node in tree.Stages.Reverse().SelectMany(stage => stage))
        {
            node.CostToGo = node.Status != NodeStatus.Solved ? double.PositiveInfinity
                : node.Cost + node.Problem.Future.Weight * (node.Children.Count > 0 ? tree.Measure(node.Children, child => child.CostToGo) : run.Terminal?.At(node.Place.Node, node.State) ?? 0);
        }
        return tree.Measure(tree.Stages[0], root => root.CostToGo);
    }

    /// <summary>
    /// Solves every node once more from its basis, and hands over its whole answer. What takes it may change the node's state before its
    /// children are solved. Returns the cost, as <see cref="Forward"/> does.
    /// </summary>
    /// <param name="goesOn">Asked before each stage, with the number of nodes done. If it says no, the result is null.</param>
    public double? ReadAnswers(Action<StageSolver, BendersNode, StageAnswer> take, Func<int, bool> goesOn)
    {
        foreach (BendersNode[] stage in tree.Stages)
        {
            if (!goesOn(stage[0].Index))
                return null;
            foreach (BendersNode node in stage.Where(node => node.Parent is { Status: not NodeStatus.Solved }))
                node.Status = NodeStatus.Unreached;
            Solve(Array.FindAll(stage, node => node.Parent is null or { Status: NodeStatus.Solved }), (solver, node) =>
            {
                if (node.Status != NodeStatus.Solved)
                    return;
                StageLp lp = node.Problem.Lp;
                var answer = new StageAnswer(node.Place.Draw, [.. node.Incoming], new double[lp.Columns], new double[lp.Rows]);
                solver.ReadSolution(answer.Values, answer.Duals);
                take(solver, node, answer);
            });
        }
        return Cost();
    }

    private double[] IncomingOf(BendersNode node) => node.Parent?.State ?? run.Stages[0].InitialState;

    private StudyException Explain(BendersNode node)
    {
        while (node.Blame is { } child)
            node = child;
        return StageFailure.Infeasible(run, ScenarioTree.HistoryOf(tree.Places, node.Index).Select(n => tree.Places[n].Draw));
    }

    private void Settle(int t, bool followParents = true)
    {
        foreach (BendersNode node in tree.Stages[t].Where(node => followParents && node.Parent is { Status: not NodeStatus.Solved }))
            node.Status = NodeStatus.Unreached;
        for (int round = 0; ; round++)
        {
            BendersNode[] stale = Array.FindAll(tree.Stages[t], IsStale);
            Solve(stale, null);
            if (round == MostRounds || !stale.Where(node => node.Status == NodeStatus.Solved).Aggregate(false, (added, node) => AddTangent(node) | added))
                return;
        }
    }

    private bool IsStale(BendersNode node) => node.Parent is null or { Status: NodeStatus.Solved } && (node.Status == NodeStatus.Unreached
        || !IncomingOf(node).AsSpan().SequenceEqual(node.Incoming)
        || (node.Status == NodeStatus.Solved && node.Problem.Future.Count > node.CutsSeen && node.Problem.Future.MostViolated(node.State, node.FutureValue) >= 0));

    private void Solve(BendersNode[] nodes, Action<StageSolver, BendersNode>? then)
    {
        // A node that has never been solved starts from the basis of a neighbour that has.
        int first = nodes.Length > 1 && !nodes[0].Start.IsSet ? 1 : 0;
        void SolveRange(StageSolver solver, int from, int to)
        {
            for (int k = from; k < to; k++)
            {
                if (!nodes[k].Start.IsSet && k > 0 && (k > from || first > 0))
                    nodes[k].Start.Borrow(nodes[k > from ? k - 1 : 0].Start, withCuts: nodes[k].Problem == nodes[k > from ? k - 1 : 0].Problem);
                Solve(solver, nodes[k]);
                then?.Invoke(solver, nodes[k]);
            }
        }

        int size = nodes.Length >= 8 * Chunk ? Chunk : 1;
        workers.Run(first, (solver, _) => SolveRange(solver, 0, 1));
        workers.Run((nodes.Length - first + size - 1) / size, (solver, chunk) => SolveRange(solver, first + chunk * size, Math.Min(nodes.Length, first + (chunk + 1) * size)));
    }

    private void Solve(StageSolver solver, BendersNode node)
    {
        IncomingOf(node).CopyTo(node.Incoming, 0);
        solver.Load(node.Problem, node.Start, node.Place.Draw);
        LpStatus status = solver.Solve(node.Incoming, node.Place.Draw);
        node.Status = status switch
        {
            LpStatus.Optimal => NodeStatus.Solved,
            LpStatus.Infeasible => NodeStatus.Infeasible,
            _ => throw StageFailure.NotSolved(run, node.Place.Stage, solver.Future, node.Place.Draw, node.Incoming, status),
        };
        if (node.Status != NodeStatus.Solved)
            return;
        (node.Objective, node.FutureValue, node.CutsSeen) = (solver.Objective, solver.FutureValue, node.Problem.Future.Count);
        solver.ReadState(node.State);
        Array.Clear(node.Slopes);
        solver.AddSlopes(node.Slopes, 1);
        solver.Save(node.Start);
    }

    /// <summary>Gives a node the cuts of its children's latest solutions.</summary>
    private void AddCuts(BendersNode node)
    {
        foreach (BendersNode child in node.Children.Where(child => child.Status == NodeStatus.Infeasible))
        {
            node.Blame = child;
            if (node.Problem.Future.Excludes(node.State))
                continue;
            foreach (var (_, cut) in FeasibilityCuts.Separate(child.Problem, [child.Place.Draw], node.State, isInfeasible: true, node.Problem.Lp, run.Cancel))
                Add(node.Problem.Future, cut ?? throw Explain(child), node.State);
        }
        if (node.Children.Count > 0 && node.Children.TrueForAll(child => child.Status == NodeStatus.Solved))
        {
            Cut[] cuts = [.. node.Children.Select(child => Cut.Through(child.Objective, [.. child.Slopes], child.Incoming))];
            foreach (var (cut, part) in cuts.Zip(node.Mixture?.Parts ?? []))
                Add(part, cut, node.State);
            Risk? risk = run.Data.Stages[node.Place.Stage + 1].Risk;
            if (node.Mixture is null)
                Add(node.Problem.Future, CutMixture.Combine(cuts, [.. node.Children.Select(child => child.Chance)], risk, node.State), node.State);
        }
        AddTangent(node);
    }

    private bool AddTangent(BendersNode node) => node.Mixture is { } mixture && Add(node.Problem.Future, mixture.TangentAt(node.State), node.State);

    private bool Add(FutureCost future, Cut cut, double[] state)
    {
        future.Highest(state, out double height);
        height = Math.Max(height, future.LowerBound);
        if (cut.IsFeasibility ? future.Has(cut) : cut.At(state) - height <= Math.Max(Negligible, 2 * cut.Tolerance(height)))
            return false;
        tree.Keep(future, cut, Journal);
        return true;
    }
}
