using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Diagnosis;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>Derives a lower bound on the cost that follows each stage. With revenue it is negative; it is never assumed.</summary>
internal sealed class FutureCostFloor(CaseData data, StageProblem[] stages, CancellationToken cancel)
{
    /// <summary>By stage, a box around the states that it can start from. A cycle can start from any that the last one may leave.</summary>
    private readonly List<(double[] Lower, double[] Upper)> incoming =
    [
        (
            [.. stages[0].InitialState.Zip(stages[^1].Lp.StateColumns, (start, j) => data.Wrap is null ? start : Math.Min(start, stages[^1].Lp.Lower[j].Lowest))],
            [.. stages[0].InitialState.Zip(stages[^1].Lp.StateColumns, (start, j) => data.Wrap is null ? start : Math.Max(start, stages[^1].Lp.Upper[j].Highest))]
        ),
    ];

    /// <param name="terminal">The bound after the last stage, unless the horizon is cyclic.</param>
    public double[] Derive(double terminal)
    {
        double[] least = [.. Enumerable.Range(0, stages.Length).Select(t => t == 0 && data.Wrap is null ? 0 : LeastCost(t))], floors = new double[stages.Length];
        double cycle = 0, weight = 1;
        for (int t = 0; t < stages.Length; t++)
            (cycle, weight) = (cycle + weight * least[t], weight * data.Stages[t].Discount);
        floors[^1] = data.Wrap is null ? terminal : cycle / (1 - weight);
        for (int t = stages.Length - 2; t >= 0; t--)
            floors[t] = least[t + 1] + data.Stages[t + 1].Discount * floors[t + 1];
        return floors;
    }

    /// <summary>The columns' bounds alone usually give a finite figure. If not, the rows are asked too.</summary>
    private double LeastCost(int t)
    {
        StageLp lp = stages[t].Lp;
        double least = lp.Offset.Lowest;
        for (int j = 0; j < lp.Columns; j++)
        {
            var (cheapest, dearest) = (lp.Cost[j].Lowest, lp.Cost[j].Highest);
            var (lower, upper) = (lp.Lower[j].Lowest, lp.Upper[j].Highest);
            least += Math.Min(Math.Min(Times(cheapest, lower), Times(cheapest, upper)), Math.Min(Times(dearest, lower), Times(dearest, upper)));
        }
        if (double.IsFinite(least))
            return least;

        least = double.PositiveInfinity;
        for (int outcome = 0; outcome < lp.Outcomes; outcome++)
        {
            LinearProgram relaxed = WithAnyIncomingState(t, outcome, out _);
            LpSolution solution = Highs.Solve(relaxed, cancel);
            if (solution.Status == LpStatus.Unbounded)
            {
                Label[] states = [.. stages[t].Lp.StateColumns.Select(j => stages[t].Columns[j])];
                throw Failure.Unbounded(data, relaxed, [.. states, .. stages[t].Columns], cancel);
            }
            if (solution.Status == LpStatus.Failed)
                throw SolverFailedException.NoVerdict(new FailedProblem(relaxed, [], []));
            if (solution.Status == LpStatus.Optimal)
                least = Math.Min(least, solution.Objective);
        }

        // A stage that is never feasible costs more than any figure; training will report it.
        return double.IsFinite(least) ? least - 1e-9 * Math.Abs(least) : 0;
    }

    private static double Times(double price, double amount) => price == 0 ? 0 : price * amount;

    private LinearProgram WithAnyIncomingState(int t, int outcome, out int first)
    {
        while (incoming.Count <= t)
            incoming.Add(Reach(incoming.Count - 1));
        var lp = new LinearProgram();
        int[] states = [.. incoming[t].Lower.Select((lower, k) => lp.AddColumn(0, lower, incoming[t].Upper[k]))];
        first = stages[t].Lp.Append(lp, outcome, 1, [], states);
        return lp;
    }

    /// <summary>A box around the states that a stage can end in: their bounds or, where there is none, the farthest that the rows allow.</summary>
    private (double[] Lower, double[] Upper) Reach(int t)
    {
        StageLp lp = stages[t].Lp;
        return (
            Array.ConvertAll(lp.StateColumns, j => double.IsFinite(lp.Lower[j].Lowest) ? lp.Lower[j].Lowest : Extreme(t, j, 1)),
            Array.ConvertAll(lp.StateColumns, j => double.IsFinite(lp.Upper[j].Highest) ? lp.Upper[j].Highest : -Extreme(t, j, -1)));
    }

    private double Extreme(int t, int column, double sign)
    {
        double least = double.PositiveInfinity;
        for (int outcome = 0; outcome < stages[t].Lp.Outcomes; outcome++)
        {
            LinearProgram lp = WithAnyIncomingState(t, outcome, out int first);
            lp.ClearObjective();
            lp.Cost[first + column] = sign;
            LpSolution solution = Highs.Solve(lp, cancel);
            least = Math.Min(least, solution.Status == LpStatus.Optimal ? solution.Objective : double.NegativeInfinity);
        }
        return least;
    }
}
