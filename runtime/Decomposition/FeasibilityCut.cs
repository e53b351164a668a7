using HydroDsl.Runtime.Diagnosis;
using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Decomposition;

internal static class FeasibilityCut
{
    /// <summary>
    /// A cut that excludes an incoming state from which an outcome is infeasible, and keeps every state from which it is not.
    /// It is the tangent of the distance to the nearest feasible state. Returns null if there is no such state.
    /// </summary>
    public static Cut? Separate(Subproblem problem, int outcome, double[] state, CancellationToken cancel)
    {
        var lp = new LinearProgram();
        int[] nearest = Array.ConvertAll(state, _ => lp.AddColumn(0, double.NegativeInfinity, double.PositiveInfinity));
        int first = problem.Lp.Append(lp, outcome, 0, [], nearest);
        foreach (Cut cut in problem.Future.FeasibilityCuts)
        {
            lp.AddRow(double.NegativeInfinity, -cut.Constant);
            for (int k = 0; k < cut.Slopes.Length; k++)
                lp.AddEntry(first + problem.Lp.StateColumns[k], cut.Slopes[k]);
        }
        int firstRow = lp.Rows;
        for (int k = 0; k < state.Length; k++)
        {
            lp.AddRow(state[k], state[k]);
            lp.AddEntry(nearest[k], 1);
            lp.AddEntry(lp.AddColumn(1, 0, double.PositiveInfinity), 1);
            lp.AddEntry(lp.AddColumn(1, 0, double.PositiveInfinity), -1);
        }

        LpSolution distance = Highs.Solve(lp, cancel);
        if (distance.Status == LpStatus.Infeasible)
            return null;
        double[] slopes = distance.Duals[firstRow..];
        if (distance.Status != LpStatus.Optimal || Array.TrueForAll(slopes, slope => slope == 0))
            throw Failure.SolverFailed();
        return Cut.Through(distance.Objective, slopes, state) with { IsFeasibility = true };
    }
}
