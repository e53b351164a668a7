using System.Diagnostics;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Dispatch;

/// <summary>Solves the whole case as one LP.</summary>
internal static class DispatchStudy
{
    private const string Phase = "solving";

    public static void Run(StudyRun run)
    {
        TreeAnswers answers;
        using (var deadline = new Deadline(run))
        {
            var form = ExtensiveForm.Of(run.Data, run.Stages);
            answers = new TreeAnswers(run, form.Nodes);
            run.Report(Progress.Of(Phase));
            double objective = deadline.Require(
                () => Solve(run, form, answers, [.. Enumerable.Range(0, form.Nodes.Length)]),
                "the LP was solved",
                "Allow more time, or use a ddp or sddp study.");
            (run.Summary.Status, run.Summary.Objective, run.Summary.Bound) = (RunStatus.Optimal, objective, objective);
        }
        run.SolvedAt = Stopwatch.GetTimestamp();
        answers.Write();
    }

    /// <param name="origins">Where the form's nodes are in the whole tree.</param>
    private static double Solve(StudyRun run, ExtensiveForm form, TreeAnswers answers, int[] origins)
    {
        var objective = new TreeObjective(run, form);
        LpSolution solution = SolveMagnified(run, form);
        run.Summary.Solves = run.Summary.Solves with { All = run.Summary.Solves.All + 1 };
        if (solution.Status != LpStatus.Optimal)
            throw StageFailure.NoOptimum(run, run.Closed is null ? form : new ExtensiveForm(run.Hourly, form.Nodes), solution.Status);

        // Pure CVaR ignores the good branches, and would leave any feasible decision there. They get their own best.
        foreach (int top in answers.Take(form, objective, solution, origins))
        {
            var (subtree, places) = ScenarioTree.Below(form.Nodes, top);
            var own = new ExtensiveForm(run.Stages, subtree, answers[origins[top]].Incoming);
            Solve(run, own, answers, Array.ConvertAll(places, n => origins[n]));
        }
        return solution.Objective;
    }

    /// <summary>
    /// HiGHS's dual tolerance is absolute, and the costs of an unlikely node would drown in it. So the objective is magnified
    /// until the least likely node counts as a certain one does, as far as the largest cost allows.
    /// </summary>
    private static LpSolution SolveMagnified(StudyRun run, ExtensiveForm form)
    {
        double largest = form.Lp.Cost.Select(Math.Abs).DefaultIfEmpty().Max();
        double wanted = Math.Min(1 / form.Nodes.Min(node => node.Probability * node.Discount), 1e9 / largest);
        double factor = Math.ScaleB(1, Math.Clamp(Math.ILogB(wanted), 0, 40));
        Multiply(CollectionsMarshal.AsSpan(form.Lp.Cost), factor);
        form.Lp.Offset *= factor;
        LpSolution solution = Highs.Solve(form.Lp, form.AppendViolated, count => run.Report(Progress.Of(Phase, count)), run.Cancel);
        if (solution.Status == LpStatus.Optimal)
            solution = TreeTieBreak.Apply(run, form, solution);
        Multiply(solution.Duals, 1 / factor);
        return solution with { Objective = solution.Objective / factor };
    }

    private static void Multiply(Span<double> values, double factor)
    {
        foreach (ref double value in values)
            value *= factor;
    }
}
