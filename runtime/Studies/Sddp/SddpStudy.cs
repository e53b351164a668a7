using System.Diagnostics;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Stochastic dual dynamic programming (Pereira and Pinto, 1991). Trains a policy, saves it, then simulates it.</summary>
internal sealed class SddpStudy(StudyRun run, Workers workers, Checkpoint checkpoint, Policy policy, Trainer trainer)
{
    private const string Phase = "training";

    private readonly StudySettings study = run.Data.Study;
    private readonly TrainingLog log = new(run, workers);
    private readonly StoppingRules stoppingRules = new(run.Data.Study);
    private readonly GapTest gapTest = new();
    private readonly PathRunner paths = new(run, policy, workers);

    public static void Run(StudyRun run)
    {
        using var workers = new Workers(run.Options.Threads, run.Options.KeepsEveryCut, run.Cancel);
        using var checkpoint = new Checkpoint(run);
        Policy policy;
        using (var deadline = new Deadline(run))
            policy = deadline.Require(() => new Policy(run, workers), "training began", "Allow it more time.");
        using var trainer = new Trainer(run, policy, workers, checkpoint.Journal);
        new SddpStudy(run, workers, checkpoint, policy, trainer).Run();
    }

    private void Run()
    {
        if (run.Ranks is { } ranks)
            CheckRanks(ranks);
        checkpoint.Restore(Restore);

        double? loadedBound = null;
        try
        {
            run.Summary.Status = Train();
            if (log.Iterations.Count == 0)
                loadedBound = trainer.Adopt();
            SaveAndSimulate();
        }
        finally
        {
            log.Finish("forward_cost", policy.IsProven);
            run.Summary.Bound ??= loadedBound;
            run.Summary.Gap = study.Gap is null ? null : gapTest.Gap;
            run.Summary.Cuts = Subproblems.CountCuts(policy.AllNodes.Select(node => node.Problem));
        }
        CommentOnConvergence();
    }

    private void CheckRanks(Ranks ranks)
    {
        string own = $"{run.Fingerprint.Training} {study} {run.Options.Resume} {typeof(SddpStudy).Module.ModuleVersionId}";
        BinaryReader[] messages = ranks.Exchange(to => to.Write(own));
        int other = Array.FindIndex(messages, from => from.ReadString() != own);
        if (other >= 0)
        {
            throw new StudyException(
                RunStatus.PolicyMismatch,
                $"Rank {other} has another model than rank {ranks.Index}. "
                    + "Give every rank the same case, tables, options and release of hydro."
            );
        }

        int idle = ranks.Count - study.ForwardPaths;
        if (idle > 0)
        {
            run.Summary.Notes.Add(
                $"Ranks share out the forward paths, so {idle} of the {ranks.Count} had nothing to train. Raise 'forward_paths'."
            );
        }
    }

    private RunStatus Train()
    {
        if (study.Gap is not null && !policy.IsProven)
        {
            throw new StudyException(
                RunStatus.PolicyMismatch,
                "The loaded policy proves no bound for this case, so there is no gap to stop on. "
                    + "Stop by 'stall', 'iterations' or 'time_limit'."
            );
        }
        try
        {
            return TrainWithinTimeLimit();
        }
        catch (Exception e) when (log.IsWorthKeepingAfter(e))
        {
            policy.Write(isComplete: false);
            throw;
        }
        finally
        {
            workers.InStepWithRanks = null;
            workers.UseCancellation(run.Cancel);
        }
    }

