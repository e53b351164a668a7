using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>Solves a whole tree by nested Benders decomposition (Birge, 1985), between a true lower and a true upper bound.</summary>
internal sealed class DdpStudy(StudyRun run, Workers workers, Checkpoint checkpoint, BendersTree tree)
{
    private const string Phase = "iteration";

    /// <summary>What dropped cuts hide adds up over the stages. It may take this share of the wanted gap.</summary>
    private const double DroppedShareOfGap = 0.2;

    private readonly TrainingLog log = new(run, workers);
    private readonly NestedBenders benders = new(run, tree, workers) { Journal = checkpoint.Journal };
    private readonly double wantedGap = run.Data.Study.Gap!.Value;

    private readonly GapRule gapRule = new(
        run.Data.Study.Gap!.Value,
        meanColumns: run.Stages.Average(stage => stage.Lp.Columns),
        hasPureCvar: Array.Exists(run.Data.Stages, stage => stage.Risk?.Weight == 1)
    );

    public static void Run(StudyRun run)
    {
        using var workers = new Workers(run.Options.Threads, run.Cancel);
        using var checkpoint = new Checkpoint(run);
        BendersTree tree;
        using (var deadline = new Deadline(run))
            tree = deadline.Require(() => new BendersTree(run, workers), "the first sweep began", "Allow it more time.");
        new DdpStudy(run, workers, checkpoint, tree).Run();
    }

    private static StudyException NotYetFeasible() =>
        new(
            RunStatus.PolicyInfeasible,
            "The study stopped before it had found decisions that are feasible in every node. Allow it more iterations or time, "
                + "and use --resume."
        );

    /// <summary>The expected state at the end of a stage.</summary>
    private static double[] MeanState(BendersNode[] stage) =>
        [.. stage[0].State.Select((_, k) => stage.Sum(node => node.Place.Probability * node.State[k]))];

    private void Run()
    {
        checkpoint.Restore(Restore);
        try
        {
            run.Summary.Status = Train();
            if (!log.Iterations[^1].IsFeasible)
                throw NotYetFeasible();
            WritePolicy(isComplete: true);
        }
        catch (Exception e) when (log.IsWorthKeepingAfter(e))
        {
            WritePolicy(isComplete: false);
            throw;
        }
        finally
        {
            log.Finish("upper_bound", isBound: true);
            run.Summary.Cuts = Subproblems.CountCuts(tree.AllProblems);
        }
        WriteResults(FindAnswers());
    }

    private RunStatus Train()
    {
        using var deadline = new Deadline(run, spent: log.Seconds);
        workers.UseCancellation(run.Cancel);

        // A resumed run may have met a rule already.
        RunStatus? status = CheckStoppingRules(hasNewCuts: true);
        run.Report(new Progress(Phase, log.Iterations.Count, null, null, 0));
        bool isInTime = deadline.Try(() =>
        {
            while (status is null)
                status = Iterate();
        });
        if (isInTime)
            return status!.Value;
        if (log.Iterations.Count == 0)
            throw deadline.Exceeded("the first sweep of the tree ended", "Allow it more time.");
        run.Summary.Notes.Add(
            $"Sweep {log.Iterations.Count + 1} was broken off at the time limit. The results follow from the cuts up to then."
        );
        return RunStatus.TimeLimit;
    }

    /// <summary>Runs one sweep. Returns why training ends; null if it goes on.</summary>
    private RunStatus? Iterate()
    {
        // The first sweep has no solutions to make cuts from, and that is no stall.
        bool hasNewCuts = true;
        if (log.Iterations.Count > 0)
            hasNewCuts = SweepBackward();
        var (bound, cost) = benders.Forward();
        log.Add(new Iteration(bound, double.IsFinite(cost) ? cost : double.NaN));

        RunStatus? status = CheckStoppingRules(hasNewCuts);
        bool isLast = status is not null;
        if (isLast || checkpoint.IsDue)
            checkpoint.Save(Save);
        ReportProgress(isLast);
        return status;
    }

