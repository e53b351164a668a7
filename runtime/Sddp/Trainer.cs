using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Sddp;

/// <summary>The forward and backward passes of SDDP. Paths run in parallel, and their cuts are added in the order of the paths.</summary>
internal sealed class Trainer
{
    private readonly StudyRun run;
    private readonly Policy policy;
    private readonly Workers workers;
    private readonly TrialPath[] paths;
    private readonly List<(TrialPath Path, Batch Batch)> items = [];

    /// <summary>For each stage, the draw that was last found infeasible there.</summary>
    private readonly int[] suspects;

    public Trainer(StudyRun run, Policy policy, Workers workers)
    {
        (this.run, this.policy, this.workers) = (run, policy, workers);
        paths = [.. Enumerable.Range(0, run.Data.Study.ForwardPaths).Select(index => new TrialPath(index, policy))];
        suspects = new int[policy.Stages.Length];
    }

    /// <summary>The mean discounted cost of the latest forward paths; NaN if one of them ran into an infeasible stage.</summary>
    public double ForwardCost => paths.Average(path => path.Cost);

    /// <summary>Runs one iteration, and returns the first stage's expected cost under the cuts so far.</summary>
    public double Iterate(int iteration)
    {
        workers.Run(paths.Length, (solver, p) => Forward(solver, paths[p], new Sampler(run.Data.Study.Seed, Sampler.Purpose.Training, (long)iteration * paths.Length + p)));
        for (int t = policy.Stages.Length - 1; t > 0; t--)
        {
            SolveOpenings(t, paths);
            foreach (TrialPath path in paths)
            {
                if (path.Reached >= t)
                    policy.Nodes[t - 1][path.Node[t]].Cuts.Add(CutOf(path, t), path.Incoming[t]);
            }
        }

        SolveOpenings(0, paths.AsSpan(0, 1));
        return CutOf(paths[0], 0).At(paths[0].Incoming[0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(StageSolver solver, TrialPath path, Sampler sampler)
    {
        double discount = 1;
        path.Cost = 0;
        for (int t = 0; t < policy.Stages.Length; t++)
        {
            path.Reached = t;
            Branch branch = sampler.Draw(run.Data.Stages[t].Branches[path.Node[t]]);
            PolicyNode node = policy.Nodes[t][branch.Node];
            WarmStart start = node.Start(path.Index * policy.LanesPerPath);
            solver.Load(node.Problem, start, branch.Draw);
            if (!IsFeasible(solver, t, branch.Draw, path.Incoming[t]))
            {
                // The backward pass starts here, and cuts off the state that led to this.
                path.Cost = double.NaN;
                return;
            }
            solver.Save(start);
            solver.ReadState(path.Incoming[t + 1]);
            path.Node[t + 1] = branch.Node;
            path.Cost += discount * (solver.Objective - node.Problem.Future.Weight * solver.FutureValue);
            discount *= node.Problem.Future.Weight;
        }
    }

    private void SolveOpenings(int t, ReadOnlySpan<TrialPath> from)
    {
        items.Clear();
        foreach (TrialPath path in from)
        {
            if (path.Reached < t)
                continue;
            foreach (Batch batch in policy.Batches[t][path.Node[t]])
                items.Add((path, batch));
        }
        workers.Run(items.Count, (solver, i) => SolveBatch(solver, t, items[i].Path, items[i].Batch));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBatch(StageSolver solver, int t, TrialPath path, Batch batch)
    {
        double[] state = path.Incoming[t];
        WarmStart start = batch.Target.Start(path.Index * policy.LanesPerPath + batch.Lane);
        solver.Load(batch.Target.Problem, start, batch.Openings[0].Draw);
        for (int k = 0; k < batch.Openings.Length; k++)
        {
            int opening = batch.First + k;
            if (!IsFeasible(solver, t, batch.Openings[k].Draw, state))
            {
                path.Objectives[opening] = double.PositiveInfinity;
                continue;
            }
            path.Objectives[opening] = solver.Objective;
            Span<double> slopes = path.Slopes.AsSpan(opening * state.Length, state.Length);
            slopes.Clear();
            solver.AddSlopes(slopes, 1);
        }
        solver.Save(start);
    }

    private bool IsFeasible(StageSolver solver, int t, int draw, double[] incoming) => solver.Solve(incoming, draw) switch
    {
        LpStatus.Optimal => true,
        LpStatus.Infeasible => false,
        var status => throw StageFailure.NotSolved(run, policy.Stages[t], draw, incoming, status),
    };

    /// <summary>The cut that a path's solved openings give: their expectation or, if any is infeasible, the deepest feasibility cut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Cut CutOf(TrialPath path, int t)
    {
        double[] state = path.Incoming[t], slopes = new double[state.Length];
        double value = 0;
        foreach (Batch batch in policy.Batches[t][path.Node[t]])
        {
            for (int k = 0; k < batch.Openings.Length; k++)
            {
                double probability = batch.Openings[k].Probability;
                value += probability * path.Objectives[batch.First + k];
                ReadOnlySpan<double> own = path.Slopes.AsSpan((batch.First + k) * state.Length, state.Length);
                for (int s = 0; s < own.Length; s++)
                    slopes[s] += probability * own[s];
            }
        }
        if (double.IsInfinity(value))
            return DeepestFeasibilityCut(path, t);
        for (int s = 0; s < state.Length; s++)
            value -= slopes[s] * state[s];
        return new Cut(value, slopes);
    }

    private Cut DeepestFeasibilityCut(TrialPath path, int t)
    {
        double[] state = path.Incoming[t];
        Cut? deepest = null;
        foreach (Batch batch in policy.Batches[t][path.Node[t]])
        {
            foreach (var (k, opening) in batch.Openings.Index().Where(item => double.IsInfinity(path.Objectives[batch.First + item.Index])))
            {
                Cut? cut = t == 0 ? null : FeasibilityCut.Separate(batch.Target.Problem, opening.Draw, state, run.Cancel);
                if (cut is not null && deepest?.At(state) >= cut.At(state))
                    continue;
                suspects[t] = opening.Draw;
                deepest = cut ?? throw StageFailure.Infeasible(run, policy.Stages, suspects);
            }
        }
        return deepest!;
    }

    /// <summary>One forward path, and room for the answers to the openings of one of its stages.</summary>
    private sealed class TrialPath
    {
        public TrialPath(int index, Policy policy)
        {
            Index = index;
            Incoming = [policy.Stages[0].InitialState, .. policy.Stages.Select(stage => new double[stage.Lp.StateColumns.Length])];
            Node = new int[Incoming.Length];
            Objectives = new double[policy.Batches.SelectMany(stage => stage).Max(batches => batches.Sum(batch => batch.Openings.Length))];
            Slopes = new double[Objectives.Length * Incoming.Max(state => state.Length)];
        }

        public int Index { get; }

        /// <summary>For each stage, the state that it starts from.</summary>
        public double[][] Incoming { get; }

        /// <summary>For each stage, the node of the stage before.</summary>
        public int[] Node { get; }

        /// <summary>The last stage whose incoming state is known.</summary>
        public int Reached { get; set; }

        public double Cost { get; set; }

        public double[] Objectives { get; }

        public double[] Slopes { get; }
    }
}
