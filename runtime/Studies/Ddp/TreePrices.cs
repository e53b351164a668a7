using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>
/// Gives a tree duals that are those of its extensive form. A node at a kink has many duals, and its own LP picks any. Only those
/// are marginal costs of the whole whose slopes, over the node and its siblings, add up to what the parent's cuts made of the state.
/// So the tree is priced from the root down, with one <see cref="ChildPricing"/> for each parent.
/// </summary>
internal sealed class TreePrices(StudyRun run, BendersTree tree, Workers workers, StageAnswer[] answers)
{
    /// <summary>By node, until its children are priced: the slopes of its future cost that its duals rest on.</summary>
    private readonly double[]?[] futureSlopes = new double[]?[answers.Length];

    /// <summary>What each node's cost weighs in its parent's.</summary>
    private readonly double[] weights = new double[answers.Length];

    private int unmatched;

    /// <summary>How many nodes' children have no duals that agree with theirs, as happens while there is a gap.</summary>
    public int Unmatched => unmatched;

    /// <summary>Replaces the answers' duals.</summary>
    public void Find()
    {
        BendersNode[] firstNodes = tree.Stages[0];
        if (tree.Root is { } root)
            workers.Run(1, (solver, _) => PriceBelowRoot(solver, root));
        else
            workers.Run(firstNodes.Length, (solver, k) => Keep(firstNodes[k], OwnPrices(solver, firstNodes[k])));
        foreach (var (t, parents) in tree.Stages.SkipLast(1).Index())
        {
            run.Report(new Progress("pricing stage", t + 2, tree.Stages.Length, null, 0));
            HashSet<int> givenStates = [.. CompactLp.FindGiven(run.Stages[t].Lp).Select(state => state.State)];
            workers.Run(parents.Length, (solver, k) => PriceChildren(solver, parents[k], TakeSlopes(parents[k]), givenStates));
        }

        double TerminalSlope(int leaf, int state) => run.Data.Stages[^1].Discount * futureSlopes[leaf]![state];
        new RunningTotals(run.Stages, tree.Places, answers, weights, TerminalSlope).Reprice();
    }

    /// <summary>Those of a node without a parent.</summary>
    private NodePrices OwnPrices(StageSolver solver, BendersNode node) =>
        NodeSolution.Solve(run, solver, node, run.Stages[0].InitialState).Prices;

    private void PriceBelowRoot(StageSolver solver, BendersNode root)
    {
        HashSet<int> givenStates = [.. Enumerable.Range(0, run.RootProblem!.GivenStates)];
        PriceChildren(solver, root, OwnPrices(solver, root).FutureSlopes, givenStates);
    }

    private double[] TakeSlopes(BendersNode parent)
    {
        double[] slopes = futureSlopes[parent.Index]!;
        futureSlopes[parent.Index] = null;
        return slopes;
    }

    private void PriceChildren(StageSolver solver, BendersNode parent, double[] slopes, HashSet<int> givenStates)
    {
        double[] state = answers[parent.Children[0].Index].Incoming;
        var pricing = new ChildPricing(run, solver, parent, state, slopes, givenStates);
        bool isMatched = pricing.Match();
        if (!isMatched)
            Interlocked.Increment(ref unmatched);
        foreach (var (k, child) in parent.Children.Index())
        {
            weights[child.Index] = parent.Problem.Future.Weight * pricing.Weights[k];
            Keep(child, pricing.Prices[k]);
        }
    }

    private void Keep(BendersNode node, NodePrices prices)
    {
        answers[node.Index] = answers[node.Index] with { Duals = prices.Duals };
        futureSlopes[node.Index] = prices.FutureSlopes;
    }
}
