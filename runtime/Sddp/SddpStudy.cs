using System.Diagnostics;
using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Policies;

namespace HydroDsl.Runtime.Sddp;

/// <summary>Trains a policy, saves it, then simulates it.</summary>
internal sealed class SddpStudy(StudyRun run, Workers workers, Checkpoint checkpoint)
{
    /// <summary>The fewest simulations with which the gap is tested.</summary>
    private const int GapSamples = 500;

    private readonly StudySettings study = run.Data.Study;
    private readonly Policy policy = new(run, workers);
    private readonly TrainingLog log = new(run, workers);

    /// <summary>The number of LPs after which the gap is next tested, and what the last test found.</summary>
    private (long Due, double Gap) gapTest = (0, double.PositiveInfinity);

    public static void Run(StudyRun run)
    {
        using var workers = new Workers(run.Options.Threads, run.Options.KeepsEveryCut, run.Cancel);
        using var checkpoint = new Checkpoint(run);
        new SddpStudy(run, workers, checkpoint).Run();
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
            log.Meet();
            if (run.Ranks is { } ranks)
                run.Summary.Sections["cluster"] = [("ranks", ranks.Count), ("meetings", ranks.Meetings), ("megabytes", ranks.Bytes / 1e6), ("waiting_seconds", ranks.Seconds)];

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
    }

    private void CompareModels()
    {
        if (run.Ranks is not { } ranks)
            return;
        string own = $"{run.Fingerprint.Training} {study} {run.Options.Resume} {typeof(Runner).Module.ModuleVersionId}";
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
            RunStatus? status = Verdict();
            while (status is null)
            {
                var (bound, cost) = trainer.Iterate(log.Iterations.Count);
                log.Add(bound, cost);
                log.Meet();
                TestGap(simulator);
                status = Verdict();
                if (status is not null || (run.Ranks?.FromRoot(to => to.Write(checkpoint.IsDue)).ReadBoolean() ?? checkpoint.IsDue))
                {
                    policy.GatherStarts();
                    checkpoint.Save(head => Save(head, trainer), isLast: true);
                }
                run.Report(new Progress("training", log.Iterations.Count, status is null ? study.Iterations : log.Iterations.Count, policy.IsProven ? log.Bound : null, log.Solves.All)
                {
                    Gap = double.IsFinite(gapTest.Gap) ? gapTest.Gap : null,
                });
            }
            return status.Value;
        }
        catch (Exception e) when (e is OperationCanceledException or StudyException { Status: RunStatus.SolverFailed } && log.Iterations.Count > 0)
        {
            policy.Write(isComplete: false);
            throw;
        }
    }

    private void Save(BinaryWriter head, Trainer trainer)
    {
        log.Save(head);
        head.Write(gapTest.Due);
        head.Write(gapTest.Gap);
        trainer.Save(head);
    }

    private RunStatus? Verdict() => gapTest.Gap <= study.Gap ? RunStatus.GapReached : log.Limit ?? (HasStalled(study.Stall, study.StallIterations) ? RunStatus.BoundStalled
        : study is { Gap: not null, Iterations: null, TimeLimitSeconds: null } && HasStalled(1e-9, 1000) ? RunStatus.BoundStalled
        : null);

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
        log.Meet();
        double top = cost.Mean + cost.HalfWidth!.Value;
        gapTest = (log.Solves.All + 4 * (log.Solves.All - before), double.IsFinite(top) ? Math.Max(0, top - log.Bound) / Math.Max(1, Math.Abs(top)) : double.PositiveInfinity);
    }
}
