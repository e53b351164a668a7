using System.Diagnostics;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Diagnosis;
using HydroDsl.Runtime.Dispatch;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Results;

namespace HydroDsl.Runtime.Commitment;

/// <summary>Solves the whole case as one MILP, and prices its schedule by the LP in which that is fixed.</summary>
internal static class CommitmentStudy
{
    public static void Run(StudyRun run)
    {
        var form = ExtensiveForm.Of(run.Data, run.Stages);
        var objective = new TreeObjective(run, form);
        var reduced = new ReducedForm(form, run.Data, run.Data.Study.Plain);
        var binaries = new Binaries(form, reduced);
        int[] whole = binaries.InFullForm;
        using var search = new ScheduleSearch(run, reduced, binaries);
        RunStatus status = search.Run();
        if (status == RunStatus.Infeasible)
            throw Failure.TryExplainInfeasible(run.Data, form, run.Cancel) ?? StageFailure.Unexplained(run);
        if (status is RunStatus.Unbounded or RunStatus.SolverFailed)
            throw Failure.Explain(run.Data, form, status == RunStatus.Unbounded ? LpStatus.Unbounded : LpStatus.Failed, run.Cancel);
        if (search.Best is not { } best)
        {
            run.Cancel.ThrowIfCancellationRequested();
            throw new StudyException(RunStatus.PolicyInfeasible, "The time limit passed before any schedule was found. Allow more time, or give the areas a 'deficit' tier.");
        }

        // An interrupted search still has a schedule to write.
        run.Cancel = CancellationToken.None;
        foreach (var (j, value) in whole.Zip(binaries.Of(best.Values)))
            form.Lp.Lower[j] = form.Lp.Upper[j] = Math.Round(value);
        LpSolution priced = Highs.Solve(form.Lp);
        if (priced.Status != LpStatus.Optimal)
            throw Failure.SolverFailed();
        run.SolvedAt = Stopwatch.GetTimestamp();
        Summarise(run, search, status, priced.Objective);
        run.Summary.Sections["commitment"] = [("binaries", whole.Length), ("relaxation", search.Relaxed), ("line_limits", reduced.Limits.All), ("line_limits_added", reduced.Limits.Added)];

        using var workers = new Workers(run.Options.Threads, run.Cancel);
        var results = new ResultSet(run, isSingle: form.Nodes.Length == run.Stages.Length);
        results.AddTree(form.Nodes, n => results.Record(form.Nodes[n].Stage, form.AnswerAt(n, priced, objective.WeightOf(n, priced) is > 0 and double weight ? weight : double.NaN)), workers);
        results.Finish();
    }

    private static void Summarise(StudyRun run, ScheduleSearch search, RunStatus status, double cost)
    {
        RunSummary summary = run.Summary;
        (summary.Status, summary.Objective, summary.Bound, summary.Gap) = (status, cost, Math.Min(cost, search.Bound), search.Gap);
        (summary.Iterations, summary.Solves) = (search.Log.Count, new SolveCounts(search.Solves + 1, 0, 0, 0));
        if (status is RunStatus.Interrupted or RunStatus.TimeLimit)
            summary.Notes.Add("The search was cut short. The results are the best schedule found, which respects every limit.");
        TextWriter log = run.Folder?.CreateText(OutputFolder.ConvergenceFile, keepOnFailure: true) ?? TextWriter.Null;
        log.Write("iteration,bound [$],upper_bound [$]\n");
        foreach (var (k, (bound, upper)) in search.Log.Index())
        {
            log.Write(k + 1);
            Csv.WriteCell(log, bound);
            Csv.WriteCell(log, upper);
            log.Write('\n');
        }
    }
}
