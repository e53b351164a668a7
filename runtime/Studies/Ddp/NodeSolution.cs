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
        double futureWeight = weight * problem.Future.Weight;
        double[] slopes = Array.ConvertAll(problem.Future.SlopesUnder(held), slope => slope / futureWeight);
        return new NodePrices(Array.ConvertAll(duals.ToArray(), dual => dual / weight), slopes);
    }
}

/// <summary>The solution of a node's own LP from its parent's state.</summary>
/// <param name="Values">Its columns, then its future cost.</param>
/// <param name="Slopes">The objective's, by the incoming state.</param>
/// <param name="Held">The cuts and lazy rows that the solver had loaded.</param>
internal sealed record NodeSolution(BendersNode Node, double Objective, double[] Values, double[] Slopes, HeldRow[] Held, NodePrices Prices)
{
    public static NodeSolution Solve(StudyRun run, StageSolver solver, BendersNode node, double[] incoming)
    {
        int draw = node.Place.Draw;
        solver.Load(node.Problem, node.Start, draw);
        LpStatus status = solver.Solve(incoming, draw);
        if (status != LpStatus.Optimal)
            throw StageFailure.NotSolved(run, node.Place.Stage, solver.Future, draw, incoming, status);

        var values = new double[node.Problem.Lp.Columns + 1];
        var duals = new double[node.Problem.Lp.Rows];
        var slopes = new double[incoming.Length];
        solver.ReadSolution(values, duals);
        values[^1] = solver.FutureValue;
        solver.AddSlopes(slopes, 1);
        HeldRow[] held = solver.ReadHeldRows();
        return new NodeSolution(node, solver.Objective, values, slopes, held, NodePrices.Of(node.Problem, duals, held, weight: 1));
    }
}
