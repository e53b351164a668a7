using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>
/// The pieces into which a decomposition splits a case: each stage's LP, once for each future cost that may follow it.
/// </summary>
internal static class Subproblems
{
    /// <summary>By stage, one subproblem for each node. Its future cost has a lower bound, and no cuts yet.</summary>
    public static Subproblem[][] Create(StudyRun run, Workers workers)
    {
        double[] floors = new FutureCostFloor(run.Data, run.Stages, run.Cancel).Derive(run.Terminal?.Floor ?? 0);
        var problems = new Subproblem[run.Stages.Length][];
        workers.Run(problems.Length, (_, t) => problems[t] = CreateStage(run, t, floors[t]));
        return problems;
    }

    /// <summary>The decisions that precede the first outcome, with the whole cost as their future; null if there are none.</summary>
    /// <param name="first">A subproblem of the first stage.</param>
    public static Subproblem? CreateRoot(StudyRun run, Subproblem first)
    {
        if (run.RootProblem?.Problem.Lp is not { } lp)
            return null;
        double floor = new FutureCostFloor(run.Data, run.Stages, run.Cancel).BeforeFirstStage(first.Future.LowerBound);
        return new Subproblem(lp, new FutureCost(lp.StateColumns.Length, weight: 1, floor), TryCompact(run, lp, discount: 1, floor));
    }

    /// <summary>An LP's form for the built-in simplex; null if HiGHS is to solve it.</summary>
    public static CompactLp? TryCompact(StudyRun run, StageLp lp, double discount, double floor) =>
        run.Options.HighsOnly ? null : CompactLp.TryCreate(lp, discount, floor);

    public static (int Stored, int Selected, int Feasibility) CountCuts(IEnumerable<Subproblem> problems)
    {
        FutureCost[] futures = [.. problems.Select(problem => problem.Future)];
        int stored = futures.Sum(future => future.Count);
        int selected = futures.Sum(future => future.SelectedCount);
        int feasibility = futures.Sum(future => future.FeasibilityCount);
        return (stored, selected, feasibility);
    }

    private static Subproblem[] CreateStage(StudyRun run, int t, double floor)
    {
        StageData stage = run.Data.Stages[t];
        StageLp lp = run.Stages[t].Lp;
        CompactLp? compact = TryCompact(run, lp, stage.Discount, floor);
        var problems = new Subproblem[stage.Nodes?.Length ?? 1];
        for (int node = 0; node < problems.Length; node++)
            problems[node] = new Subproblem(lp, new FutureCost(lp.StateColumns.Length, stage.Discount, floor), compact);
        return problems;
    }
}
