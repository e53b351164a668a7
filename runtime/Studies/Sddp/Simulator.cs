using System.Diagnostics;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Follows a policy through scenarios, a few at a time so that memory does not grow with their number.</summary>
internal sealed class Simulator(StudyRun run, Policy policy, Workers workers)
{
    private const int MostCellsInMemory = 1_000_000, MostScenarios = 10_000_000;

    /// <summary>
    /// The scenarios on which ways to break ties are compared: as many as have this many columns, but no fewer than the second.
    /// </summary>
    private const int TrialColumns = 3_000_000, FewestTrials = 10;

    /// <summary>The share of the time left that a simulation plans to use, and the share that timing it may take.</summary>
    private const double PlannedShare = 0.8, TimingShare = 0.1;

    private readonly CaseData data = run.Data;
    private readonly PolicyPath path = new(run, policy);
    private readonly bool onTrials = run.Data.Stages[0].Trials is not null;

    /// <summary>The scenarios, if each is simulated once, and their leaves.</summary>
    private TreeNode[] tree = [];

    private int[] leaves = [];

    /// <summary>How many scenarios one process simulates at a time.</summary>
    private int BatchSize
    {
        get
        {
            long reported = run.Stages.Select((stage, t) => (long)stage.Reports.Length * data.Stages[t].StepHours.Length).Sum();
            return (int)Math.Max(run.Options.Threads, Math.Min(64, MostCellsInMemory / (8L * path.Length + data.Study.Cycles * reported)));
        }
    }

    /// <summary>
    /// Simulates for the results. The estimate is exact if every scenario was simulated, and null if there was time for none.
    /// </summary>
    public SimulationEstimate? Run()
    {
        if (data.Study.Simulations is null && !(ScenarioTree.Widths(data, onTrials).Sum() <= MostScenarios))
            throw new StudyException(RunStatus.TooLarge, "There are too many scenarios to simulate each. Set 'simulations' to sample them.");
        tree = data.Study.Simulations is null && data.Wrap is null ? ScenarioTree.Full(data, onTrials) : [];
        leaves = [.. ScenarioTree.Leaves(tree)];
        int wanted = data.Study.Simulations ?? Math.Max(1, leaves.Length);
        run.Report(new Progress("simulating", 0, wanted, null, 0));

        // Trying a scenario follows it twice.
        long columns = run.Stages.Sum(stage => stage.Lp.Columns + 1L) * (path.Length / run.Stages.Length);
        int trials = (int)Math.Min(wanted, Math.Max(FewestTrials, TrialColumns / columns));
        long affordable = Prepare(needed: wanted + 2L * trials);
        if (affordable < wanted + 2L * trials)
            trials = (int)Math.Min(trials, affordable / 6);
        int count = (int)Math.Min(wanted, affordable - 2 * trials);
        if (count < wanted)
            CutShort(count, wanted);
        return count == 0 ? null : Simulate(count, ChooseTieRule(trials), isExact: data.Study.Simulations is null && count == wanted);
    }

    /// <summary>
    /// Estimates the policy's cost on fresh samples of the study's own scenarios. The mean is infinite if one strands it.
    /// </summary>
    public SimulationEstimate Estimate(int count, int round)
    {
        var totals = new double[count];
        policy.SpreadStarts();
        Parallel(count, (solver, k) =>
        {
            var sampler = new Sampler(data.Study.Seed, Sampler.Purpose.GapTest, (long)round * count + k);
            totals[k] = path.Follow(solver, path.Sample(sampler, onTrials: false), onTrials: false, TieRule.None).Cost;
        });
        run.Ranks?.Share(count, (to, k) => to.Write(totals[k]), (from, k) => totals[k] = from.ReadDouble());
        var costs = new SampleMean();
        Array.ForEach(totals, costs.Add);
        return costs.Estimate(isCertain: false);
    }

    private IEnumerable<Branch> WaysOf(int scenario) => leaves.Length > 0
        ? ScenarioTree.HistoryOf(tree, leaves[scenario]).Select(n => new Branch(tree[n].Draw, 1, tree[n].Node))
        : path.Sample(new Sampler(data.Study.Seed, Sampler.Purpose.Simulation, scenario), onTrials);

