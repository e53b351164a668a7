using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers;

/// <summary>The values that an incoming state can have.</summary>
internal readonly record struct StateDomain(double Lower, double Upper, bool IsInteger);

/// <summary>One outcome of a subproblem as a MILP, with all its cuts. The answers depend on the arguments alone.</summary>
internal sealed class StageMip(Subproblem problem, int[] integerColumns, int outcome, CancellationToken cancel)
{
    private const double Gap = 1e-7;
    private const double IntegralityTolerance = 1e-9;

    /// <summary>A Lagrangian relaxation that needs more nodes gives the bound that it has by then.</summary>
    private const int MaxLagrangianNodes = 1000;

    public static bool AreInteger(double[] values, int[] columns) =>
        Array.TrueForAll(columns, j => Math.Abs(values[j] - Math.Round(values[j])) <= IntegralityTolerance);

    /// <summary>The columns' best values from a state; null if it is infeasible.</summary>
    public double[]? Solve(double[] incoming)
    {
        var lp = new LinearProgram();
        new StageBlock(lp, problem, outcome, weight: 1, incoming, incomingColumns: null).AppendActiveCuts();
        return Run(lp, integerColumns, maxNodes: null).Values;
    }

    /// <summary>
    /// A lower bound on cost - slopes · state, over all incoming states and integer decisions. It is the constant of a valid cut with
    /// those slopes. It is +∞ if no state is feasible, and -∞ if the solver finds no bound.
    /// </summary>
    public double LagrangianBound(StateDomain[] domains, double[] slopes)
    {
        var lp = new LinearProgram();
        int[] stateColumns = [.. domains.Select((domain, k) => lp.AddColumn(-slopes[k], domain.Lower, domain.Upper))];
        var block = new StageBlock(lp, problem, outcome, weight: 1, incoming: [], stateColumns);
        block.AppendActiveCuts();
        int[] integers = [.. stateColumns.Where(k => domains[k].IsInteger), .. integerColumns.Select(j => block.FirstColumn + j)];
        try
        {
            Answer answer = Run(lp, integers, MaxLagrangianNodes);
            if (answer.Status != MipStatus.Infeasible)
                return answer.Bound;

            // Rounding in the slope of an unbounded state can make it unbounded, which the solver does not tell from infeasible.
            lp.ClearObjective();
            bool isInfeasible = Run(lp, integers, MaxLagrangianNodes).Status == MipStatus.Infeasible;
            return isInfeasible ? double.PositiveInfinity : double.NegativeInfinity;
        }
        catch (SolverFailedException)
        {
            return double.NegativeInfinity;
        }
    }

    private Answer Run(LinearProgram lp, int[] integers, int? maxNodes)
    {
        double[]? best = null;
        double bound = double.NegativeInfinity;
        var task = new MipTask(lp, integers, Gap)
        {
            Nodes = maxNodes,
            Cancel = cancel,
            IsOneOfMany = true,
            Found = values => best = values,
            Bounded = latest =>
            {
                bound = latest;
                return false;
            },
        };
        MipStatus status = new HighsMip(task).Solve();
        cancel.ThrowIfCancellationRequested();
        return new Answer(status, status == MipStatus.Infeasible ? null : best, double.IsFinite(bound) ? bound : double.NegativeInfinity);
    }

    private sealed record Answer(MipStatus Status, double[]? Values, double Bound);
}
