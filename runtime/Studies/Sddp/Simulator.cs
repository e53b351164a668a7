using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Simulates a trained policy for the results, a batch of scenarios at a time.</summary>
internal sealed class Simulator(StudyRun run, Policy policy, Workers workers, PathRunner paths)
{
    private const string Phase = "simulating";

    /// <summary>When time is short, comparing tie rules gets at most one in this many of the paths that there is time for.</summary>
    private const int PathsPerComparedPath = 3;

    private readonly SimulationScenarios scenarios = new(run, paths.Path);

    /// <summary>
    /// The estimate is exact if every scenario was simulated. It is null if there was time for none, and off the root rank.
    /// </summary>
    public SimulationEstimate? Run()
    {
        int wanted = scenarios.Wanted;
        run.Report(new Progress(Phase, 0, wanted, null, 0));

        int comparisons = TieRuleChoice.Comparisons(run, paths.Path, wanted);
        long needed = wanted + (long)TieRuleChoice.PathsPerComparison * comparisons;
        long affordable = Prepare(needed);
        if (affordable < needed)
            comparisons = (int)Math.Min(comparisons, affordable / (PathsPerComparedPath * TieRuleChoice.PathsPerComparison));

        int count = (int)Math.Min(wanted, affordable - TieRuleChoice.PathsPerComparison * comparisons);
        if (count < wanted)
            CutShort(count, wanted);
        if (count == 0)
            return null;

        TieRule rule = TieRuleChoice.Choose(run, paths, scenarios, comparisons);
        bool isExact = run.Data.Study.Simulations is null && count == wanted;
        return Simulate(count, rule, isExact);
    }

    /// <summary>Gives every rank its bases. Returns for how many paths there is time, which is at most those needed.</summary>
    private long Prepare(long needed)
    {
        long affordable = run.IsRoot ? PrepareAtRoot(needed) : 0;
        workers.UseCancellation(run.Cancel);
        policy.BroadcastStarts();
        return run.Ranks is { } ranks ? ranks.FromRoot(to => to.Write(affordable)).ReadInt64() : affordable;
    }

    private long PrepareAtRoot(long needed)
    {
        using var deadline = new Deadline(run);
        workers.UseCancellation(run.Cancel);
        long affordable = 0;
        deadline.Try(() =>
        {
            // A loaded policy comes without bases, and training without flow costs leaves none for these LPs.
            if (run.Data.Study.Iterations == 0 || policy.DropsFlowCosts)
                workers.Run(1, (solver, _) => scenarios.Follow(solver, 0, TieRule.None, keepBases: true));
            affordable = Affordable(needed, deadline);
        });
        return affordable;
    }

    private long Affordable(long needed, Deadline deadline)
    {
        if (deadline.SecondsLeft is null)
            return needed;
        paths.CreateStarts();
        return new SimulationBudget(run, workers, scenarios, deadline).Affordable(needed);
    }

    private void CutShort(int count, int wanted)
    {
        string allowed = count switch
        {
            0 => $"none of the {wanted:N0} simulations, so there are no results but the policy",
            _ when scenarios.IsEnumerated => $"a sample of {count:N0} in the place of all {wanted:N0} scenarios",
            _ => $"only {count:N0} of the {wanted:N0} simulations",
        };
        run.Summary.Warnings.Add(
            $"The time limit allowed {allowed}. To have them all, raise 'time_limit', or simulate the stored policy without one."
        );
        scenarios.SwitchToSampling();
    }

    private SimulationEstimate? Simulate(int count, TieRule rule, bool isExact)
    {
        var results = new ResultSet(run, isSingle: count == 1);
        int batchSize = SharedBatchSize();
        var costs = new SampleMean();
        for (int first = 0; first < count; first += batchSize)
        {
            var batch = new Scenario[Math.Min(batchSize, count - first)];
            paths.RunOwnShare(batch.Length, (solver, k) => batch[k] = scenarios.Record(solver, first + k, count, rule, results));
            run.Ranks?.Share(batch.Length, (to, k) => batch[k].Write(to), (from, k) => batch[k] = Scenario.Read(from), toRoot: true);
            if (run.IsRoot)
                Array.ForEach(results.Add(batch, workers), costs.Add);
            run.Report(new Progress(Phase, first + batch.Length, count, null, 0));
        }
        if (!run.IsRoot)
            return null;

        results.Finish();
        return isExact ? new SimulationEstimate(count, run.Summary.ExpectedCost!.Value, 0, 0) : costs.Estimate(run.IsDeterministic);
    }

    /// <summary>Every rank must take the same batches, whatever its threads, so the root's size counts.</summary>
    private int SharedBatchSize()
    {
        if (run.Ranks is not { } ranks)
            return scenarios.BatchSize;
        int rootSize = ranks.FromRoot(to => to.Write(scenarios.BatchSize)).ReadInt32();
        return ranks.Count * rootSize;
    }
}
