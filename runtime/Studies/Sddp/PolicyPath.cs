using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Records;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Which of a stage's equally good decisions a simulation takes.</summary>
internal enum TieRule
{
    /// <summary>The solver's, as in training.</summary>
    None,

    /// <summary>The least wasteful of those that end in the solver's state.</summary>
    KeepState,

    /// <summary>The least wasteful of all.</summary>
    LeastWaste,
}

/// <summary>How one scenario went.</summary>
/// <param name="FeasibleStages">How many stages were solved before the end, or before one was infeasible.</param>
/// <param name="Cost">Discounted, with the future cost after the last stage; infinite if a stage was infeasible.</param>
/// <param name="FutureValue">The future cost after the last stage.</param>
/// <param name="HasDeparted">Whether breaking a tie led to another state than the solver's.</param>
internal readonly record struct PathOutcome(int FeasibleStages, double Cost, double FutureValue, bool HasDeparted)
{
    /// <summary>The policy's node in which the path ends.</summary>
    public int Node { get; init; }

    public double[] State { get; init; } = [];
}

/// <summary>Follows a policy through one scenario at a time. Safe to call from several threads, unless bases are kept.</summary>
internal sealed class PolicyPath(StudyRun run, Policy policy)
{
    /// <summary>A cyclic scenario is followed until its discount factor is below this. The cuts stand for the rest.</summary>
    private const double MinDiscount = 1e-3;

    /// <summary>Nor is it followed for more stages than this, unless the results are to cover them.</summary>
    private const int MaxStages = 2000;

    /// <summary>A state that changes by less than this share has not moved.</summary>
    private const double StateTolerance = 1e-9;

    private readonly CaseData data = run.Data;
    private readonly NearestNode? nearest = run.SimulatesOnTrials ? new NearestNode(run) : null;

    /// <summary>The stages of a scenario: whole cycles, if the horizon is cyclic.</summary>
    public int Length { get; } = run.Stages.Length * Cycles(run.Data);

    /// <param name="onTrials">Whether to sample the scenarios of <c>simulate_on</c> rather than those of training.</param>
    public IEnumerable<Branch> Sample(Sampler sampler, bool onTrials)
    {
        int node = 0;
        for (int position = 0; position < Length; position++)
        {
            Branch branch = sampler.Draw(ScenarioTree.BranchesInto(data, position, onTrials)[node]);
            node = branch.Node;
            yield return branch;
        }
    }

    /// <summary>Solves a scenario's stages. Stops at one that is infeasible.</summary>
    /// <param name="take">Gets each stage's number and answer.</param>
    /// <param name="keepBases">Whether later scenarios start from this one's bases.</param>
    public PathOutcome Follow(
        StageSolver solver,
        IEnumerable<Branch> branches,
        bool onTrials,
        TieRule rule,
        Action<int, StageAnswer>? take = null,
        bool keepBases = false
    )
    {
        double[] state = policy.InitialState;
        double cost = 0;
        double discount = 1;
        double futureValue = 0;
        int node = 0;
        int position = 0;
        bool hasDeparted = false;
        foreach (Branch branch in branches)
        {
            int t = position % run.Stages.Length;
            node = onTrials ? NearestSuccessor(node, position, branch.Draw) : branch.Node;
            PolicyNode policyNode = policy.Nodes[t][node];
            solver.Load(policyNode.Problem, policyNode.Start(0), branch.Draw);
            bool isFeasible = run.SolveStage(solver, t, branch.Draw, state);
            if (isFeasible && keepBases)
                solver.Save(policyNode.Start(0));
            isFeasible = isFeasible && run.KeepIntegers(solver, run.Stages[t], branch.Draw, state);
            if (!isFeasible)
                return new PathOutcome(position, double.PositiveInfinity, 0, hasDeparted);

            double[] incoming = state;
            state = new double[policyNode.Problem.Lp.StateColumns.Length];
            solver.ReadState(state);
            futureValue = solver.FutureValue;
            if (rule != TieRule.None || take is not null)
            {
                StageAnswer answer = ReadAnswer(solver, t, branch.Draw, incoming);
                double? chosenFuture = BreakTies(solver, t, answer, rule);
                if (chosenFuture is not null)
                {
                    futureValue = chosenFuture.Value;
                    hasDeparted |= MoveState(state, answer, policyNode.Problem.Lp);
                }
                RunningTotals.Reprice(run.Stages[t], solver, answer);
                take?.Invoke(t, answer with { Cost = solver.Objective - solver.Future.Weight * futureValue });
            }

            // Later stages take the place of the future cost, except after the last.
            position++;
            double replacedFuture = position < Length ? data.Stages[t].Discount * futureValue : 0;
            cost += discount * (solver.Objective - replacedFuture);
            discount *= data.Stages[t].Discount;
        }
        return new PathOutcome(position, cost, futureValue, hasDeparted) { Node = node, State = state };
    }

    private static int Cycles(CaseData data)
    {
        if (data.Wrap is null)
            return 1;
        double logCycleDiscount = data.Stages.Sum(stage => Math.Log(stage.Discount));
        double needed = Math.Ceiling(Math.Log(MinDiscount) / logCycleDiscount);
        int allowed = MaxStages / data.Stages.Length;
        return (int)Math.Max(data.Study.Cycles, Math.Min(allowed, needed));
    }

    /// <summary>Sets a state to the one that an answer ends in. Returns whether that is another.</summary>
    private static bool MoveState(double[] state, in StageAnswer answer, StageLp lp)
    {
        bool hasMoved = false;
        for (int k = 0; k < state.Length; k++)
        {
            double chosen = answer.Values[lp.StateColumns[k]];
            hasMoved |= Math.Abs(chosen - state[k]) > StateTolerance * Math.Max(1, Math.Abs(chosen));
            state[k] = chosen;
        }
        return hasMoved;
    }

    private int NearestSuccessor(int node, int position, int draw)
    {
        Branch[] openings = ScenarioTree.BranchesInto(data, position, onTrials: false)[node];
        return nearest!.Find(position % run.Stages.Length, openings, draw);
    }

    private StageAnswer ReadAnswer(StageSolver solver, int t, int draw, double[] incoming)
    {
        StageLp lp = run.Stages[t].Lp;
        var answer = new StageAnswer(draw, incoming, new double[lp.Columns], new double[lp.Rows]);
        solver.ReadSolution(answer.Values, answer.Duals);
        return answer;
    }

    /// <summary>Changes an answer's values as a rule asks. Returns their future cost if they may end in another state.</summary>
    private double? BreakTies(StageSolver solver, int t, in StageAnswer answer, TieRule rule)
    {
        if (rule == TieRule.LeastWaste)
            return run.BreakTies(t, solver, answer);
        if (rule == TieRule.KeepState)
            run.BreakTies(t, solver, answer, keepsState: true);
        return null;
    }
}
