using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>
/// Finds duals for a node's children whose slopes add up to those that the node's own duals rest on. If the children's own duals do not,
/// it solves a <see cref="ChildrenLp"/>, with ever more children written out in it.
/// </summary>
internal sealed class ChildPricing
{
    /// <summary>Slopes that differ by less than this share agree.</summary>
    private const double SlopeTolerance = 1e-7;

    /// <summary>This share is near enough if no duals come nearer.</summary>
    private const double LooseSlopeTolerance = 1e-4;

    /// <summary>Slopes count as at least this share of a typical price, so that two that are zero but for rounding agree.</summary>
    private const double MinSlopeShare = 1e-3;

    /// <summary>How far a state may move, as a share of its size, to find the kink that it would lie on if there were no gap.</summary>
    private const double MaxMoveShare = 1e-3;

    /// <summary>A state that is within this share of a bound is at it.</summary>
    private const double BoundTolerance = 1e-10;

    /// <summary>A cost that is this share above its tangent has passed a kink.</summary>
    private const double KinkTolerance = 1e-12;

    /// <summary>The most columns that join the children's LP at a time. The other children stand in it as their tangents.</summary>
    private const int BatchColumns = 50_000;

    private readonly StageSolver solver;
    private readonly BendersNode parent;
    private readonly double[] state;
    private readonly double[] wantedSlopes;
    private readonly HashSet<int> givenStates;
    private readonly NodeSolution[] children;
    private readonly Risk? risk;

    /// <param name="state">The state that the parent ends in.</param>
    /// <param name="wantedSlopes">The slopes of the parent's future cost.</param>
    /// <param name="givenStates">The states that data alone decides. No price depends on their slopes.</param>
    public ChildPricing(
        StudyRun run,
        StageSolver solver,
        BendersNode parent,
        double[] state,
        double[] wantedSlopes,
        HashSet<int> givenStates
    )
    {
        this.solver = solver;
        this.parent = parent;
        this.state = state;
        this.wantedSlopes = wantedSlopes;
        this.givenStates = givenStates;
        risk = parent.Children.Count > 1 ? run.Data.Stages[parent.Place.Stage + 1].Risk : null;
        children = [.. parent.Children.Select(child => NodeSolution.Solve(run, solver, child, state))];
        Prices = Array.ConvertAll(children, child => child.Prices);
        Weights = [.. parent.Children.Select(child => child.ConditionalProbability)];
        RiskWeights.Adjust(risk, Weights, Array.ConvertAll(children, child => child.Objective));
    }

    /// <summary>By child. One that weighs nothing keeps its own.</summary>
    public NodePrices[] Prices { get; }

    /// <summary>The children's risk-adjusted probabilities.</summary>
    public double[] Weights { get; private set; }

    /// <summary>Returns whether the slopes agree. If they cannot, they are as near as they can be.</summary>
    public bool Match()
    {
        if (Agree(OwnSlopes(), state, SlopeTolerance))
            return true;

        int batchSize = Math.Max(2, BatchColumns / children[0].Values.Length);
        IEnumerable<int> allChildren = Enumerable.Range(0, children.Length);
        HashSet<int> writtenOut = children.Length <= batchSize ? [.. allChildren] : [];
        StateRoom[] room = [.. Enumerable.Range(0, state.Length).Select(RoomOf)];
        while (true)
        {
            var lp = new ChildrenLp(children, writtenOut, risk, state, wantedSlopes, room);
            bool isSolved = lp.Solve(solver);
            if (!isSolved)
                return false;
            double[][] slopes = TakePrices(lp, writtenOut);
            double[] moved = lp.State();
            if (Agree(slopes, moved, SlopeTolerance))
                return true;

            // Only a child with a kink between here and where the LP went can change the sum.
            int[] kinked = [.. allChildren.Except(writtenOut).Where(k => HasKink(children[k], moved)).Take(batchSize)];
            if (kinked.Length == 0)
                return Agree(slopes, moved, LooseSlopeTolerance);
            writtenOut.UnionWith(kinked);
        }
    }

    private double[][] OwnSlopes() => Array.ConvertAll(children, child => child.Slopes);

    /// <summary>Takes a solved LP's weights and prices. Returns each child's slopes under them.</summary>
    private double[][] TakePrices(ChildrenLp lp, HashSet<int> writtenOut)
    {
        Weights = lp.Weights();
        double[][] slopes = OwnSlopes();
        foreach (int k in writtenOut)
        {
            Prices[k] = Weights[k] > 0 ? lp.PricesOf(k, Weights[k]) : children[k].Prices;
            slopes[k] = SlopesOf(children[k].Node, Prices[k].Duals);
        }
        return slopes;
    }

    private (double Lower, double Upper) BoundsOf(int k)
    {
        if (givenStates.Contains(k))
            return (state[k], state[k]);
        StageLp lp = parent.Problem.Lp;
        int column = lp.StateColumns[k];
        return (lp.Lower[column][parent.Place.Draw], lp.Upper[column][parent.Place.Draw]);
    }

    private StateRoom RoomOf(int k)
    {
        var (lower, upper) = BoundsOf(k);
        double maxMove = MaxMoveShare * Math.Max(1, Math.Abs(state[k]));
        return new StateRoom(Down: Math.Clamp(state[k] - lower, 0, maxMove), Up: Math.Clamp(upper - state[k], 0, maxMove));
    }

    /// <summary>Whether the children's weighted slopes at a state add up to the wanted ones.</summary>
    private bool Agree(double[][] slopes, double[] at, double tolerance)
    {
        for (int k = 0; k < at.Length; k++)
        {
            double sum = 0;
            double size = Math.Abs(wantedSlopes[k]) + MinSlopeShare * parent.Problem.FutureUnit;
            for (int child = 0; child < slopes.Length; child++)
            {
                sum += Weights[child] * slopes[child][k];
                size += Weights[child] * Math.Abs(slopes[child][k]);
            }
            bool differs = Math.Abs(sum - wantedSlopes[k]) > tolerance * size;

            // At a bound they may differ in one direction, since the bound's own dual takes up the difference.
            var (lower, upper) = BoundsOf(k);
            double distanceToBound = sum > wantedSlopes[k] ? at[k] - lower : upper - at[k];
            bool isOffBound = distanceToBound > BoundTolerance * Math.Max(1, Math.Abs(at[k]));
            if (differs && isOffBound)
                return false;
        }
        return true;
    }

    private double[] SlopesOf(BendersNode node, double[] duals)
    {
        var slopes = new double[state.Length];
        foreach (var (row, k, coefficient) in node.Problem.Lp.Couplings)
            slopes[k] -= duals[row] * coefficient[node.Place.Draw];
        return slopes;
    }

    private bool HasKink(NodeSolution child, double[] moved)
    {
        BendersNode node = child.Node;
        solver.Load(node.Problem, node.Start, node.Place.Draw);
        LpStatus status = solver.Solve(moved, node.Place.Draw);
        if (status != LpStatus.Optimal)
            return true;
        double tangent = Cut.Through(child.Objective, child.Slopes, state).At(moved);
        return solver.Objective - tangent > KinkTolerance * Math.Max(1, Math.Abs(tangent));
    }
}
