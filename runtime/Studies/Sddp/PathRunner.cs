using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Follows a policy through many scenarios at once, which it shares out among the threads and the ranks.</summary>
internal sealed class PathRunner(StudyRun run, Policy policy, Workers workers)
{
    public PolicyPath Path { get; } = new(run, policy);

    /// <summary>Does this rank's share of the items 0 to count - 1.</summary>
    public void RunOwnShare(int count, Action<StageSolver, int> work)
    {
        CreateStarts();
        int[] own = [.. Enumerable.Range(0, count).Where(run.Owns)];
        workers.Run(own.Length, (solver, k) => work(solver, own[k]));
    }

    /// <summary>Works out a number for each of the items 0 to count - 1. Every rank gets them all.</summary>
    public double[] Evaluate(int count, Func<StageSolver, int, double> valueOf)
    {
        var values = new double[count];
        RunOwnShare(count, (solver, k) => values[k] = valueOf(solver, k));
        run.Ranks?.Share(count, (to, k) => to.Write(values[k]), (from, k) => values[k] = from.ReadDouble());
        return values;
    }

    /// <summary>Estimates the policy's cost on a sample of the study's own scenarios. It is not finite if one is infeasible.</summary>
    /// <param name="round">Each round has a sample of its own.</param>
    public SimulationEstimate EstimateCost(int count, int round)
    {
        double CostOf(StageSolver solver, int k)
        {
            var sampler = new Sampler(run.Data.Study.Seed, Sampler.Purpose.GapTest, (long)round * count + k);
            return Path.Follow(solver, Path.Sample(sampler, onTrials: false), onTrials: false, TieRule.None).Cost;
        }

        policy.BroadcastStarts();
        var mean = new SampleMean();
        foreach (double cost in Evaluate(count, CostOf))
            mean.Add(cost);
        return mean.Estimate(isDeterministic: false);
    }

    /// <summary>The threads share each node's first warm start, so it cannot be left to be made on first use.</summary>
    public void CreateStarts()
    {
        foreach (PolicyNode node in policy.AllNodes)
            node.Start(0);
    }
}
