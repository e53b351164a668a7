using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>A node's duals, and the slopes of its future cost that they rest on: its cuts' slopes, weighed by their duals.</summary>
internal sealed record NodePrices(double[] Duals, double[] FutureSlopes)
{
    /// <param name="weight">What the node's cost weighs in the LP that the duals are of.</param>
    public static NodePrices Of(Subproblem problem, ReadOnlySpan<double> duals, HeldRow[] held, double weight)
    {
        double[] slopes = Array.ConvertAll(problem.Future.SlopesUnder(held), slope => slope / (weight * problem.Future.Weight));
        return new NodePrices(Array.ConvertAll(duals.ToArray(), dual => dual / weight), slopes);
    }
}

/// <summary>A node's own LP, solved from its parent's state.</summary>
/// <param name="Values">Its columns, then its future cost.</param>
/// <param name="Slopes">The objective's, by the incoming state.</param>
internal sealed record Sibling(BendersNode Node, double Objective, double[] Values, double[] Slopes, HeldRow[] Held, NodePrices Own);

/// <summary>Finds duals for a node's children whose slopes add up to those that the node's own duals rest on.</summary>
internal sealed class Family
{
    /// <summary>Slopes that differ by less than the first share agree. The second is near enough if no duals come nearer.</summary>
    private const double Tolerance = 1e-7, NearEnough = 1e-4;

    /// <summary>Slopes count as at least this share of a typical price, so that two that are zero but for rounding agree.</summary>
    private const double TypicalShare = 1e-3;

    /// <summary>How far a state may move, as a share of its size, to find the kink that it lies on but for the gap.</summary>
    private const double Radius = 1e-3;

    /// <summary>The most columns that join the family's LP at a time. The other children stand in it as their tangents.</summary>
    private const int BatchColumns = 50_000;

    private readonly StageSolver solver;
    private readonly BendersNode parent;
    private readonly double[] state, wanted;
    private readonly HashSet<int> given;
    private readonly Sibling[] siblings;
    private readonly Risk? risk;

    /// <param name="wanted">The slopes of the parent's future cost.</param>
    /// <param name="given">The states that data alone decides. No price depends on their slopes.</param>
    public Family(StudyRun run, StageSolver solver, BendersNode parent, double[] state, double[] wanted, HashSet<int> given)
    {
        this.solver = solver;
        this.parent = parent;
        this.state = state;
        this.wanted = wanted;
        this.given = given;
        risk = parent.Children.Count > 1 ? run.Data.Stages[parent.Place.Stage + 1].Risk : null;
        siblings = [.. parent.Children.Select(child => SolveAlone(run, solver, child, state))];
        Prices = Array.ConvertAll(siblings, sibling => sibling.Own);
        Weights = [.. parent.Children.Select(child => child.Chance)];
        RiskWeights.Adjust(risk, Weights, Array.ConvertAll(siblings, sibling => sibling.Objective));
    }

    /// <summary>By child. One that weighs nothing keeps its own.</summary>
    public NodePrices[] Prices { get; }

    /// <summary>The children's probabilities, as the risk measure shifts them.</summary>
    public double[] Weights { get; private set; }

    public static Sibling SolveAlone(StudyRun run, StageSolver solver, BendersNode node, double[] incoming)
    {
        solver.Load(node.Problem, node.Start, node.Place.Draw);
        LpStatus status = solver.Solve(incoming, node.Place.Draw);
        if (status != LpStatus.Optimal)
            throw StageFailure.NotSolved(run, node.Place.Stage, solver.Future, node.Place.Draw, incoming, status);
        var values = new double[node.Problem.Lp.Columns + 1];
        var duals = new double[node.Problem.Lp.Rows];
        var slopes = new double[incoming.Length];
        solver.ReadSolution(values, duals);
        values[^1] = solver.FutureValue;
        solver.AddSlopes(slopes, 1);
        HeldRow[] held = solver.ReadHeldRows();
        return new Sibling(node, solver.Objective, values, slopes, held, NodePrices.Of(node.Problem, duals, held, 1));
    }

    /// <summary>Returns whether the slopes agree. If they cannot, they are as near as they can be.</summary>
    public bool Match()
    {
        if (Agrees(Array.ConvertAll(siblings, sibling => sibling.Slopes), state, Tolerance))
            return true;
        int batch = Math.Max(2, BatchColumns / siblings[0].Values.Length);
        HashSet<int> written = siblings.Length <= batch ? [.. Enumerable.Range(0, siblings.Length)] : [];
        while (true)
        {
            var program = new FamilyLp(siblings, written, risk, state, wanted, [.. Enumerable.Range(0, state.Length).Select(RoomOf)]);
            bool isSolved = program.Solve(solver);
            if (!isSolved)
                return false;
            Weights = program.Weights();
            double[][] slopes = Array.ConvertAll(siblings, sibling => sibling.Slopes);
            foreach (int k in written)
            {
                Prices[k] = Weights[k] > 0 ? program.PricesOf(k, Weights[k]) : siblings[k].Own;
                slopes[k] = SlopesOf(siblings[k].Node, Prices[k].Duals);
            }
            double[] moved = program.State();
            if (Agrees(slopes, moved, Tolerance))
                return true;

            // Only a child with a kink between here and where the LP went can change the sum.
            int[] kinked = [.. Enumerable.Range(0, siblings.Length).Except(written).Where(k => HasKink(siblings[k], moved)).Take(batch)];
            if (kinked.Length == 0)
                return Agrees(slopes, moved, NearEnough);
            written.UnionWith(kinked);
        }
    }

    private (double Lower, double Upper) BoundsOf(int k)
    {
        StageLp lp = parent.Problem.Lp;
        int column = lp.StateColumns[k], draw = parent.Place.Draw;
        return given.Contains(k) ? (state[k], state[k]) : (lp.Lower[column][draw], lp.Upper[column][draw]);
    }

    /// <summary>How far a state may fall and rise.</summary>
    private (double Down, double Up) RoomOf(int k)
    {
        var (lower, upper) = BoundsOf(k);
        double radius = Radius * Math.Max(1, Math.Abs(state[k]));
        return (Math.Clamp(state[k] - lower, 0, radius), Math.Clamp(upper - state[k], 0, radius));
    }

    /// <summary>
    /// A state at one of its bounds may have other slopes on one side, since the bound's own dual takes up the difference.
    /// </summary>
    private bool Agrees(double[][] slopes, double[] at, double tolerance)
    {
        for (int k = 0; k < at.Length; k++)
        {
            double sum = 0, size = Math.Abs(wanted[k]) + TypicalShare * parent.Problem.FutureUnit;
            for (int child = 0; child < slopes.Length; child++)
            {
                sum += Weights[child] * slopes[child][k];
                size += Weights[child] * Math.Abs(slopes[child][k]);
            }
            var (lower, upper) = BoundsOf(k);
            double room = sum > wanted[k] ? at[k] - lower : upper - at[k];
            if (Math.Abs(sum - wanted[k]) > tolerance * size && room > 1e-10 * Math.Max(1, Math.Abs(at[k])))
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

    private bool HasKink(Sibling sibling, double[] moved)
    {
        BendersNode node = sibling.Node;
        solver.Load(node.Problem, node.Start, node.Place.Draw);
        if (solver.Solve(moved, node.Place.Draw) != LpStatus.Optimal)
            return true;
        double tangent = Cut.Through(sibling.Objective, sibling.Slopes, state).At(moved);
        return solver.Objective - tangent > 1e-12 * Math.Max(1, Math.Abs(tangent));
    }
}
