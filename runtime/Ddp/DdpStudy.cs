using System.Diagnostics;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Results;

namespace HydroDsl.Runtime.Ddp;

/// <summary>Solves a whole tree by nested Benders, between a true lower and a true upper bound.</summary>
internal static class DdpStudy
{
    public static void Run(StudyRun run)
    {
        using var workers = new Workers(run.Options.Threads, run.Cancel);
        using var checkpoint = new Checkpoint(run);
        var tree = new BendersTree(run, workers);
        var log = new TrainingLog(run, workers);
        var benders = new NestedBenders(run, tree, workers) { Journal = checkpoint.Journal };
        checkpoint.Restore((journal, head) =>
        {
            log.Restore(head);
            tree.Restore(journal, head);
        });
        try
        {
            run.Summary.Status = Train(run, tree, benders, log, checkpoint);
            if (double.IsNaN(log.Iterations[^1].Cost))
                throw new StudyException(RunStatus.PolicyInfeasible, "The study stopped before it had found decisions that are feasible in every node. Allow it more iterations or time, and use --resume.");
            WritePolicy(run, tree, isComplete: true);
            WriteResults(run, tree, benders, workers);
        }
        catch (Exception e) when (e is OperationCanceledException or StudyException { Status: RunStatus.SolverFailed } && log.Iterations.Count > 0 && run.Summary.Objective is null)
        {
            WritePolicy(run, tree, isComplete: false);
            throw;
        }
        finally
        {
            log.Finish("upper_bound", isBound: true);
            run.Summary.Cuts = Subproblems.CountCuts(tree.Problems);
        }
        run.Summary.Gap = Gap(log.Bound, run.Summary.Objective!.Value);
    }

    private static double Gap(double bound, double cost) => Math.Max(0, cost - bound) / Math.Max(1, Math.Abs(cost));

    private static RunStatus Train(StudyRun run, BendersTree tree, NestedBenders benders, TrainingLog log, Checkpoint checkpoint)
    {
        double gap = run.Data.Study.Gap!.Value;
        RunStatus? Verdict() => log.Iterations is [.., var (bound, cost)] && Gap(bound, cost) <= gap ? RunStatus.Optimal : log.Limit;
        RunStatus? status = Verdict();
        while (status is null)
        {
            // What the dropped cuts hide adds up over the stages, and must stay well within the gap.
            benders.Negligible = log.Iterations.Count == 0 ? 0 : 0.2 * gap * Math.Abs(log.Bound) / tree.Stages.Length;
            bool progressed = log.Iterations.Count == 0 || benders.Backward();
            if (!progressed && benders.Negligible > 0)
            {
                benders.Negligible = 0;
                progressed = benders.Backward();
            }
            var (bound, cost) = benders.Forward();
            log.Add(bound, double.IsFinite(cost) ? cost : double.NaN);
            status = Verdict() ?? (progressed ? null : RunStatus.BoundStalled);
            checkpoint.Save(
                head =>
                {
                    log.Save(head);
                    tree.Save(head);
                },
                isLast: status is not null);
            run.Report(new Progress("iteration", log.Iterations.Count, status is null ? null : log.Iterations.Count, log.Bound, log.Solves.All) { Gap = double.IsFinite(cost) ? Gap(log.Bound, cost) : null });
        }
        return status.Value;
    }

    private static void WritePolicy(StudyRun run, BendersTree tree, bool isComplete) => PolicyWriter.Write(
        run,
        Array.ConvertAll(tree.Problems, stage => Array.ConvertAll<Subproblem, FutureCost>(stage, problem => problem.Future)),
        Array.ConvertAll(tree.Stages, stage => stage[0].State.Select((_, k) => stage.Sum(node => node.Place.Probability * node.State[k])).ToArray()),
        isComplete,
        isProven: true);

    private static void WriteResults(StudyRun run, BendersTree tree, NestedBenders benders, Workers workers)
    {
        var results = new ResultSet(run, isSingle: tree.Places.Length == tree.Stages.Length);
        var records = new StageRecord[tree.Places.Length];
        benders.ReadAnswers((node, answer) => records[node.Index] = results.Record(node.Place.Stage, answer));
        run.Summary.Objective = benders.Cost();
        run.SolvedAt = Stopwatch.GetTimestamp();
        results.AddTree(tree.Places, n => records[n], workers);
        results.Finish();
    }
}
