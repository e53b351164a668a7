using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Dispatch;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Sddp;

/// <summary>Follows a policy through scenarios, a few at a time so that memory does not grow with their number.</summary>
internal sealed class Simulator(StudyRun run, Policy policy, Workers workers)
{
    private const int MostCellsInMemory = 1_000_000, MostScenarios = 10_000_000;

    /// <summary>A cyclic scenario is followed until its weight is below this, or for this many stages. The cuts stand for the rest.</summary>
    private const double LeastWeight = 1e-3;

    private const int MostStages = 2000;

    private readonly CaseData data = run.Data;
    private readonly NearestNode? nearest = run.Data.Stages[0].Trials is null ? null : new NearestNode(run);

    /// <summary>Simulates for the results. The estimate is exact if every scenario was simulated.</summary>
    public SimulationEstimate Run()
    {
        bool onTrials = nearest is not null;
        if (data.Study.Simulations is null && !(ScenarioTree.Widths(data, onTrials).Sum() <= MostScenarios))
            throw new StudyException(RunStatus.TooLarge, "There are too many scenarios to simulate each. Set 'simulations' to sample them.");
        TreeNode[] tree = data.Study.Simulations is null && data.Wrap is null ? ScenarioTree.Full(data, onTrials) : [];
        int[] leaves = [.. ScenarioTree.Leaves(tree)];
        int count = data.Study.Simulations ?? Math.Max(1, leaves.Length);
        var results = new ResultSet(run, isSingle: count == 1);

        Scenario Simulate(StageSolver solver, int k, bool keepBases)
        {
            IEnumerable<Branch> Ways() => leaves.Length > 0
                ? ScenarioTree.HistoryOf(tree, leaves[k]).Select(n => new Branch(tree[n].Draw, 1, tree[n].Node))
                : Sample(new Sampler(data.Study.Seed, Sampler.Purpose.Simulation, k), onTrials);
            List<StageRecord> records = [];
            Follow(solver, Ways(), onTrials, keepBases, (t, draw, incoming) =>
            {
                var answer = new StageAnswer(draw, incoming, new double[run.Stages[t].Lp.Columns], new double[run.Stages[t].Lp.Rows]) { Cost = solver.Objective - solver.Future.Weight * solver.FutureValue };
                solver.ReadSolution(answer.Values, answer.Duals);
                records.Add(results.Record(t, answer, withCells: records.Count < results.Positions));
            });
            if (records.Count < Length)
                throw (onTrials ? null : StageFailure.TryHistory(run, Ways().Select(way => way.Draw))) ?? Stranded(k, records.Count);
            if (data.Wrap is not null)
                records[^1] = records[^1] with { Terminal = data.Stages[^1].Discount * solver.FutureValue };
            return new Scenario([.. records], leaves.Length > 0 ? tree[leaves[k]].Probability : 1.0 / count);
        }

        // A loaded policy comes without bases, and training without flow costs leaves none for these LPs.
        if ((data.Study.Iterations == 0 || policy.DropsFlowCosts) && run.Ranks?.IsRoot != false)
            workers.Run(1, (solver, _) => Simulate(solver, 0, keepBases: true));
        policy.SpreadStarts();

        long cells = 8L * Length + data.Study.Cycles * run.Stages.Select((stage, t) => (long)stage.Reports.Length * data.Stages[t].StepHours.Length).Sum();
        int size = (int)Math.Max(run.Options.Threads, Math.Min(64, MostCellsInMemory / cells));

        // Every rank must take the same batches, whatever its threads.
        size = run.Ranks is { } ranks ? ranks.Count * ranks.FromRoot(to => to.Write(size)).ReadInt32() : size;
        var costs = new SampleMean();
        for (int first = 0; first < count; first += size)
        {
            var batch = new Scenario[Math.Min(size, count - first)];
            Parallel(batch.Length, (solver, k) => batch[k] = Simulate(solver, first + k, keepBases: false));
            run.Ranks?.Share(batch.Length, (to, k) => batch[k].Write(to), (from, k) => batch[k] = Scenario.Read(from), toRoot: true);
            if (run.Ranks?.IsRoot != false)
                Array.ForEach(results.Add(batch, workers), costs.Add);
            run.Report(new Progress("simulating", first + batch.Length, count, null, 0));
        }
        if (run.Ranks is { IsRoot: false })
            return default;
        results.Finish();
        return data.Study.Simulations is null ? new SimulationEstimate(count, run.Summary.ExpectedCost!.Value, 0, 0) : costs.Estimate(isCertain: Array.TrueForAll(data.Stages, s => s.Draws.Length == 1));
    }

