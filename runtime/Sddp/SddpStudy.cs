using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Sddp;

/// <summary>Trains a policy, then simulates it.</summary>
internal static class SddpStudy
{
    /// <summary>Without a number of iterations, training ends when the bound has risen by less than this share over a window.</summary>
    private const double StallShare = 1e-4;

    private const int StallWindow = 50;

    public static void Run(StudyRun run)
    {
        StudySettings study = run.Data.Study;
        StageProblem[] stages = StageBuilder.BuildAll(run.Model, run.Data, study.Simulations != 0, run.Cancel);
        using var workers = new Workers(run.Options.Threads, run.Cancel);
        var policy = new Policy(run, stages, workers);
        try
        {
            Train(run, policy, workers);
            if (study.Simulations != 0)
            {
                run.Summary.Simulation = new Simulator(run, policy, workers).Run(study.Simulations ?? 1);
                run.Summary.Objective = run.Summary.Simulation.Value.Mean;
            }
        }
        finally
        {
            run.Summary.Solves = workers.Counts;
            run.Summary.Cuts = (policy.Futures.Sum(f => f.Count), policy.Futures.Sum(f => f.SelectedCount), policy.Futures.Sum(f => f.FeasibilityCount));
        }
    }

    private static void Train(StudyRun run, Policy policy, Workers workers)
    {
        int? limit = run.Data.Study.Iterations;
        var trainer = new Trainer(run, policy, workers);
        List<double> bounds = [];
        TextWriter log = run.Folder?.Create(OutputFolder.ConvergenceFile) ?? TextWriter.Null;
        log.Write("iteration,bound [$],forward_cost [$]\n");
        while (limit is null ? !HasStalled(bounds) : bounds.Count < limit)
        {
            // Every iteration's figure is a valid bound, and deselecting a cut can lower it, so the best one is kept.
            bounds.Add(Math.Max(trainer.Iterate(bounds.Count), run.Summary.Bound ?? double.NegativeInfinity));
            (run.Summary.Iterations, run.Summary.Bound) = (bounds.Count, bounds[^1]);
            log.Write(bounds.Count);
            Csv.WriteCell(log, bounds[^1]);
            Csv.WriteCell(log, trainer.ForwardCost);
            log.Write('\n');
            run.Options.OnProgress?.Invoke(new Progress("training", bounds.Count, limit, bounds[^1], workers.Counts.All));
        }
        run.Summary.Status = limit is null ? RunStatus.BoundStalled : RunStatus.IterationLimit;
    }

    private static bool HasStalled(List<double> bounds) =>
        bounds.Count > StallWindow && bounds[^1] - bounds[^(StallWindow + 1)] <= StallShare * Math.Abs(bounds[^1]);
}
