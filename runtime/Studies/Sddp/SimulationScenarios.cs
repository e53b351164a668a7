using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// The numbered scenarios of a simulation, and what the policy does in each. They are all the leaves of a tree, or a sample.
/// </summary>
internal sealed class SimulationScenarios
{
    private const int MaxTreeNodes = 10_000_000;

    // What limits a batch: its result cells and its scenarios. A stage's record takes as much memory as a few cells, even without any.
    private const int MaxBatchCells = 1_000_000;
    private const int MaxBatchScenarios = 64;
    private const long CellsPerRecord = 8;

    private readonly StudyRun run;
    private readonly CaseData data;
    private readonly PolicyPath path;
    private readonly bool onTrials;
    private readonly TreeNode[] tree;
    private int[] leaves;

    public SimulationScenarios(StudyRun run, PolicyPath path)
    {
        this.run = run;
        this.path = path;
        data = run.Data;
        onTrials = run.SimulatesOnTrials;

        bool wantsAll = data.Study.Simulations is null;
        if (wantsAll && !IsTreeSmallEnough())
            throw new StudyException(
                RunStatus.TooLarge,
                "There are too many scenarios to simulate each. Set 'simulations' to sample them."
            );
        tree = wantsAll && !run.IsCyclic ? ScenarioTree.Full(data, onTrials) : [];
        leaves = [.. ScenarioTree.Leaves(tree)];
        Wanted = data.Study.Simulations ?? Math.Max(1, leaves.Length);
    }

    /// <summary>How many the study asks for.</summary>
    public int Wanted { get; }

    /// <summary>Whether each leaf of the tree is simulated once.</summary>
    public bool IsEnumerated => leaves.Length > 0;

    /// <summary>How many one process simulates at a time, so that memory does not grow with their number.</summary>
    public int BatchSize
    {
        get
        {
            long cellsPerCycle = run.Stages.Select((stage, t) => (long)stage.Reports.Length * data.Stages[t].StepHours.Length).Sum();
            long cellsPerScenario = CellsPerRecord * path.Length + data.Study.Cycles * cellsPerCycle;
            long fitting = Math.Min(MaxBatchScenarios, MaxBatchCells / cellsPerScenario);
            return (int)Math.Max(run.Options.Threads, fitting);
        }
    }

    /// <summary>The first leaves of a tree are no fair sample of it, so a simulation that is cut short draws its scenarios.</summary>
    public void SwitchToSampling() => leaves = [];

    /// <summary>A scenario's weight among a number of them.</summary>
    public double Probability(int scenario, int count) => IsEnumerated ? tree[leaves[scenario]].Probability : 1.0 / count;

    /// <inheritdoc cref="PolicyPath.Follow"/>
    public PathOutcome Follow(
        StageSolver solver,
        int scenario,
        TieRule rule,
        Action<int, StageAnswer>? take = null,
        bool keepBases = false
    ) => path.Follow(solver, BranchesOf(scenario), onTrials, rule, take, keepBases);

    /// <summary>
    /// Follows the policy through one of a number of scenarios, and returns the results. Throws if a stage is infeasible.
    /// </summary>
    public Scenario Record(StageSolver solver, int scenario, int count, TieRule rule, ResultSet results)
    {
        List<StageRecord> records = [];
        void Take(int t, StageAnswer answer) => records.Add(results.Record(t, answer, withCells: records.Count < results.ReportedStages));
        PathOutcome outcome = Follow(solver, scenario, rule, Take);

        bool isFeasible = outcome.FeasibleStages == path.Length;
        if (!isFeasible && outcome.HasDeparted)
            return Record(solver, scenario, count, TieRule.KeepState, results);
        if (!isFeasible)
            throw ExplainInfeasible(scenario, outcome.FeasibleStages);

        double lastDiscount = data.Stages[^1].Discount;
        if (run.IsCyclic)
            records[^1] = records[^1] with { Terminal = lastDiscount * outcome.FutureValue };
        else if (onTrials && run.Terminal is { } terminal)
            records[^1] = records[^1] with { Terminal = lastDiscount * terminal.At(outcome.Node, outcome.State) };
        return new Scenario([.. records], Probability(scenario, count));
    }

    private bool IsTreeSmallEnough() => ScenarioTree.Widths(data, onTrials).Sum() <= MaxTreeNodes;

    private IEnumerable<Branch> BranchesOf(int scenario)
    {
        if (IsEnumerated)
            return ScenarioTree.HistoryOf(tree, leaves[scenario]).Select(n => new Branch(tree[n].Draw, 1, tree[n].Node));
        return path.Sample(new Sampler(data.Study.Seed, Sampler.Purpose.Simulation, scenario), onTrials);
    }

    /// <summary>Blames the case if the scenario is infeasible even with hindsight, and the policy otherwise.</summary>
    private StudyException ExplainInfeasible(int scenario, int position)
    {
        StudyException? conflict = onTrials ? null : StageFailure.TryHistory(run, BranchesOf(scenario).Select(branch => branch.Draw));
        if (conflict is not null)
            return conflict;

        string remedy = onTrials
            ? "The scenario may be worse than any that it was trained on. Make the limit soft with 'penalty'."
            : "Train it with more iterations or forward paths, or make the limit soft with 'penalty'.";
        if (data.Study.ExactIntegers)
            remedy += " Training learns only the limits that hold with the integers relaxed too.";
        return new StudyException(
            RunStatus.PolicyInfeasible,
            $"In simulation {scenario + 1}, the policy enters stage {position + 1} with a state from which a hard limit cannot be met. "
                + $"{remedy} The policy has been saved."
        );
    }
}