    /// <summary>Drops cuts that gain little while the gap is wide, unless there are no others. Returns whether any cut was new.</summary>
    private bool SweepBackward()
    {
        bool isClosing = gapRule.IsReached(log.Iterations);
        benders.MinCutGain = isClosing ? 0 : DroppedShareOfGap * wantedGap * Math.Abs(log.Bound) / tree.Stages.Length;
        bool hasNewCuts = benders.Backward();
        if (!hasNewCuts && benders.MinCutGain > 0)
        {
            benders.MinCutGain = 0;
            hasNewCuts = benders.Backward();
        }
        return hasNewCuts;
    }

    private RunStatus? CheckStoppingRules(bool hasNewCuts)
    {
        RunStatus? limit = TrainingLimits.Check(run.Data.Study, log.Iterations.Count, log.Seconds);
        return gapRule.Check(log.Iterations, log.Solves.All, limit, hasNewCuts);
    }

    private void ReportProgress(bool isLast)
    {
        int done = log.Iterations.Count;
        Iteration latest = log.Iterations[^1];
        double? gap = latest.IsFeasible ? GapRule.GapOf(latest) : null;
        run.Report(new Progress(Phase, done, isLast ? done : null, log.Bound, log.Solves.All) { Gap = gap });
    }

    private void Save(BinaryWriter head)
    {
        log.Save(head);
        tree.Save(head);
    }

    private void Restore(BinaryReader journal, BinaryReader head)
    {
        log.Restore(head);
        tree.Restore(journal, head);
    }

    /// <summary>The decisions and prices of every node.</summary>
    private StageAnswer[] FindAnswers()
    {
        // This sweep has no time limit: there are no results without it, and it takes no longer than one that ended in time.
        workers.UseCancellation(run.Cancel);
        var decisions = new TreeDecisions(run, tree, benders, workers);
        decisions.Read();
        if (!double.IsFinite(decisions.Cost))
            throw NotYetFeasible();

        using (var deadline = new Deadline(run))
        {
            workers.UseCancellation(run.Cancel);
            bool mayAddCuts = run.Summary.Status == RunStatus.Optimal;
            deadline.Try(() => decisions.BreakTies(log.Solves.All, mayAddCuts), TreeTieBreak.OutOfTime);
            Price(decisions.Answers, deadline);
        }
        run.Summary.Objective = decisions.Cost;
        run.Summary.Bound = Math.Min(log.Bound, decisions.Cost);
        run.Summary.Gap = GapRule.GapOf(new Iteration(log.Bound, decisions.Cost));
        run.Summary.Solves = log.Solves;
        return decisions.Answers;
    }

    private void Price(StageAnswer[] answers, Deadline deadline)
    {
        var prices = new TreePrices(run, tree, workers, answers);
        bool isInTime = deadline.Try(prices.Find);
        if (!isInTime)
        {
            run.Summary.Warnings.Add(
                "The time limit passed before the prices were made to agree across the tree. Some are only those of a node's own LP, "
                    + "which at a kink are no marginal costs of the case. Allow it more time, and use --resume."
            );
        }
        else if (prices.Unmatched > 0)
        {
            run.Summary.Notes.Add(
                $"In {prices.Unmatched:N0} of {tree.Places.Length:N0} nodes, the water values do not quite agree with those of the nodes "
                    + "that follow, so prices are estimates. A smaller 'gap' makes them exact."
            );
        }
    }

    private void WritePolicy(bool isComplete)
    {
        FutureCost[][] futures = Array.ConvertAll(tree.Problems, stage => Array.ConvertAll(stage, problem => problem.Future));
        PolicyWriter.Write(run, futures, Array.ConvertAll(tree.Stages, MeanState), isComplete, isProven: true);
    }

    private void WriteResults(StageAnswer[] answers)
    {
        workers.UseCancellation(run.Cancel);
        var results = new ResultSet(run, isSingle: tree.Places.Length == tree.Stages.Length);
        var records = new StageRecord[answers.Length];
        void Record(StageSolver _, int n)
        {
            records[n] = results.Record(tree.Places[n].Stage, answers[n]);
            answers[n] = default; // A large tree has no room for both.
        }

        workers.Run(records.Length, Record);
        run.SolvedAt = Stopwatch.GetTimestamp();
        results.AddTree(tree.Places, n => records[n], workers);
        results.Finish();
    }
}
