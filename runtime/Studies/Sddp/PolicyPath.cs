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
/// <param name="Stages">How many were feasible.</param>
/// <param name="Cost">Discounted, with the future cost after the last stage; infinite if a stage was infeasible.</param>
/// <param name="FutureValue">The future cost after the last stage.</param>
/// <param name="HasDeparted">Whether breaking a tie led to another state than the solver's.</param>
internal readonly record struct PathOutcome(int Stages, double Cost, double FutureValue, bool HasDeparted)
{
    /// <summary>The policy's node in which the path ends.</summary>
    public int Node { get; init; }

    public double[] State { get; init; } = [];
}

/// <summary>Follows a policy through one scenario at a time. Safe to call from several threads, unless bases are kept.</summary>
internal sealed class PolicyPath(StudyRun run, Policy policy)
{
    /// <summary>
    /// A cyclic scenario is followed until its weight is below this, or for this many stages. The cuts stand for the rest.
    /// </summary>
    private const double LeastWeight = 1e-3;

    private const int MostStages = 2000;

    private readonly CaseData data = run.Data;
    private readonly NearestNode? nearest = run.Data.Stages[0].Trials is null ? null : new NearestNode(run);

    /// <summary>The stages of a scenario: whole cycles, if the horizon is cyclic.</summary>
    public int Length { get; } = run.Stages.Length * Cycles(run.Data);

    public IEnumerable<Branch> Sample(Sampler sampler, bool onTrials)
    {
        for (int position = 0, node = 0; position < Length; position++)
        {
            Branch way = sampler.Draw(ScenarioTree.Ways(data, position, onTrials)[node]);
            node = way.Node;
            yield return way;
        }
    }

    /// <summary>Solves a scenario's stages. Stops at one that is infeasible.</summary>
    /// <param name="take">Gets each stage's number and answer.</param>
    public PathOutcome Follow(
        StageSolver solver,
        IEnumerable<Branch> ways,
        bool onTrials,
        TieRule rule,
        Action<int, StageAnswer>? take = null,
        bool keepBases = false)
    {
        double[] state = run.Stages[0].InitialState;
        double cost = 0, discount = 1, futureValue = 0;
        int node = 0, position = 0;
        bool hasDeparted = false;
        foreach (Branch way in ways)
        {
            int t = position % run.Stages.Length;
            node = onTrials ? nearest!.Find(t, ScenarioTree.Ways(data, position, onTrials: false)[node], way.Draw) : way.Node;
            PolicyNode at = policy.Nodes[t][node];
            solver.Load(at.Problem, at.Start(0), way.Draw);
            LpStatus status = solver.Solve(state, way.Draw);
            if (status == LpStatus.Infeasible)
                return new PathOutcome(position, double.PositiveInfinity, 0, hasDeparted);
            if (status != LpStatus.Optimal)
                throw StageFailure.NotSolved(run, t, solver.Future, way.Draw, state, status);
            if (keepBases)
                solver.Save(at.Start(0));

            double[] incoming = state;
            state = new double[at.Problem.Lp.StateColumns.Length];
            solver.ReadState(state);
            futureValue = solver.FutureValue;
            if (rule != TieRule.None || take is not null)
            {
                StageAnswer answer = Read(solver, t, way.Draw, incoming, rule);
                if (rule == TieRule.LeastWaste && run.BreakTies(t, solver, answer) is { } chosenFuture)
                {
                    futureValue = chosenFuture;
                    hasDeparted |= MoveTo(answer, at.Problem.Lp, state);
                }
                RunningTotals.Reprice(run.Stages[t], solver, answer);
                take?.Invoke(t, answer with { Cost = solver.Objective - solver.Future.Weight * futureValue });
            }
            position++;
            cost += discount * (solver.Objective - (position < Length ? data.Stages[t].Discount * futureValue : 0));
            discount *= data.Stages[t].Discount;
        }
        return new PathOutcome(position, cost, futureValue, hasDeparted) { Node = node, State = state };
    }

    private static int Cycles(CaseData data)
    {
        if (data.Wrap is null)
            return 1;
        double needed = Math.Ceiling(Math.Log(LeastWeight) / data.Stages.Sum(stage => Math.Log(stage.Discount)));
        return (int)Math.Max(data.Study.Cycles, Math.Min(MostStages / data.Stages.Length, needed));
    }

    /// <summary>Sets a state to an answer's. Returns whether that is another.</summary>
    private static bool MoveTo(in StageAnswer answer, StageLp lp, double[] state)
    {
        bool hasMoved = false;
        for (int k = 0; k < state.Length; k++)
        {
            double chosen = answer.Values[lp.StateColumns[k]];
            hasMoved |= Math.Abs(chosen - state[k]) > 1e-9 * Math.Max(1, Math.Abs(chosen));
            state[k] = chosen;
        }
        return hasMoved;
    }

    private StageAnswer Read(StageSolver solver, int t, int draw, double[] incoming, TieRule rule)
    {
        StageLp lp = run.Stages[t].Lp;
        var answer = new StageAnswer(draw, incoming, new double[lp.Columns], new double[lp.Rows]);
        solver.ReadSolution(answer.Values, answer.Duals);
        if (rule == TieRule.KeepState)
            run.BreakTies(t, solver, answer, keepsState: true);
        return answer;
    }
}
