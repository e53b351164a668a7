using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Diagnosis;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>
/// Derives a lower bound on the cost that follows each stage. With revenue it is negative, so zero cannot be assumed.
/// </summary>
internal sealed class FutureCostFloor(CaseData data, StageProblem[] stages, CancellationToken cancel)
{
    /// <summary>A bound from an LP is lowered by this share, to allow for the solver's rounding.</summary>
    private const double SafetyMargin = 1e-9;

    private readonly bool isCyclic = data.Wrap is not null;

    /// <summary>By stage, as far as it has been needed, a box around the states that it can start from.</summary>
    private readonly List<StateBox> incoming = [];

    /// <param name="terminal">The bound after the last stage, unless the horizon is cyclic.</param>
    public double[] Derive(double terminal)
    {
        // Only in a cycle does the first stage follow another.
        var minCosts = new double[stages.Length];
        for (int t = isCyclic ? 0 : 1; t < stages.Length; t++)
            minCosts[t] = MinCost(t);

        var floors = new double[stages.Length];
        floors[^1] = isCyclic ? SumOverAllCycles(minCosts) : terminal;
        for (int t = stages.Length - 2; t >= 0; t--)
            floors[t] = minCosts[t + 1] + data.Stages[t + 1].Discount * floors[t + 1];
        return floors;
    }

    /// <summary>A bound on the whole cost, whatever is decided before the first stage.</summary>
    /// <param name="afterFirst">The bound on what follows that stage.</param>
    public double BeforeFirstStage(double afterFirst) => MinCost(0) + data.Stages[0].Discount * afterFirst;

    /// <summary>A bound on a stage's cost from the bounds of its columns alone; -∞ if they are not enough.</summary>
    private static double MinCostByBounds(StageLp lp)
    {
        double total = lp.Offset.Lowest;
        for (int j = 0; j < lp.Columns; j++)
        {
            double lower = lp.Lower[j].Lowest;
            double upper = lp.Upper[j].Highest;
            total += Math.Min(MinProduct(lp.Cost[j].Lowest, lower, upper), MinProduct(lp.Cost[j].Highest, lower, upper));
        }
        return total;
    }

    /// <summary>The least cost of an amount between two bounds. What is free costs nothing, even without bounds.</summary>
    private static double MinProduct(double price, double lower, double upper) => price == 0 ? 0 : Math.Min(price * lower, price * upper);

    /// <summary>The discounted sum of costs that repeat in every cycle, which is a geometric series.</summary>
    private double SumOverAllCycles(double[] costs)
    {
        double cycleCost = 0;
        double discount = 1;
        for (int t = 0; t < stages.Length; t++)
        {
            cycleCost += discount * costs[t];
            discount *= data.Stages[t].Discount;
        }
        return cycleCost / (1 - discount);
    }

    private double MinCost(int t)
    {
        double byBounds = MinCostByBounds(stages[t].Lp);
        return double.IsFinite(byBounds) ? byBounds : MinCostByLps(t);
    }

    private double MinCostByLps(int t)
    {
        StageProblem stage = stages[t];
        double min = double.PositiveInfinity;
        for (int outcome = 0; outcome < stage.Lp.Outcomes; outcome++)
        {
            LinearProgram relaxed = WithAnyIncomingState(t, outcome).Lp;
            LpSolution solution = Highs.Solve(relaxed, cancel);
            if (solution.Status == LpStatus.Unbounded)
            {
                Label[] states = Array.ConvertAll(stage.Lp.StateColumns, j => stage.Columns[j]);
                throw Failure.Unbounded(data, relaxed, [.. states, .. stage.Columns], cancel);
            }
            if (solution.Status == LpStatus.Failed)
                throw SolverFailedException.NoVerdict(new FailedProblem(relaxed, [], []));
            if (solution.Status == LpStatus.Optimal)
                min = Math.Min(min, solution.Objective);
        }

        // Any figure bounds the cost of a stage that is never feasible. Training will report that stage.
        return double.IsFinite(min) ? min - SafetyMargin * Math.Abs(min) : 0;
    }

    /// <summary>
    /// A stage's LP in which the incoming state is a decision within its box. The stage's own columns follow the state's.
    /// </summary>
    private (LinearProgram Lp, int FirstColumn) WithAnyIncomingState(int t, int outcome)
    {
        while (incoming.Count <= t)
            incoming.Add(incoming.Count == 0 ? InitialBox() : OutgoingBox(incoming.Count - 1));

        StateBox box = incoming[t];
        var lp = new LinearProgram();
        var stateColumns = new int[box.Lower.Length];
        for (int k = 0; k < stateColumns.Length; k++)
            stateColumns[k] = lp.AddColumn(0, box.Lower[k], box.Upper[k]);
        int firstColumn = stages[t].Lp.Append(lp, outcome, 1, [], stateColumns);
        return (lp, firstColumn);
    }

    /// <summary>Any initial state or, on a cyclic horizon, also any state that the last stage may leave.</summary>
    private StateBox InitialBox()
    {
        var initial = new StateBox(stages[0].InitialState, stages[0].InitialState);
        if (stages[0].Root?.Problem.Lp is { } root)
            initial = new StateBox(
                Array.ConvertAll(root.StateColumns, j => root.Lower[j][0]),
                Array.ConvertAll(root.StateColumns, j => root.Upper[j][0])
            );
        if (!isCyclic)
            return initial;

        StageLp last = stages[^1].Lp;
        double[] lower = [.. initial.Lower.Zip(last.StateColumns, (start, j) => Math.Min(start, last.Lower[j].Lowest))];
        double[] upper = [.. initial.Upper.Zip(last.StateColumns, (start, j) => Math.Max(start, last.Upper[j].Highest))];
        return new StateBox(lower, upper);
    }

    /// <summary>The bounds of the states that a stage ends in or, where there is none, the farthest that its rows allow.</summary>
    private StateBox OutgoingBox(int t)
    {
        StageLp lp = stages[t].Lp;
        double LowerOf(int j) => double.IsFinite(lp.Lower[j].Lowest) ? lp.Lower[j].Lowest : Minimise(t, j, sign: 1);
        double UpperOf(int j) => double.IsFinite(lp.Upper[j].Highest) ? lp.Upper[j].Highest : -Minimise(t, j, sign: -1);
        return new StateBox(Array.ConvertAll(lp.StateColumns, LowerOf), Array.ConvertAll(lp.StateColumns, UpperOf));
    }

    /// <summary>The least value of sign × column over all outcomes and incoming states.</summary>
    private double Minimise(int t, int column, double sign)
    {
        double min = double.PositiveInfinity;
        for (int outcome = 0; outcome < stages[t].Lp.Outcomes; outcome++)
        {
            var (lp, firstColumn) = WithAnyIncomingState(t, outcome);
            lp.ClearObjective();
            lp.Cost[firstColumn + column] = sign;
            LpSolution solution = Highs.Solve(lp, cancel);
            min = Math.Min(min, solution.Status == LpStatus.Optimal ? solution.Objective : double.NegativeInfinity);
        }
        return min;
    }

    private sealed record StateBox(double[] Lower, double[] Upper);
}
