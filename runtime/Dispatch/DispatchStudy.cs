using System.Diagnostics;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Diagnosis;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Dispatch;

/// <summary>Solves the whole case as one LP.</summary>
internal static class DispatchStudy
{
    /// <summary>A node whose weight is below this share of its probability counts for nothing in the objective.</summary>
    private const double Weightless = 1e-9;

    public static void Run(StudyRun run)
    {
        var form = ExtensiveForm.Of(run.Data, run.Stages);
        run.Report(new Progress("solving", 0, 1, null, 0));
        var answers = new StageAnswer[form.Nodes.Length];
        double objective = Solve(run, form, answers);
        run.SolvedAt = Stopwatch.GetTimestamp();
        (run.Summary.Status, run.Summary.Objective, run.Summary.Bound) = (RunStatus.Optimal, objective, objective);

        using var workers = new Workers(run.Options.Threads, run.Cancel);
        var results = new ResultSet(run, isSingle: form.Nodes.Length == run.Stages.Length);
        results.AddTree(form.Nodes, n => results.Record(form.Nodes[n].Stage, answers[n]), workers);
        results.Finish();
    }

    private static double Solve(StudyRun run, ExtensiveForm form, StageAnswer[] answers)
    {
        var objective = new TreeObjective(run, form);
        LpSolution solution = SolveMagnified(form, run.Cancel);
        run.Summary.Solves = run.Summary.Solves with { All = run.Summary.Solves.All + 1 };
        if (solution.Status != LpStatus.Optimal && run.Closed is not null)
            form = new ExtensiveForm(run.Hourly, form.Nodes);
        if (solution.Status == LpStatus.Infeasible)
            throw Failure.TryExplainInfeasible(run.Data, form, run.Cancel) ?? StageFailure.Unexplained(run);
        if (solution.Status != LpStatus.Optimal)
            throw Failure.Explain(run.Data, form, solution.Status, run.Cancel);

        foreach (var (n, node) in form.Nodes.Index())
        {
            if (answers[n].Values is not null)
                continue;
            double weight = objective.WeightOf(n, solution);
            answers[n] = form.AnswerAt(n, solution, weight);
            if (!run.IsRiskAverse || weight > Weightless * node.Probability * node.Discount)
                continue;

            // Pure CVaR ignores the good branches, and would leave any feasible decision there. They get their own best.
            var (subtree, origins) = ScenarioTree.Below(form.Nodes, n);
            var own = new StageAnswer[subtree.Length];
            Solve(run, new ExtensiveForm(run.Stages, subtree, answers[n].Incoming), own);
            foreach (var (origin, answer) in origins.Zip(own))
                answers[origin] = answer;
        }
        return solution.Objective;
    }

    /// <summary>
    /// HiGHS's dual tolerance is absolute, and the costs of an unlikely node would drown in it. So the objective is magnified
    /// until the least likely node counts as a certain one does, as far as the largest cost allows.
    /// </summary>
    private static LpSolution SolveMagnified(ExtensiveForm form, CancellationToken cancel)
    {
        double largest = form.Lp.Cost.Select(Math.Abs).DefaultIfEmpty().Max();
        double wanted = Math.Min(1 / form.Nodes.Min(node => node.Probability * node.Discount), 1e9 / largest);
        double factor = Math.ScaleB(1, Math.Clamp(Math.ILogB(wanted), 0, 40));
        Multiply(CollectionsMarshal.AsSpan(form.Lp.Cost), factor);
        form.Lp.Offset *= factor;
        LpSolution solution = Highs.Solve(form.Lp, form.AppendViolated, cancel);
        Multiply(solution.Duals, 1 / factor);
        return solution with { Objective = solution.Objective / factor };
    }

    private static void Multiply(Span<double> values, double factor)
    {
        foreach (ref double value in values)
            value *= factor;
    }
}
