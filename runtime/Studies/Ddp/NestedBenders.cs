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
    private const int MaxTangentRounds = 2;

    /// <summary>The nodes that are one piece of work, where a stage has enough for <see cref="MinChunks"/> such pieces.</summary>
    private const int ChunkSize = 4;

    private const int MinChunks = 8;

    /// <summary>Where added cuts are recorded for the checkpoint.</summary>
    public BinaryWriter? Journal { get; set; }

    /// <summary>A cut that raises a future cost by no more than this is dropped.</summary>
    public double MinCutGain { get; set; }

    /// <summary>
    /// Solves every stage from its parent's decisions. Returns the lower bound, and the cost of these decisions, which is infinite if
    /// some node is infeasible.
    /// </summary>
    public (double Bound, double Cost) Forward()
    {
        BendersNode[] roots = tree.Levels[0];
        foreach (BendersNode[] stage in tree.Levels)
        {
            MarkUnreached(stage);
            SolveStale(stage);
        }
        if (Array.Find(roots, root => root.Status == NodeStatus.Infeasible) is { } infeasible)
            throw ExplainInfeasible(infeasible);
        return (tree.Measure(roots, root => root.Objective), Cost());
    }

    /// <summary>Passes cuts from the leaves to the root. Returns whether any was new.</summary>
    public bool Backward()
    {
        long cutsBefore = tree.CutCount;
        for (int t = tree.Levels.Length - 1; t >= 0; t--)
        {
            foreach (BendersNode node in tree.Levels[t].Where(node => node.IsSolved))
            {
                AddFeasibilityCuts(node);
                AddOptimalityCuts(node);
                AddMixtureTangent(node);
            }
            SolveStale(tree.Levels[t]);
        }
        return tree.CutCount > cutsBefore;
    }

    /// <summary>
    /// Solves every node once more from its basis, and gives its whole answer to <paramref name="take"/>, which may change the node's
    /// state before its children are solved. Returns the cost, as <see cref="Forward"/> does.
    /// </summary>
    /// <param name="goesOn">Asked before each stage, with the number of nodes done. If it says no, the result is null.</param>
    public double? ReadAnswers(Action<StageSolver, BendersNode, StageAnswer> take, Func<int, bool> goesOn)
    {
        void Read(StageSolver solver, BendersNode node)
        {
            if (!node.IsSolved)
                return;
            StageLp lp = node.Problem.Lp;
            var answer = new StageAnswer(node.Place.Draw, [.. node.Incoming], new double[lp.Columns], new double[lp.Rows]);
            solver.ReadSolution(answer.Values, answer.Duals);
            take(solver, node, answer);
        }

        foreach (BendersNode[] stage in tree.Stages)
        {
            if (!goesOn(stage[0].Index))
                return null;
            MarkUnreached(stage);
            SolveAll(Array.FindAll(stage, node => node.IsReachable), Read);
        }
        return Cost();
    }

    private static void MarkUnreached(BendersNode[] stage)
    {
        foreach (BendersNode node in stage)
        {
            if (!node.IsReachable)
                node.Status = NodeStatus.Unreached;
        }
    }

    /// <summary>The nested risk measure of the nodes' own costs, which is an upper bound.</summary>
    private double Cost()
    {
        for (int t = tree.Levels.Length - 1; t >= 0; t--)
        {
            foreach (BendersNode node in tree.Levels[t])
                node.CostToGo = node.IsSolved ? node.OwnCost + node.Problem.Future.Weight * CostAfter(node) : double.PositiveInfinity;
        }
        return tree.Measure(tree.Levels[0], root => root.CostToGo);
    }

    private double CostAfter(BendersNode node)
    {
        if (node.Children.Count > 0)
            return tree.Measure(node.Children, child => child.CostToGo);
        return run.Terminal?.At(node.Place.Node, node.State) ?? 0;
    }

    private double[] IncomingOf(BendersNode node) => node.Parent?.State ?? run.Stages[0].InitialState;

    /// <summary>The suspect history is the one down which the feasibility cuts came.</summary>
    private StudyException ExplainInfeasible(BendersNode node)
    {
        while (node.InfeasibleChild is { } child)
            node = child;
        int[] history = ScenarioTree.HistoryOf(tree.Places, node == tree.Root ? 0 : node.Index);
        return StageFailure.Infeasible(run, history.Select(n => tree.Places[n].Draw));
    }

    /// <summary>Solves the nodes of a stage whose solutions are out of date, and again while their multi-cuts give new tangents.</summary>
    private void SolveStale(BendersNode[] stage)
    {
        for (int round = 0; ; round++)
        {
            BendersNode[] stale = Array.FindAll(stage, IsStale);
            SolveAll(stale, afterEach: null);
            if (round == MaxTangentRounds)
                return;

            bool hasNewTangents = false;
            foreach (BendersNode node in stale.Where(node => node.IsSolved))
                hasNewTangents |= AddMixtureTangent(node);
            if (!hasNewTangents)
                return;
        }
    }

    private bool IsStale(BendersNode node)
    {
        if (!node.IsReachable)
            return false;
        if (node.Status == NodeStatus.Unreached || !IncomingOf(node).AsSpan().SequenceEqual(node.Incoming))
            return true;

        FutureCost future = node.Problem.Future;
        bool hasNewCuts = future.Count > node.CutsSeen;
        return node.IsSolved && hasNewCuts && future.MostViolated(node.State, node.FutureValue) >= 0;
    }

    /// <summary>A node that has never been solved starts from the basis of the one before it in its chunk, or of the first node.</summary>
    private void SolveAll(BendersNode[] nodes, Action<StageSolver, BendersNode>? afterEach)
    {
        // If the first node has no basis, it is solved alone before the others, so that they can borrow it.
        bool isFirstAlone = nodes.Length > 1 && !nodes[0].Start.IsSet;
        int first = isFirstAlone ? 1 : 0;
        int chunkSize = nodes.Length >= MinChunks * ChunkSize ? ChunkSize : 1;
        int chunks = (nodes.Length - first + chunkSize - 1) / chunkSize;

        void SolveFrom(StageSolver solver, BendersNode node, BendersNode? neighbour)
        {
            if (!node.Start.IsSet && neighbour is not null)
                node.Start.Borrow(neighbour.Start, withCuts: node.Problem == neighbour.Problem);
            Solve(solver, node);
            afterEach?.Invoke(solver, node);
        }

        void SolveChunk(StageSolver solver, int chunk)
        {
            int from = first + chunk * chunkSize;
            int to = Math.Min(nodes.Length, from + chunkSize);
            BendersNode? neighbour = isFirstAlone ? nodes[0] : null;
            for (int k = from; k < to; k++)
            {
                SolveFrom(solver, nodes[k], neighbour);
                neighbour = nodes[k];
            }
        }

        if (isFirstAlone)
            workers.Run(1, (solver, _) => SolveFrom(solver, nodes[0], neighbour: null));
        workers.Run(chunks, SolveChunk);
    }

    private void Solve(StageSolver solver, BendersNode node)
    {
        IncomingOf(node).CopyTo(node.Incoming, 0);
        solver.Load(node.Problem, node.Start, node.Place.Draw);
        bool isFeasible = run.SolveStage(solver, node.Place.Stage, node.Place.Draw, node.Incoming);
        node.Status = isFeasible ? NodeStatus.Solved : NodeStatus.Infeasible;
        if (!isFeasible)
            return;

        node.Objective = solver.Objective;
        node.FutureValue = solver.FutureValue;
        node.CutsSeen = node.Problem.Future.Count;
        solver.ReadState(node.State);
        Array.Clear(node.Slopes);
        solver.AddSlopes(node.Slopes, 1);
        solver.Save(node.Start);
    }

    private void AddFeasibilityCuts(BendersNode node)
    {
        foreach (BendersNode child in node.Children.Where(child => child.Status == NodeStatus.Infeasible))
        {
            node.InfeasibleChild = child;
            if (node.Problem.Future.Excludes(node.State))
                continue;
            int[] draws = [child.Place.Draw];
            List<DrawCut> found = FeasibilityCuts.Separate(
                child.Problem,
                draws,
                node.State,
                isInfeasible: true,
                node.Problem.Lp,
                run.Cancel
            );
            foreach (var (_, cut) in found)
            {
                if (cut is null)
                    throw ExplainInfeasible(child);
                AddIfUseful(node.Problem.Future, cut, node.State);
            }
        }
    }

    /// <summary>
    /// Gives a node the cuts of its children's latest solutions: one for each under multi-cut, and else their weighted sum.
    /// </summary>
    private void AddOptimalityCuts(BendersNode node)
    {
        if (node.Children.Count == 0 || !node.Children.TrueForAll(child => child.IsSolved))
            return;

        Cut[] cuts = [.. node.Children.Select(child => Cut.Through(child.Objective, [.. child.Slopes], child.Incoming))];
        if (node.Mixture is { } mixture)
        {
            foreach (var (cut, part) in cuts.Zip(mixture.Parts))
                AddIfUseful(part, cut, node.State);
            return;
        }

        Risk? risk = run.Data.Stages[node.Place.Stage + 1].Risk;
        double[] probabilities = [.. node.Children.Select(child => child.ConditionalProbability)];
        AddIfUseful(node.Problem.Future, CutMixture.Combine(cuts, probabilities, risk, node.State), node.State);
    }

    /// <summary>
    /// A node's LP has one future cost, which multi-cuts enter as tangents of their mixture. Returns whether this one was new.
    /// </summary>
    private bool AddMixtureTangent(BendersNode node)
    {
        if (node.Mixture is not { } mixture)
            return false;
        return AddIfUseful(node.Problem.Future, mixture.TangentAt(node.State), node.State);
    }

    private bool AddIfUseful(FutureCost future, Cut cut, double[] state)
    {
        if (!future.IsTightenedBy(cut, state, MinCutGain))
            return false;
        tree.Keep(future, cut, Journal);
        return true;
    }
}
