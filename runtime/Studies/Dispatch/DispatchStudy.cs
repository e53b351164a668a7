using System.Diagnostics;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Dispatch;

/// <summary>Solves the whole case as one LP: with scenarios, the extensive form, or deterministic equivalent.</summary>
internal static class DispatchStudy
{
    private const string Phase = "solving";

    // Scaling the objective leaves no cost above the first, and is by 2 to the power of the second at most.
    private const double MaxScaledCost = 1e9;
    private const int MaxScaleExponent = 40;

    public static void Run(StudyRun run)
    {
        TreeAnswers answers = SolveWithinTimeLimit(run);
        run.SolvedAt = Stopwatch.GetTimestamp();
        answers.Write();
    }

    private static TreeAnswers SolveWithinTimeLimit(StudyRun run)
    {
        using var deadline = new Deadline(run);
        var form = ExtensiveForm.Of(run.Data, run.Stages);
        var answers = new TreeAnswers(run, form.Nodes);
        int[] allNodes = [.. Enumerable.Range(0, form.Nodes.Length)];
        run.Report(Progress.Of(Phase));
        double objective = deadline.Require(
            () => Solve(run, form, answers, allNodes),
            "the LP was solved",
            "Allow more time, or use a ddp or sddp study."
        );

        run.Summary.Status = RunStatus.Optimal;
        run.Summary.Objective = objective;
        run.Summary.Bound = objective;
        return answers;
    }

    /// <param name="origins">Where the form's nodes are in the whole tree.</param>
    private static double Solve(StudyRun run, ExtensiveForm form, TreeAnswers answers, int[] origins)
    {
        var objective = new TreeObjective(run, form);
        LpSolution solution = SolveScaled(run, form);
        run.Summary.Solves = run.Summary.Solves with { All = run.Summary.Solves.All + 1 };
        if (solution.Status != LpStatus.Optimal)
        {
            ExtensiveForm withEveryStep = run.Closed is null ? form : new ExtensiveForm(run.StagesWithSteps, form.Nodes);
            throw StageFailure.NoOptimum(run, withEveryStep, solution.Status);
        }

        // Pure CVaR ignores the good branches, and would leave any feasible decision there. Each is solved again for its own optimum.
        List<int> ignored = answers.Take(form, objective, solution, origins);
        foreach (int top in ignored)
        {
            var (subtree, places) = ScenarioTree.Below(form.Nodes, top);
            var subform = new ExtensiveForm(run.Stages, subtree, answers[origins[top]].Incoming);
            Solve(run, subform, answers, Array.ConvertAll(places, n => origins[n]));
        }
        return solution.Objective;
    }

    private static LpSolution SolveScaled(StudyRun run, ExtensiveForm form)
    {
        double scale = ObjectiveScale(form);
        Multiply(CollectionsMarshal.AsSpan(form.Lp.Cost), scale);
        form.Lp.Offset *= scale;
        LpSolution solution = Highs.Solve(form.Lp, form.AppendViolated, count => run.Report(Progress.Of(Phase, count)), run.Cancel);
        if (solution.Status == LpStatus.Optimal)
            solution = TreeTieBreak.Apply(run, form, solution);
        Multiply(solution.Duals, 1 / scale);
        return solution with { Objective = solution.Objective / scale };
    }

    /// <summary>
    /// HiGHS's dual tolerance is absolute, and the costs of an unlikely node would drown in it. So the objective is scaled by a power of
    /// two until the least likely node counts as a certain one does, as far as the largest cost allows.
    /// </summary>
    private static double ObjectiveScale(ExtensiveForm form)
    {
        double maxCost = form.Lp.Cost.Select(Math.Abs).DefaultIfEmpty().Max();
        double minWeight = form.Nodes.Min(node => node.Probability * node.Discount);
        double wanted = Math.Min(1 / minWeight, MaxScaledCost / maxCost);
        return Math.ScaleB(1, Math.Clamp(Math.ILogB(wanted), 0, MaxScaleExponent));
    }

    private static void Multiply(Span<double> values, double factor)
    {
        foreach (ref double value in values)
            value *= factor;
    }
}