    private RunStatus TrainWithinTimeLimit()
    {
        using var deadline = new Deadline(run, spent: log.Seconds);
        workers.UseCancellation(run.Cancel);
        workers.InStepWithRanks = run.Ranks is null ? null : deadline.Together;

        // A resumed run may have met a rule already.
        RunStatus? status = CheckStoppingRules();
        if (status is null)
            run.Report(new Progress(Phase, log.Iterations.Count, study.Iterations, null, 0));
        bool isInTime = deadline.Try(() =>
        {
            while (status is null)
                status = Iterate();
        });
        if (isInTime)
            return status!.Value;
        if (log.Iterations.Count == 0)
            throw deadline.Exceeded("the first iteration ended", "Allow it more time, or use fewer 'forward_paths'.");
        run.Summary.Notes.Add("Training was broken off at the time limit, within an iteration. The policy has the cuts up to then.");
        return RunStatus.TimeLimit;
    }

    /// <summary>Runs one iteration. Returns why training ends; null if it goes on.</summary>
    private RunStatus? Iterate()
    {
        log.Add(trainer.Iterate(log.Iterations.Count));
        log.Exchange();
        if (study.Gap is not null && gapTest.IsDue(log.Solves.All))
            TestGap();

        RunStatus? status = CheckStoppingRules();
        bool isLast = status is not null;
        if (isLast || IsCheckpointDueAtRoot())
        {
            policy.GatherStarts();
            checkpoint.Save(Save);
        }
        ReportProgress(isLast);
        return status;
    }

    private RunStatus? CheckStoppingRules() => stoppingRules.Check(log.Iterations, log.Seconds, gapTest.Gap);

    private void TestGap()
    {
        long solvesBefore = log.Solves.All;
        SimulationEstimate cost = paths.EstimateCost(GapTest.SampleSize(study, run.IsDeterministic), round: log.Iterations.Count);
        log.Exchange();
        gapTest.Record(log.Bound, cost, solvesBefore, log.Solves.All);
    }

    /// <summary>All ranks take part in a checkpoint, so all ask the root's clock.</summary>
    private bool IsCheckpointDueAtRoot() =>
        run.Ranks is { } ranks ? ranks.FromRoot(to => to.Write(checkpoint.IsDue)).ReadBoolean() : checkpoint.IsDue;

    private void ReportProgress(bool isLast)
    {
        int done = log.Iterations.Count;
        int? total = isLast ? done : study.Iterations;
        double? bound = policy.IsProven ? log.Bound : null;
        double? gap = double.IsFinite(gapTest.Gap) ? gapTest.Gap : null;
        run.Report(new Progress(Phase, done, total, bound, log.Solves.All) { Gap = gap });
    }

    private void Save(BinaryWriter head)
    {
        log.Save(head);
        gapTest.Save(head);
        trainer.Save(head);
    }

    private void Restore(BinaryReader journal, BinaryReader head)
    {
        log.Restore(head);
        gapTest.Restore(head);
        trainer.Restore(journal, head);
    }

    private void SaveAndSimulate()
    {
        bool simulates = study.Simulations != 0;
        run.SolvedAt = simulates ? null : Stopwatch.GetTimestamp();
        policy.Write(isComplete: true);
        if (simulates)
            run.Summary.Simulation = new Simulator(run, policy, workers, paths).Run();

        log.Exchange();
        if (run.Ranks is { } ranks)
        {
            run.Summary.Sections["cluster"] =
            [
                ("ranks", ranks.Count),
                ("meetings", ranks.Exchanges),
                ("megabytes", ranks.Bytes / 1e6),
                ("waiting_seconds", ranks.Seconds),
            ];
        }

        // Under CVaR the study minimises something else than the mean, which a simulation does not estimate.
        run.Summary.Objective = run.IsRiskAverse ? null : run.Summary.Simulation?.Mean;
    }

    private void CommentOnConvergence()
    {
        if (run.Summary is { Bound: { } bound, Simulation: { } cost })
            BoundCheck.Comment(run, bound, cost);
        if (study.Gap is not null && log.Iterations.Count > 0 && double.IsInfinity(gapTest.Gap))
        {
            run.Summary.Notes.Add(
                "The gap is not known: its latest test did not end, ran into a hard limit, or came out below the bound, "
                    + "as a sample does that misses rare, costly outcomes. More 'simulations' make that less likely."
            );
        }
    }
}
