using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Sddp;

/// <summary>Follows a trained policy through sampled scenarios, a few at a time so that memory does not grow with their number.</summary>
internal sealed class Simulator(StudyRun run, Policy policy, Workers workers)
{
    private const int MostCellsInMemory = 2_000_000;

    private readonly ResultSet results = new(run.Data, policy.Stages, run.Folder);

    public SimulationEstimate Run(int count)
    {
        // Created now, because the threads below share them.
        foreach (PolicyNode node in policy.Nodes.SelectMany(stage => stage))
            node.Start(0);

        long cells = policy.Stages.Select((stage, t) => 8 + (long)stage.Reports.Length * run.Data.Stages[t].StepHours.Length).Sum();
        var batch = new StageRecord[Math.Max(run.Options.Threads, Math.Min(64, MostCellsInMemory / cells))][];
        var costs = new SampleMean();
        for (int first = 0; first < count; first += batch.Length)
        {
            int size = Math.Min(batch.Length, count - first);
            workers.Run(size, (solver, k) => batch[k] = Simulate(solver, first + k));
            foreach (StageRecord[] scenario in batch.AsSpan(0, size))
                costs.Add(results.Add(scenario, 1.0 / count));
            run.Options.OnProgress?.Invoke(new Progress("simulating", first + size, count, run.Summary.Bound, workers.Counts.All));
        }
        results.Finish(run.Summary);
        return costs.Estimate(isCertain: Array.TrueForAll(run.Data.Stages, stage => stage.Draws.Length == 1));
    }

    private StageRecord[] Simulate(StageSolver solver, int scenario)
    {
        var sampler = new Sampler(run.Data.Study.Seed, Sampler.Purpose.Simulation, scenario);
        var records = new StageRecord[policy.Stages.Length];
        double[] state = policy.Stages[0].InitialState;
        for (int t = 0, node = 0; t < records.Length; t++)
        {
            Branch branch = sampler.Draw(run.Data.Stages[t].Branches[node]);
            PolicyNode at = policy.Nodes[t][node = branch.Node];
            StageLp lp = at.Problem.Lp;
            solver.Load(at.Problem, at.Start(0), branch.Draw);
            if (solver.Solve(state, branch.Draw) is var status and not LpStatus.Optimal)
            {
                throw status != LpStatus.Infeasible ? StageFailure.NotSolved(run, policy.Stages[t], branch.Draw, state, status) : new StudyException(
                    RunStatus.PolicyInfeasible,
                    $"In simulation {scenario + 1}, the policy enters stage {t + 1} with a state from which a hard limit cannot be met. "
                    + "Train it with more iterations or forward paths, or make the limit soft with 'penalty'.");
            }
            var answer = new StageAnswer(branch.Draw, state, new double[lp.Columns], new double[lp.Rows]);
            solver.ReadSolution(answer.Values, answer.Duals);
            solver.ReadState(state = new double[lp.StateColumns.Length]);
            records[t] = results.Record(t, answer);
        }
        return records;
    }
}
