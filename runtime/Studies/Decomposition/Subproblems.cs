using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Decomposition;

internal static class Subproblems
{
    /// <summary>By stage, one subproblem for each node, with no cuts yet.</summary>
    /// <param name="floors">By stage, the lower bound on the future cost.</param>
    public static Subproblem[][] Create(StudyRun run, Workers workers, out double[] floors)
    {
        StageData[] data = run.Data.Stages;
        double[] least = floors = new FutureCostFloor(run.Data, run.Stages, run.Cancel).Derive(run.Terminal?.Floor ?? 0);
        var problems = new Subproblem[data.Length][];
        workers.Run(data.Length, (_, t) =>
        {
            StageLp lp = run.Stages[t].Lp;
            CompactLp? compact = run.Options.HighsOnly ? null : CompactLp.TryCreate(lp, data[t].Discount, least[t]);
            int nodes = data[t].Nodes?.Length ?? 1;
            problems[t] = [.. Enumerable.Range(0, nodes).Select(_ => new Subproblem(lp, new FutureCost(lp.StateColumns.Length, data[t].Discount, least[t]), compact))];
        });
        return problems;
    }

    public static (int Stored, int Selected, int Feasibility) CountCuts(IEnumerable<IEnumerable<Subproblem>> problems)
    {
        FutureCost[] futures = [.. problems.SelectMany(stage => stage).Select(problem => problem.Future)];
        return (futures.Sum(f => f.Count), futures.Sum(f => f.SelectedCount), futures.Sum(f => f.FeasibilityCount));
    }
}
