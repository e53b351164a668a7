using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Reports what the nonlinear schedule gains over the one that ignores head, when both are valued on the true curves.</summary>
internal static class LinearComparison
{
    /// <param name="outputs">For each term, the column that its row sets equal to it.</param>
    /// <param name="linear">The answer of the LP that ignores head.</param>
    public static void Report(StudyRun run, NonlinearProgram program, int[] outputs, LpSolution linear)
    {
        bool hasSchedule = linear.Status == LpStatus.Optimal;
        double? plannedCost = hasSchedule ? linear.Objective : null;
        double? trueCost = hasSchedule ? TrueCost(run, program, outputs, linear.Values) : null;
        double? gain = trueCost - run.Summary.Objective;
        double? percent = 100 * gain / Math.Abs(trueCost ?? 1);
        run.Summary.Sections["linear_start"] =
        [
            ("planned_cost", plannedCost),
            ("true_cost", trueCost),
            ("gain", gain),
            ("gain_percent", percent),
        ];

        const string NoGain = "so there is no gain over it to report.";
        List<string> notes = run.Summary.Notes;
        if (!hasSchedule)
        {
            notes.Add($"The LP that ignores head is infeasible, {NoGain}");
        }
        else if (trueCost is null)
        {
            notes.Add($"The schedule that ignores head breaks a limit when it is valued with the true functions, {NoGain}");
        }
        else
        {
            string share = double.IsFinite(percent!.Value) ? $", or {percent:0.###} %" : "";
            notes.Add($"The schedule that ignores head truly costs {trueCost:N2} $. This one gains {gain:N2} ${share}.");
        }
    }

    /// <summary>
    /// The cost of keeping a schedule's flows and storages, with the outputs that they truly give and the rest of the system
    /// adjusted to those. Null if that is not feasible.
    /// </summary>
    private static double? TrueCost(StudyRun run, NonlinearProgram program, int[] outputs, double[] schedule)
    {
        LinearProgram lp = Programs.CopyWithoutRows(program.Lp, program.Terms.Select(term => term.Row));
        var gradient = new double[NonlinearTerm.MaxArguments];
        foreach (var (term, output) in program.Terms.Zip(outputs))
        {
            foreach (int column in term.Columns)
                lp.Lower[column] = lp.Upper[column] = schedule[column];
            double value = Math.Min(term.At(schedule, gradient), lp.Upper[output]);
            if (value < lp.Lower[output] - SuccessiveLp.FeasibilityTolerance)
                return null;
            lp.Lower[output] = lp.Upper[output] = value;
        }
        LpSolution inFull = NonlinearSolver.SolveLp(run, lp);
        if (inFull.Status == LpStatus.Optimal)
            return inFull.Objective;

        // Plants may give up power that the system cannot take.
        foreach (var (term, output) in program.Terms.Zip(outputs))
        {
            if (term.Function is PlantPower)
                lp.Lower[output] = Math.Min(lp.Upper[output], program.Lp.Lower[output]);
        }
        LpSolution curtailed = NonlinearSolver.SolveLp(run, lp);
        return curtailed.Status == LpStatus.Optimal ? curtailed.Objective : null;
    }
}
