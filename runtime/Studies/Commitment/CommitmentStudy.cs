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

/// <summary>Solves the whole case as one MILP, and takes prices from the LP in which the best schedule's binaries are fixed.</summary>
internal static class CommitmentStudy
{
    public static void Run(StudyRun run)
    {
        using var deadline = new Deadline(run);
        var form = ExtensiveForm.Of(run.Data, run.Stages);
        var objective = new TreeObjective(run, form);
        var reduced = ReducedForm.Of(form, keepsNetwork: run.Data.Study.Plain);
        var binaries = Binaries.Of(form, reduced);
        using var search = new ScheduleSearch(run, reduced, binaries, deadline);
        RunStatus status = search.Run();
        LpSolution best = RequireSchedule(run, form, search, status, deadline);

        // An interrupted search still has a schedule to write.
        run.Cancel = CancellationToken.None;
        LpSolution priced = Price(run, form, binaries, best);
        run.SolvedAt = Stopwatch.GetTimestamp();
        Summarise(run, search, status, priced.Objective);
        WriteConvergence(run, search.Incumbent);
        run.Summary.Sections["commitment"] =
        [
            ("binaries", binaries.Columns.Length),
            ("relaxation", search.RootBound),
            ("line_limits", reduced.LineLimits),
            ("line_limits_added", reduced.LineLimitsAdded),
        ];

        var answers = new TreeAnswers(run, form.Nodes);
        answers.Take(form, objective, priced);
        answers.Write();
    }

    /// <summary>Returns the best schedule, or throws the reason why there is none.</summary>
    private static LpSolution RequireSchedule(StudyRun run, ExtensiveForm form, ScheduleSearch search, RunStatus status, Deadline deadline)
    {
        switch (status)
        {
            case RunStatus.Infeasible:
                throw StageFailure.NoOptimum(run, form, LpStatus.Infeasible);
            case RunStatus.Unbounded:
                throw StageFailure.NoOptimum(run, form, LpStatus.Unbounded);
            case RunStatus.SolverFailed:
                throw StageFailure.NoOptimum(run, form, LpStatus.Failed);
        }
        if (search.Incumbent.Schedule is { } best)
            return best;

        run.Options.Cancel.ThrowIfCancellationRequested();
        throw double.IsNaN(search.RootBound)
            ? deadline.Exceeded("the first LP was solved, so there is no schedule", "Allow more time, or use fewer or longer steps.")
            : deadline.Exceeded("any schedule was found", "Allow more time, or give the areas a 'deficit' tier.");
    }

    /// <summary>Fixes a schedule's binaries in the full form, and solves what is left as an LP, which has duals.</summary>
    private static LpSolution Price(StudyRun run, ExtensiveForm form, Binaries binaries, LpSolution schedule)
    {
        run.Report(Progress.Of("pricing"));
        foreach (var (j, value) in binaries.InFullForm.Zip(binaries.ValuesIn(schedule.Values)))
            form.Lp.Lower[j] = form.Lp.Upper[j] = Math.Round(value);
        LpSolution priced = Highs.Solve(form.Lp);
        if (priced.Status != LpStatus.Optimal)
            throw SolverFailedException.NoVerdict();
        double[] values = TieBreak.Choose(form.Lp, priced, Waste.Of(run.Data, form), null, run.Cancel);
        return priced with { Values = values };
    }

    private static void Summarise(StudyRun run, ScheduleSearch search, RunStatus status, double cost)
    {
        RunSummary summary = run.Summary;
        Incumbent incumbent = search.Incumbent;
        summary.Status = status;
        summary.Objective = cost;
        summary.Bound = Math.Min(cost, incumbent.Bound);
        summary.Gap = incumbent.GapOf(cost);
        summary.Iterations = incumbent.Log.Count;
        summary.Solves = new SolveCounts(search.Solves + 1, 0, 0, 0);
        if (status is RunStatus.Interrupted or RunStatus.TimeLimit)
            summary.Notes.Add("The search was cut short. The results are the best schedule found, which respects every limit.");
    }

    private static void WriteConvergence(StudyRun run, Incumbent incumbent)
    {
        TextWriter log = run.Folder?.CreateText(OutputFolder.ConvergenceFile, keepOnFailure: true) ?? TextWriter.Null;
        log.Write("iteration,bound [$],upper_bound [$]\n");
        foreach (var (k, (bound, cost)) in incumbent.Log.Index())
        {
            log.Write(k + 1);
            Csv.WriteCell(log, bound);
            Csv.WriteCell(log, cost);
            log.Write('\n');
        }
    }
}