    /// <summary>Gives every rank its bases. Returns for how many scenarios there is time, which is at most those needed.</summary>
    private long Prepare(long needed)
    {
        long affordable = 0;
        if (run.Ranks?.IsRoot != false)
        {
            using var deadline = new Deadline(run);
            workers.Obey(run.Cancel);
            deadline.Try(() =>
            {
                // A loaded policy comes without bases, and training without flow costs leaves none for these LPs.
                if (data.Study.Iterations == 0 || policy.DropsFlowCosts)
                    workers.Run(1, (solver, _) => path.Follow(solver, WaysOf(0), onTrials, TieRule.None, keepBases: true));
                affordable = deadline.SecondsLeft is null ? needed : Afford(needed, deadline);
            });
        }
        workers.Obey(run.Cancel);
        policy.SpreadStarts();
        return run.Ranks?.FromRoot(to => to.Write(affordable)).ReadInt64() ?? affordable;
    }

    /// <summary>The results weigh each scenario as they are written, so their number is settled beforehand, by timing a few.</summary>
    private long Afford(long needed, Deadline deadline)
    {
        double Left() => deadline.SecondsLeft!.Value + run.Options.GraceSeconds;
        double timingEnds = (1 - TimingShare) * Left();
        CreateStarts();
        for (int round = 0, size = run.Options.Threads; ; round++, size = Math.Min(2 * size, BatchSize))
        {
            long began = Stopwatch.GetTimestamp();
            var rehearsal = new ResultSet(run, isSingle: false, isRehearsal: true);
            var batch = new Scenario[size];
            int distinct = leaves.Length > 0 ? leaves.Length : size;
            workers.Run(size, (solver, k) => batch[k] = Record(solver, k % distinct, TieRule.LeastWaste, rehearsal, 1));
            double solving = Stopwatch.GetElapsedTime(began).TotalSeconds;
            rehearsal.Add(batch, workers);
            double writing = Stopwatch.GetElapsedTime(began).TotalSeconds - solving;
            double affordable = PlannedShare * Left() * size / (solving / (run.Ranks?.Count ?? 1) + writing);

            // The first round also compiles the code, so it is trusted only if it takes too long to repeat.
            bool isTimed = Left() < timingEnds && (round > 0 || Left() < 4 * (solving + writing));
            if (affordable >= needed || isTimed)
                return (long)Math.Clamp(affordable, 0, needed);
        }
    }

    private void CutShort(int count, int wanted)
    {
        string done = count == 0 ? $"none of the {wanted:N0} simulations, so there are no results but the policy"
            : leaves.Length > 0 ? $"a sample of {count:N0} in the place of all {wanted:N0} scenarios"
            : $"only {count:N0} of the {wanted:N0} simulations";
        run.Summary.Warnings.Add(
            $"The time limit allowed {done}. To have them all, raise 'time_limit', or simulate the stored policy without one.");
        leaves = [];
    }

    /// <summary>
    /// Cuts can be flat just because training never went there, and water that looks free to keep may meet a flood limit later. So a
    /// simulation leaves training's states only if, over some scenarios, that costs no more. One rule serves them all, since choosing
    /// for each with hindsight would bias the mean.
    /// </summary>
    private TieRule ChooseTieRule(int trials)
    {
        var extra = new double[trials];
        Parallel(trials, (solver, k) =>
        {
            PathOutcome sparing = path.Follow(solver, WaysOf(k), onTrials, TieRule.LeastWaste);
            double plain = sparing.HasDeparted ? path.Follow(solver, WaysOf(k), onTrials, TieRule.None).Cost : sparing.Cost;
            bool isEqual = sparing.Cost == plain || Math.Abs(sparing.Cost - plain) < 1e-9 * Math.Max(1, Math.Abs(plain));
            extra[k] = isEqual ? 0 : (sparing.Cost - plain) * (leaves.Length > 0 ? tree[leaves[k]].Probability : 1);
        });
        run.Ranks?.Share(trials, (to, k) => to.Write(extra[k]), (from, k) => extra[k] = from.ReadDouble());
        if (extra.Sum() <= 0)
            return TieRule.LeastWaste;
        run.Summary.Notes.Add(
            "The policy sees no cost in keeping some of the water that it lets go, but keeping it all costs more in simulation. "
            + "So the storages are left as in training, and some spill may be needless. More training, or a 'spill_cost', settles which.");
        return TieRule.KeepState;
    }

