using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>Solves a whole tree by nested Benders, between a true lower and a true upper bound.</summary>
internal sealed class DdpStudy(StudyRun run, Workers workers, Checkpoint checkpoint, BendersTree tree)
{
    /// <summary>A study that asks for this gap or less wants the optimum. Only a closed gap makes its prices exact.</summary>
    private const double FineGap = 1.0001e-6, ClosedGap = 1e-12;

    /// <summary>In columns of all the LPs solved: work that takes moments, and so is always spent on closing such a gap.</summary>
    private const double SlightWork = 2e6;

    private const string MoreTime = "Allow it more time, and use --resume.";

    private readonly TrainingLog log = new(run, workers);
    private readonly NestedBenders benders = new(run, tree, workers) { Journal = checkpoint.Journal };
    private readonly double wantedGap = run.Data.Study.Gap!.Value;

    private long SlightSolves => (long)(SlightWork / Math.Max(1, run.Stages.Average(stage => stage.Lp.Columns)));

    /// <summary>Infinite before the first sweep, and NaN if the last one was infeasible.</summary>
    private double LatestGap => log.Iterations is [.., var (bound, cost)] ? Gap(bound, cost) : double.PositiveInfinity;

    public static void Run(StudyRun run)
    {
        using var workers = new Workers(run.Options.Threads, run.Cancel);
        using var checkpoint = new Checkpoint(run);
        BendersTree tree;
        using (var deadline = new Deadline(run))
            tree = deadline.Require(() => new BendersTree(run, workers), "the first sweep began", "Allow it more time.");
        new DdpStudy(run, workers, checkpoint, tree).Run();
    }

    private static double Gap(double bound, double cost) => Math.Max(0, cost - bound) / Math.Max(1, Math.Abs(cost));

    private void Run()
    {
        checkpoint.Restore((journal, head) =>
        {
            log.Restore(head);
            tree.Restore(journal, head);
        });
        try
        {
            run.Summary.Status = Train();
            if (double.IsNaN(log.Iterations[^1].Cost))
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
            run.Summary.Cuts = Subproblems.CountCuts(tree.Problems);
        }
        WriteResults(Conclude());
    }

    private static StudyException NotYetFeasible() => new(
        RunStatus.PolicyInfeasible,
        "The study stopped before it had found decisions that are feasible in every node. Allow it more iterations or time, "
        + "and use --resume.");

    private RunStatus Train()
    {
        using var deadline = new Deadline(run, spent: log.Seconds);
        workers.Obey(run.Cancel);
        RunStatus? status = CheckStoppingRules(hasProgressed: true);
        run.Report(new Progress("iteration", log.Iterations.Count, null, null, 0));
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
            $"Sweep {log.Iterations.Count + 1} was broken off at the time limit. The results follow from the cuts up to then.");
        return RunStatus.TimeLimit;
    }

    private RunStatus? Iterate()
    {
        // What the dropped cuts hide adds up over the stages, and must stay well within the gap.
        bool isClosing = LatestGap <= wantedGap;
        benders.Negligible = log.Iterations.Count == 0 || isClosing ? 0 : 0.2 * wantedGap * Math.Abs(log.Bound) / tree.Stages.Length;
        bool hasProgressed = log.Iterations.Count == 0 || benders.Backward();
        if (!hasProgressed && benders.Negligible > 0)
        {
            benders.Negligible = 0;
            hasProgressed = benders.Backward();
        }
        var (bound, cost) = benders.Forward();
        log.Add(bound, double.IsFinite(cost) ? cost : double.NaN);
        RunStatus? status = CheckStoppingRules(hasProgressed);
        checkpoint.Save(
            head =>
            {
                log.Save(head);
                tree.Save(head);
            },
            isLast: status is not null);
        run.Report(new Progress("iteration", log.Iterations.Count, status is null ? null : log.Iterations.Count, log.Bound, log.Solves.All)
        {
            Gap = double.IsFinite(cost) ? LatestGap : null,
        });
        return status;
    }

    private RunStatus? CheckStoppingRules(bool hasProgressed)
    {
        if (!(LatestGap <= wantedGap))
            return log.Limit ?? (hasProgressed ? null : RunStatus.BoundStalled);

        // Late sweeps solve few nodes again, so as many more take less than those so far.
        int sweepsToGap = 1 + log.Iterations.FindIndex(sweep => Gap(sweep.Bound, sweep.Cost) <= wantedGap);
        bool isAffordable = log.Iterations.Count < 2 * sweepsToGap || log.Solves.All < SlightSolves;

        // Under pure CVaR the gap says nothing of the branches outside the tail.
        bool isClosed = LatestGap <= ClosedGap && !Array.Exists(run.Data.Stages, stage => stage.Risk?.Weight == 1);
        bool isWorthClosing = wantedGap <= FineGap && !isClosed && isAffordable;
        return isWorthClosing && hasProgressed && log.Limit is null ? null : RunStatus.Optimal;
    }

    /// <summary>The decisions and prices of every node.</summary>
    private StageAnswer[] Conclude()
    {
        // There are no results without this sweep, which takes no longer than one of those that ended in time.
        workers.Obey(run.Cancel);
        var decisions = new TreeDecisions(run, tree, benders, workers);
        decisions.Read();
        if (!double.IsFinite(decisions.Cost))
            throw NotYetFeasible();

        using (var deadline = new Deadline(run))
        {
            workers.Obey(run.Cancel);
            bool mayLearn = run.Summary.Status == RunStatus.Optimal;
            deadline.Try(() => decisions.BreakTies(log.Solves.All, mayLearn), TreeTieBreak.OutOfTime);
            Price(decisions.Answers, deadline);
        }
        run.Summary.Objective = decisions.Cost;
        run.Summary.Bound = Math.Min(log.Bound, decisions.Cost);
        run.Summary.Gap = Gap(log.Bound, decisions.Cost);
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
                + $"which at a kink are no marginal costs of the case. {MoreTime}");
        }
        else if (prices.Unmatched > 0)
        {
            run.Summary.Notes.Add(
                $"In {prices.Unmatched:N0} of {tree.Places.Length:N0} nodes, the water values do not quite agree with those of the nodes "
                + "that follow, so prices are estimates. A smaller 'gap' makes them exact.");
        }
    }

    private void WritePolicy(bool isComplete) => PolicyWriter.Write(
        run,
        Array.ConvertAll(tree.Problems, stage => Array.ConvertAll<Subproblem, FutureCost>(stage, problem => problem.Future)),
        Array.ConvertAll(tree.Stages, stage => stage[0].State.Select((_, k) => stage.Sum(node => node.Place.Probability * node.State[k])).ToArray()),
        isComplete,
        isProven: true);

    private void WriteResults(StageAnswer[] answers)
    {
        workers.Obey(run.Cancel);
        var results = new ResultSet(run, isSingle: tree.Places.Length == tree.Stages.Length);
        var records = new StageRecord[answers.Length];
        workers.Run(records.Length, (_, n) =>
        {
            records[n] = results.Record(tree.Places[n].Stage, answers[n]);
            answers[n] = default;
        });
        run.SolvedAt = Stopwatch.GetTimestamp();
        results.AddTree(tree.Places, n => records[n], workers);
        results.Finish();
    }
}
