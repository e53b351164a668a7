using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// One stage of the backward pass: solves every opening from each path's trial state, and gives the path its Benders cut.
/// </summary>
internal sealed class OpeningSolver(StudyRun run, Policy policy, Workers workers)
{
    private readonly int stages = run.Stages.Length;
    private readonly CutStrengthening? strengthening = run.Data.Study.ExactIntegers ? new CutStrengthening(run) : null;
    private readonly List<(TrialPath Path, OpeningBatch Batch)> work = [];

    /// <summary>Every rank ends with every path's cut.</summary>
    /// <param name="t">On a cyclic horizon, the number of stages stands for the first stage of the next cycle.</param>
    public void Solve(int t, TrialPath[] paths)
    {
        work.Clear();
        foreach (TrialPath path in paths)
        {
            if (path.Reached >= t && run.Owns(path.Index))
                QueueBatches(t, path);
        }
        workers.Run(work.Count, (solver, k) => SolveBatch(solver, t, work[k].Path, work[k].Batch));
        run.Ranks?.Share(paths.Length, (to, p) => paths[p].WriteOpenings(to), (from, p) => paths[p].ReadOpenings(from));
    }

    private void QueueBatches(int t, TrialPath path)
    {
        OpeningBatch[] batches = policy.Batches[t][path.Node[t]];
        path.UnsolvedBatches = batches.Length;
        int firstLane = policy.FirstLaneOf(path.Index);
        foreach (OpeningBatch batch in batches)
        {
            work.Add((path, batch));
            if (batch.Lane == 0)
                continue;

            // A lane's first basis is that of the path's forward pass, since a large LP is slow to solve from none.
            PolicyNode node = NodeToSolve(t, path, batch);
            WarmStart start = node.Start(firstLane + batch.Lane);
            if (!start.IsSet)
                start.Borrow(node.Start(firstLane), withCuts: true);
        }
    }

    /// <summary>The relaxed node if there is one, unless the path was infeasible in this stage: planes might hide that.</summary>
    private PolicyNode NodeToSolve(int t, TrialPath path, OpeningBatch batch)
    {
        bool mayRelax = path.Reached > t || policy.DropsFlowCosts;
        return mayRelax && batch.Target.Relaxed is { } relaxed ? relaxed : batch.Target;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBatch(StageSolver solver, int t, TrialPath path, OpeningBatch batch)
    {
        int stage = t % stages;
        double[] state = path.Incoming[t];
        PolicyNode node = NodeToSolve(t, path, batch);
        WarmStart start = node.Start(policy.FirstLaneOf(path.Index) + batch.Lane);
        solver.Load(node.Problem, start, batch.Openings[0].Draw);
        for (int k = 0; k < batch.Openings.Length; k++)
        {
            int opening = batch.First + k;
            path.Weights[opening] = batch.Openings[k].Probability;
            bool isFeasible = run.SolveStage(solver, stage, batch.Openings[k].Draw, state);
            if (!isFeasible)
            {
                path.Objectives[opening] = double.PositiveInfinity;
                continue;
            }
            path.Objectives[opening] = solver.Objective;
            Span<double> slopes = path.Slopes.AsSpan(opening * state.Length, state.Length);
            slopes.Clear();
            solver.AddSlopes(slopes, 1);
            if (strengthening is not null)
                path.Objectives[opening] = strengthening.Height(solver, t, batch.Openings[k].Draw, state, [.. slopes]);
        }
        solver.Save(start);

        // The thread that ends a path's last batch makes its cut.
        int unsolved = Interlocked.Decrement(ref path.UnsolvedBatches);
        if (unsolved > 0)
            return;
        path.Comparison.Clear();
        path.Cut = AggregateCut(t, path);
        if (path.Cut is not null && t > 0)
            policy.Nodes[t - 1][path.Node[t]].Cuts.Compare(path.Cut, state, path.Comparison);
    }

    /// <summary>The sum of the tangents of a path's openings, under the risk-adjusted probabilities; null if one is infeasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Cut? AggregateCut(int t, TrialPath path)
    {
        OpeningBatch last = policy.Batches[t][path.Node[t]][^1];
        int count = last.First + last.Openings.Length;
        Span<double> objectives = path.Objectives.AsSpan(0, count);
        if (objectives.Contains(double.PositiveInfinity))
            return null;

        Span<double> weights = path.Weights.AsSpan(0, count);
        Risk? risk = run.Data.Stages[t % stages].Risk;
        RiskWeights.Adjust(risk, weights, objectives);

        double[] state = path.Incoming[t];
        var slopes = new double[state.Length];
        double value = 0;
        for (int opening = 0; opening < count; opening++)
        {
            double weight = weights[opening];
            value += weight * objectives[opening];
            ReadOnlySpan<double> ownSlopes = path.Slopes.AsSpan(opening * state.Length, state.Length);
            for (int k = 0; k < ownSlopes.Length; k++)
                slopes[k] += weight * ownSlopes[k];
        }
        return Cut.Through(value, slopes, state);
    }
}