    private SimulationEstimate? Simulate(int count, TieRule rule, bool isExact)
    {
        var results = new ResultSet(run, isSingle: count == 1);

        // Every rank must take the same batches, whatever its threads.
        int size = run.Ranks is { } ranks ? ranks.Count * ranks.FromRoot(to => to.Write(BatchSize)).ReadInt32() : BatchSize;
        var costs = new SampleMean();
        for (int first = 0; first < count; first += size)
        {
            var batch = new Scenario[Math.Min(size, count - first)];
            Parallel(batch.Length, (solver, k) => batch[k] = Record(solver, first + k, rule, results, count));
            run.Ranks?.Share(batch.Length, (to, k) => batch[k].Write(to), (from, k) => batch[k] = Scenario.Read(from), toRoot: true);
            if (run.Ranks?.IsRoot != false)
                Array.ForEach(results.Add(batch, workers), costs.Add);
            run.Report(new Progress("simulating", first + batch.Length, count, null, 0));
        }
        if (run.Ranks is { IsRoot: false })
            return null;
        results.Finish();
        return isExact
            ? new SimulationEstimate(count, run.Summary.ExpectedCost!.Value, 0, 0)
            : costs.Estimate(isCertain: Array.TrueForAll(data.Stages, stage => stage.Draws.Length == 1));
    }

    private Scenario Record(StageSolver solver, int scenario, TieRule rule, ResultSet results, int count)
    {
        List<StageRecord> records = [];
        void Take(int t, StageAnswer answer) => records.Add(results.Record(t, answer, withCells: records.Count < results.Positions));
        PathOutcome outcome = path.Follow(solver, WaysOf(scenario), onTrials, rule, Take);
        if (outcome.Stages < path.Length && outcome.HasDeparted)
            return Record(solver, scenario, TieRule.KeepState, results, count);
        if (outcome.Stages < path.Length)
        {
            StudyException? conflict = onTrials ? null : StageFailure.TryHistory(run, WaysOf(scenario).Select(way => way.Draw));
            throw conflict ?? Stranded(scenario, outcome.Stages);
        }
        if (data.Wrap is not null)
            records[^1] = records[^1] with { Terminal = data.Stages[^1].Discount * outcome.FutureValue };
        else if (onTrials && run.Terminal is { } terminal)
            records[^1] = records[^1] with { Terminal = data.Stages[^1].Discount * terminal.At(outcome.Node, outcome.State) };
        return new Scenario([.. records], leaves.Length > 0 ? tree[leaves[scenario]].Probability : 1.0 / count);
    }

    private StudyException Stranded(int scenario, int position) => new(
        RunStatus.PolicyInfeasible,
        $"In simulation {scenario + 1}, the policy enters stage {position + 1} with a state from which a hard limit cannot be met. "
        + (onTrials
            ? "The scenario may be worse than any that it was trained on. Make"
            : "Train it with more iterations or forward paths, or make")
        + " the limit soft with 'penalty'. The policy has been saved.");

    /// <summary>The threads share them, so they cannot be left to be made on first use.</summary>
    private void CreateStarts()
    {
        foreach (PolicyNode node in policy.Nodes.SelectMany(stage => stage))
            node.Start(0);
    }

    private void Parallel(int count, Action<StageSolver, int> work)
    {
        CreateStarts();
        int[] own = [.. Enumerable.Range(0, count).Where(k => run.Ranks?.Owns(k) != false)];
        workers.Run(own.Length, (solver, k) => work(solver, own[k]));
    }
}
