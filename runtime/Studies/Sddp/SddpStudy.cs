using System.Diagnostics;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Trains a policy, saves it, then simulates it.</summary>
internal sealed class SddpStudy(StudyRun run, Workers workers, Checkpoint checkpoint, Policy policy)
{
    /// <summary>The fewest simulations with which the gap is tested.</summary>
    private const int GapSamples = 500;

    /// <summary>A gap may never be reached, so a study with no iteration or time limit also stops once its bound is flat.</summary>
    private const double FallbackStallTolerance = 1e-9;

    private const int FallbackStallIterations = 1000;

    private readonly StudySettings study = run.Data.Study;
    private readonly TrainingLog log = new(run, workers);

    /// <summary>The number of LPs after which the gap is next tested, and what the last test found.</summary>
    private (long Due, double Gap) gapTest = (0, double.PositiveInfinity);

    public static void Run(StudyRun run)
    {
        using var workers = new Workers(run.Options.Threads, run.Options.KeepsEveryCut, run.Cancel);
        using var checkpoint = new Checkpoint(run);
        Policy policy;
        using (var deadline = new Deadline(run))
            policy = deadline.Require(() => new Policy(run, workers), "training began", "Allow it more time.");
        new SddpStudy(run, workers, checkpoint, policy).Run();
    }

    private void Run()
    {
        CompareModels();
        var trainer = new Trainer(run, policy, workers) { Journal = checkpoint.Journal };
        var simulator = new Simulator(run, policy, workers);
        checkpoint.Restore((journal, head) =>
        {
            log.Restore(head);
            gapTest = (head.ReadInt64(), head.ReadDouble());
            trainer.Restore(journal, head);
        });

        double? loadedBound = null;
        try
        {
            run.Summary.Status = Train(trainer, simulator);
            loadedBound = log.Iterations.Count == 0 && policy.IsProven ? trainer.Bound() : null;
            run.SolvedAt = study.Simulations == 0 ? Stopwatch.GetTimestamp() : null;
            policy.Write(isComplete: true);
            if (study.Simulations != 0)
                run.Summary.Simulation = simulator.Run();
            log.Exchange();
            if (run.Ranks is { } ranks)
                run.Summary.Sections["cluster"] = [("ranks", ranks.Count), ("meetings", ranks.Exchanges), ("megabytes", ranks.Bytes / 1e6), ("waiting_seconds", ranks.Seconds)];

            // Under CVaR the study minimises something else than the mean, which a simulation does not estimate.
            run.Summary.Objective = run.IsRiskAverse ? null : run.Summary.Simulation?.Mean;
        }
        finally
        {
            log.Finish("forward_cost", policy.IsProven);
            run.Summary.Bound ??= loadedBound;
            run.Summary.Gap = study.Gap is null ? null : gapTest.Gap;
            run.Summary.Cuts = Subproblems.CountCuts(policy.Nodes.Select(stage => stage.Select(node => node.Problem)));
        }
        if (run.Summary is { Bound: { } bound, Simulation: { } cost })
            BoundCheck.Comment(run, bound, cost);
        if (study.Gap is not null && log.Iterations.Count > 0 && double.IsInfinity(gapTest.Gap))
        {
            run.Summary.Notes.Add(
                "The gap is not known: its latest test did not end, ran into a hard limit, or came out below the bound, "
                + "as a sample does that misses rare, costly outcomes. More 'simulations' make that less likely.");
        }
    }

    private void CompareModels()
    {
        if (run.Ranks is not { } ranks)
            return;
        string own = $"{run.Fingerprint.Training} {study} {run.Options.Resume} {typeof(SddpStudy).Module.ModuleVersionId}";
        if (Array.FindIndex(ranks.Exchange(to => to.Write(own)), from => from.ReadString() != own) is >= 0 and int other)
            throw new StudyException(RunStatus.PolicyMismatch, $"Rank {other} has another model than rank {ranks.Index}. Give every rank the same case, tables, options and release of hydro.");
        if (ranks.Count > study.ForwardPaths)
            run.Summary.Notes.Add($"Ranks share out the forward paths, so {ranks.Count - study.ForwardPaths} of the {ranks.Count} had nothing to train. Raise 'forward_paths'.");
    }

