using System.Diagnostics;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Diagnosis;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Dispatch;

/// <summary>Solves the whole case as one LP.</summary>
internal static class DispatchStudy
{
    public static void Run(StudyRun run)
    {
        StageProblem[] stages = StageBuilder.BuildAll(run.Model, run.Data, withReports: true, run.Cancel);
        var form = ExtensiveForm.Of(run.Data, stages);
        run.Options.OnProgress?.Invoke(new Progress("solving", 0, 1, null, 0));
        LpSolution solution = Solve(form, run.Cancel);
        run.Summary.Solves = new SolveCounts(1, 0, 0, 0);
        if (solution.Status != LpStatus.Optimal)
            throw Failure.Explain(run.Data, form, solution.Status, run.Cancel);

        run.SolvedAt = Stopwatch.GetTimestamp();
        (run.Summary.Status, run.Summary.Objective, run.Summary.Bound) = (RunStatus.Optimal, solution.Objective, solution.Objective);
        var results = new ResultSet(run.Data, stages, run.Folder);
        results.AddTree(form.Nodes, n => results.Record(form.Nodes[n].Stage, form.AnswerAt(n, solution)), run.Cancel);
        results.Finish(run.Summary);
    }

    /// <summary>
    /// HiGHS's dual tolerance is absolute, and the costs of an unlikely node would drown in it. So the objective is magnified
    /// until the least likely node counts as a certain one does, as far as the largest cost allows.
    /// </summary>
    private static LpSolution Solve(ExtensiveForm form, CancellationToken cancel)
    {
        double largest = form.Lp.Cost.Select(Math.Abs).DefaultIfEmpty().Max();
        double wanted = Math.Min(1 / form.Nodes.Min(node => node.Probability * node.Discount), 1e9 / largest);
        double factor = Math.ScaleB(1, Math.Clamp(Math.ILogB(wanted), 0, 40));
        Multiply(CollectionsMarshal.AsSpan(form.Lp.Cost), factor);
        form.Lp.Offset *= factor;
        LpSolution solution = Highs.Solve(form.Lp, cancel);
        Multiply(solution.Duals, 1 / factor);
        return solution with { Objective = solution.Objective / factor };
    }

    private static void Multiply(Span<double> values, double factor)
    {
        foreach (ref double value in values)
            value *= factor;
    }
}