    /// <summary>Estimates the policy's cost on fresh samples of the study's own scenarios. The mean is infinite if one strands it.</summary>
    public SimulationEstimate Estimate(int count, int round)
    {
        var totals = new double[count];
        policy.SpreadStarts();
        Parallel(count, (solver, k) =>
        {
            double discount = 1;
            int stages = 0;
            Follow(solver, Sample(new Sampler(data.Study.Seed, Sampler.Purpose.GapTest, (long)round * count + k), onTrials: false), onTrials: false, keepBases: false, (t, _, _) =>
            {
                totals[k] += discount * (solver.Objective - (++stages < Length ? data.Stages[t].Discount * solver.FutureValue : 0));
                discount *= data.Stages[t].Discount;
            });
            totals[k] = stages < Length ? double.PositiveInfinity : totals[k];
        });
        run.Ranks?.Share(count, (to, k) => to.Write(totals[k]), (from, k) => totals[k] = from.ReadDouble());
        var costs = new SampleMean();
        Array.ForEach(totals, costs.Add);
        return costs.Estimate(isCertain: false);
    }

    /// <summary>The stages of a scenario: whole cycles, if the horizon is cyclic.</summary>
    private int Length { get; } = run.Stages.Length * (run.Data.Wrap is null ? 1 : (int)Math.Max(
        run.Data.Study.Cycles, Math.Min(MostStages / run.Stages.Length, Math.Ceiling(Math.Log(LeastWeight) / run.Data.Stages.Sum(stage => Math.Log(stage.Discount))))));

    private StudyException Stranded(int scenario, int position) => new(
        RunStatus.PolicyInfeasible,
        $"In simulation {scenario + 1}, the policy enters stage {position + 1} with a state from which a hard limit cannot be met. "
        + (nearest is null ? "Train it with more iterations or forward paths, or make" : "The scenario may be worse than any that it was trained on. Make") + " the limit soft with 'penalty'. The policy has been saved.");

    private void Parallel(int count, Action<StageSolver, int> work)
    {
        // Created now, because the threads share them.
        foreach (PolicyNode node in policy.Nodes.SelectMany(stage => stage))
            node.Start(0);
        int[] own = [.. Enumerable.Range(0, count).Where(k => run.Ranks?.Owns(k) != false)];
        workers.Run(own.Length, (solver, k) => work(solver, own[k]));
    }

    private IEnumerable<Branch> Sample(Sampler sampler, bool onTrials)
    {
        for (int position = 0, node = 0; position < Length; position++)
        {
            Branch way = sampler.Draw(ScenarioTree.Ways(data, position, onTrials)[node]);
            node = way.Node;
            yield return way;
        }
    }

    /// <summary>Solves a scenario's stages, and calls back after each with its number, draw and incoming state. Stops at one that is infeasible.</summary>
    private void Follow(StageSolver solver, IEnumerable<Branch> ways, bool onTrials, bool keepBases, Action<int, int, double[]> solved)
    {
        double[] state = run.Stages[0].InitialState;
        int node = 0, position = 0;
        foreach (Branch way in ways)
        {
            int t = position % run.Stages.Length;
            node = onTrials ? nearest!.Find(t, ScenarioTree.Ways(data, position, onTrials: false)[node], way.Draw) : way.Node;
            PolicyNode at = policy.Nodes[t][node];
            solver.Load(at.Problem, at.Start(0), way.Draw);
            LpStatus status = solver.Solve(state, way.Draw);
            if (status == LpStatus.Infeasible)
                return;
            if (status != LpStatus.Optimal)
                throw StageFailure.NotSolved(run, t, solver.Future, way.Draw, state, status);
            if (keepBases)
                solver.Save(at.Start(0));
            solved(t, way.Draw, state);
            solver.ReadState(state = new double[at.Problem.Lp.StateColumns.Length]);
            position++;
        }
    }
}