    private RunStatus Train(Trainer trainer, Simulator simulator)
    {
        if (study.Gap is not null && !policy.IsProven)
            throw new StudyException(RunStatus.PolicyMismatch, "The loaded policy proves no bound for this case, so there is no gap to stop on. Stop by 'stall', 'iterations' or 'time_limit'.");
        try
        {
            return TrainInTime(trainer, simulator);
        }
        catch (Exception e) when (log.IsWorthKeepingAfter(e))
        {
            policy.Write(isComplete: false);
            throw;
        }
        finally
        {
            workers.InStepWithRanks = null;
            workers.Obey(run.Cancel);
        }
    }

    private RunStatus TrainInTime(Trainer trainer, Simulator simulator)
    {
        using var deadline = new Deadline(run, spent: log.Seconds);
        workers.Obey(run.Cancel);
        workers.InStepWithRanks = run.Ranks is null ? null : deadline.Together;
        RunStatus? status = CheckStoppingRules();
        if (status is null)
            run.Report(new Progress("training", log.Iterations.Count, study.Iterations, null, 0));
        bool isInTime = deadline.Try(() =>
        {
            while (status is null)
                status = Iterate(trainer, simulator);
        });
        if (isInTime)
            return status!.Value;
        if (log.Iterations.Count == 0)
            throw deadline.Exceeded("the first iteration ended", "Allow it more time, or use fewer 'forward_paths'.");
        run.Summary.Notes.Add("Training was broken off at the time limit, within an iteration. The policy has the cuts up to then.");
        return RunStatus.TimeLimit;
    }

    private RunStatus? Iterate(Trainer trainer, Simulator simulator)
    {
        var (bound, cost) = trainer.Iterate(log.Iterations.Count);
        log.Add(bound, cost);
        log.Exchange();
        TestGap(simulator);
        RunStatus? status = CheckStoppingRules();
        if (status is not null || (run.Ranks?.FromRoot(to => to.Write(checkpoint.IsDue)).ReadBoolean() ?? checkpoint.IsDue))
        {
            policy.GatherStarts();
            checkpoint.Save(head => Save(head, trainer), isLast: true);
        }
        int done = log.Iterations.Count;
        int? total = status is null ? study.Iterations : done;
        run.Report(new Progress("training", done, total, policy.IsProven ? log.Bound : null, log.Solves.All)
        {
            Gap = double.IsFinite(gapTest.Gap) ? gapTest.Gap : null,
        });
        return status;
    }

    private void Save(BinaryWriter head, Trainer trainer)
    {
        log.Save(head);
        head.Write(gapTest.Due);
        head.Write(gapTest.Gap);
        trainer.Save(head);
    }

    private RunStatus? CheckStoppingRules()
    {
        if (gapTest.Gap <= study.Gap)
            return RunStatus.GapReached;
        if (log.Limit is { } limit)
            return limit;
        if (HasStalled(study.Stall, study.StallIterations))
            return RunStatus.BoundStalled;

        bool mayNeverStop = study is { Gap: not null, Iterations: null, TimeLimitSeconds: null };
        return mayNeverStop && HasStalled(FallbackStallTolerance, FallbackStallIterations) ? RunStatus.BoundStalled : null;
    }

    /// <summary>A window in which a forward path ran into an infeasible stage does not count: the policy was still learning its limits.</summary>
    private bool HasStalled(double? share, int window) =>
        log.Iterations.Count > window
        && log.Bound - log.Iterations[^(window + 1)].Bound <= share * Math.Abs(log.Bound)
        && (log.Iterations.Count > 20 * window || !log.Iterations.TakeLast(window).Any(iteration => double.IsNaN(iteration.Cost)));

    /// <summary>
    /// The gap is from the bound to the top of the cost's confidence interval, so a noisy estimate delays the stop rather than
    /// bringing it on. Tests are spaced to take a fifth of the LPs.
    /// </summary>
    private void TestGap(Simulator simulator)
    {
        if (study.Gap is null || log.Solves.All < gapTest.Due)
            return;
        long before = log.Solves.All;
        SimulationEstimate cost = simulator.Estimate(Array.TrueForAll(run.Data.Stages, stage => stage.Draws.Length == 1) ? 2 : Math.Max(GapSamples, study.Simulations ?? 0), log.Iterations.Count);
        log.Exchange();
        gapTest = (log.Solves.All + 4 * (log.Solves.All - before), BoundCheck.Gap(log.Bound, cost));
    }
}
