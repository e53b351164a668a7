using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Ties;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>Solves the whole case as one MILP, and prices its schedule by the LP in which that is fixed.</summary>
internal static class CommitmentStudy
{
    public static void Run(StudyRun run)
    {
        using var deadline = new Deadline(run);
        var form = ExtensiveForm.Of(run.Data, run.Stages);
        var objective = new TreeObjective(run, form);
        var reduced = new ReducedForm(form, run.Data, run.Data.Study.Plain);
        var binaries = new Binaries(form, reduced);
        int[] whole = binaries.InFullForm;
        using var search = new ScheduleSearch(run, reduced, binaries, deadline);
        RunStatus status = search.Run();
        if (status == RunStatus.Infeasible)
            throw StageFailure.NoOptimum(run, form, LpStatus.Infeasible);
        if (status is RunStatus.Unbounded or RunStatus.SolverFailed)
            throw StageFailure.NoOptimum(run, form, status == RunStatus.Unbounded ? LpStatus.Unbounded : LpStatus.Failed);
        if (search.Best is not { } best)
        {
            run.Options.Cancel.ThrowIfCancellationRequested();
            throw double.IsNaN(search.Relaxed)
                ? deadline.Exceeded("the first LP was solved, so there is no schedule", "Allow more time, or use fewer or longer steps.")
                : deadline.Exceeded("any schedule was found", "Allow more time, or give the areas a 'deficit' tier.");
        }

        // An interrupted search still has a schedule to write.
        run.Cancel = CancellationToken.None;
        run.Report(Progress.Of("pricing"));
        foreach (var (j, value) in whole.Zip(binaries.Of(best.Values)))
            form.Lp.Lower[j] = form.Lp.Upper[j] = Math.Round(value);
        LpSolution priced = Highs.Solve(form.Lp);
        if (priced.Status != LpStatus.Optimal)
            throw SolverFailedException.NoVerdict();
        priced = priced with { Values = TieBreak.Choose(form.Lp, priced, Waste.Of(run.Data, form), null, run.Cancel) };
        run.SolvedAt = Stopwatch.GetTimestamp();
        Summarise(run, search, status, priced.Objective);
        run.Summary.Sections["commitment"] = [("binaries", whole.Length), ("relaxation", search.Relaxed), ("line_limits", reduced.Limits.All), ("line_limits_added", reduced.Limits.Added)];

        var answers = new TreeAnswers(run, form.Nodes);
        answers.Take(form, objective, priced);
        answers.Write();
    }

    private static void Summarise(StudyRun run, ScheduleSearch search, RunStatus status, double cost)
    {
        RunSummary summary = run.Summary;
        (summary.Status, summary.Objective, summary.Bound, summary.Gap) = (status, cost, Math.Min(cost, search.Bound), search.GapOf(cost));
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
