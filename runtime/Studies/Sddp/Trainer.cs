using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>The forward and backward passes of SDDP. Paths run in parallel, on threads and ranks, and their cuts are added in the order of the paths.</summary>
internal sealed class Trainer
{
    private readonly StudyRun run;
    private readonly Policy policy;
    private readonly Workers workers;
    private readonly TrialPath[] paths;

    /// <summary>Stands at the start of the horizon, for the bound.</summary>
    private readonly TrialPath root;

    private readonly List<(TrialPath Path, Batch Batch)> items = [];
    private readonly int stages;

    /// <summary>For each stage, the draw that was last found infeasible there.</summary>
    private readonly int[] suspects;

    public Trainer(StudyRun run, Policy policy, Workers workers)
    {
        (this.run, this.policy, this.workers, stages) = (run, policy, workers, run.Stages.Length);
        int openings = policy.Batches.SelectMany(stage => stage).Max(batches => batches.Sum(batch => batch.Openings.Length));
        paths = [.. Enumerable.Range(0, run.Data.Study.ForwardPaths).Select(index => new TrialPath(index, run, openings))];
        root = new TrialPath(0, run, openings);
        suspects = new int[stages];
    }

    /// <summary>Where added cuts are recorded for the checkpoint.</summary>
    public BinaryWriter? Journal { get; init; }

    /// <summary>Runs one iteration. Returns the bound, and the mean discounted cost of the forward paths, which is NaN if one was infeasible.</summary>
    public (double Bound, double Cost) Iterate(int iteration)
    {
        int[] known = [.. Enumerable.Range(0, stages).Select(FeasibilityCount)];
        TrialPath[] own = Array.FindAll(paths, IsOwn);
        workers.Run(own.Length, (solver, p) => Forward(solver, own[p], new Sampler(run.Data.Study.Seed, Sampler.Purpose.Training, (long)iteration * paths.Length + own[p].Index)));
        run.Ranks?.Share(paths.Length, (to, p) => paths[p].WriteCourse(to), (from, p) => paths[p].ReadCourse(from));
        foreach (TrialPath path in paths.Where(path => path.Reached == stages && run.Terminal?.Of(path.Node[stages]).Parts.Length > 1))
            Add(stages - 1, path.Node[stages], run.Terminal!.Of(path.Node[stages]).TangentAt(path.Incoming[stages]), path.Incoming[stages], Journal);
        foreach (TrialPath path in paths)
            KeepPlanes(path);
        for (int t = policy.Batches.Length - 1; t > 0; t--)
        {
            SolveOpenings(t, paths);

            // New limits on a stage's end are passed back at once, rather than when a path happens to break them.
            bool tightened = t < stages && FeasibilityCount(t) > known[t];
            HashSet<int> probed = [];
            foreach (TrialPath path in paths)
            {
                if (path.Reached < t)
                    continue;
                if (path.Cut is { } cut)
                    Add(t - 1, path.Node[t], cut, path.Incoming[t], Journal, path.Survey);
                if ((tightened && probed.Add(path.Node[t])) || (path.Cut is null && !policy.Nodes[t - 1][path.Node[t]].Problem.Future.Excludes(path.Incoming[t])))
                    CutOff(path, t, tightened);
            }
        }
        return (Bound(), paths.Average(path => path.Cost));
    }

    /// <summary>The first stage's cost under the cuts so far.</summary>
    public double Bound()
    {
        SolveOpenings(0, [root]);
        if (root.Cut is { } cut)
            return cut.At(root.Incoming[0]);
        suspects[0] = policy.Batches[0][0].SelectMany(batch => InfeasibleDraws(root, batch)).First();
        throw StageFailure.Infeasible(run, suspects);
    }

    public void Save(BinaryWriter head)
    {
        head.WriteArray(suspects);
        foreach (TrialPath path in paths)
        {
            head.Write(path.Reached);
            head.Write(path.Node[stages]);
            head.WriteArray(path.Incoming[stages]);
        }
        foreach (PolicyNode node in policy.Nodes.SelectMany(stage => stage))
            node.Save(head);
    }

    /// <summary>Adding the same cuts in the same order selects the same ones.</summary>
    public void Restore(BinaryReader journal, BinaryReader head)
    {
        int states = run.Stages[0].InitialState.Length;
        while (journal.HasMore())
        {
            int t = journal.ReadInt32();
            if (t < 0)
                RestorePlane(journal, ~t, states);
            else
                Add(t, journal.ReadInt32(), journal.ReadCut(states), journal.ReadNumbers(states), null);
        }
        head.ReadInto(suspects);
        BinaryArrays.Require(suspects.Zip(run.Data.Stages).All(pair => pair.First >= 0 && pair.First < pair.Second.Draws.Length));
        foreach (TrialPath path in paths)
        {
            path.Reached = head.ReadInt32();
            path.Node[stages] = head.ReadInt32();
            path.Incoming[stages] = head.ReadNumbers(states);
            BinaryArrays.Require(path.Node[stages] >= 0 && path.Node[stages] < policy.Nodes[^1].Length);
        }
        foreach (PolicyNode node in policy.Nodes.SelectMany(stage => stage))
            node.Restore(head);
    }

    private void RestorePlane(BinaryReader journal, int t, int states)
    {
        HydroDsl.Runtime.Studies.ImmediateCost.KeptPlanes planes = policy.Planes[t]!;
        double[] slopes = journal.ReadNumbers(states + planes.Columns.Length);
        planes.Add((slopes, journal.ReadNumbers(run.Stages[t].Lp.Outcomes)));
    }

    private int FeasibilityCount(int t) => policy.Nodes[t].Sum(node => node.Problem.Future.FeasibilityCount);

    /// <summary>In the journal, the complement of a stage marks a plane.</summary>
    private void KeepPlanes(TrialPath path)
    {
        foreach (var (t, plane) in path.Planes)
        {
            if (!policy.Planes[t]!.Add(plane) || Journal is null)
                continue;
            Journal.Write(~t);
            Journal.WriteArray(plane.Slopes);
            Journal.WriteArray(plane.Constants);
        }
        path.Planes.Clear();
    }

    private void Add(int t, int node, Cut cut, double[] state, BinaryWriter? journal, CutSurvey? survey = null)
    {
        if (!policy.Nodes[t][node].Cuts.Add(cut, state, survey) || journal is null)
            return;
        journal.Write(t);
        journal.Write(node);
        journal.WriteCut(cut);
        journal.WriteArray(state);
    }

    /// <summary>
    /// On a cyclic horizon, a path goes on where its last cycle ended with a chance that equals the cycle's discount, and starts
    /// afresh otherwise. States are thus visited as often as they count in the objective.
    /// </summary>
    private void Begin(TrialPath path, ref Sampler sampler)
    {
        if (run.Data.Wrap is null)
            return;
        path.IsContinued = sampler.Next() < run.Data.Stages.Aggregate(1.0, (weight, stage) => weight * stage.Discount) && path.Reached == stages;
        path.Node[0] = path.IsContinued ? path.Node[stages] : 0;
        (path.IsContinued ? path.Incoming[stages] : run.Stages[0].InitialState).CopyTo(path.Incoming[0], 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(StageSolver solver, TrialPath path, Sampler sampler)
    {
        Begin(path, ref sampler);
        double discount = 1;
        path.Cost = 0;
        for (int t = 0; t < stages; t++)
        {
            path.Reached = t;
            Branch branch = sampler.Draw((t == 0 && path.IsContinued ? run.Data.Wrap! : run.Data.Stages[t].Branches)[path.Node[t]]);
            PolicyNode node = policy.DropsFlowCosts ? policy.Nodes[t][branch.Node].Relaxed! : policy.Nodes[t][branch.Node];
            WarmStart start = node.Start(path.Index * policy.LanesPerPath);
            solver.Load(node.Problem, start, branch.Draw);
            if (!IsFeasible(solver, t, branch.Draw, path.Incoming[t]))
            {
                // The backward pass starts here, and cuts off the state that led to this.
                path.Cost = double.NaN;
                return;
            }
            solver.Save(start);
            if (policy.Planes[t] is { } planes)
            {
                var answer = new StageAnswer(branch.Draw, path.Incoming[t], new double[node.Problem.Lp.Columns], new double[node.Problem.Lp.Rows]);
                solver.ReadSolution(answer.Values, answer.Duals);
                path.Planes.Add((t, planes.PlaneAt(answer)));
            }
            solver.ReadState(path.Incoming[t + 1]);
            path.Node[t + 1] = branch.Node;
            path.Cost += discount * (solver.Objective - node.Problem.Future.Weight * solver.FutureValue);
            discount *= node.Problem.Future.Weight;
        }
        path.Reached = stages;
        path.Cost += discount * (run.Terminal?.At(path.Node[stages], path.Incoming[stages]) ?? 0);
    }

    private bool IsOwn(TrialPath path) => run.Ranks?.Owns(path.Index) != false;

    /// <summary>Where the path found no feasible decision, planes might hide that.</summary>
    private PolicyNode NodeFor(int t, TrialPath path, Batch batch) => path.Reached > t || policy.DropsFlowCosts ? batch.Target.Relaxed ?? batch.Target : batch.Target;

    private void SolveOpenings(int t, TrialPath[] from)
    {
        items.Clear();
        foreach (TrialPath path in from)
        {
            if (path.Reached < t || !IsOwn(path))
                continue;
            path.Unsolved = policy.Batches[t][path.Node[t]].Length;
            foreach (Batch batch in policy.Batches[t][path.Node[t]])
            {
                items.Add((path, batch));

                // A lane's first basis is that of the path's forward pass, since a large LP is slow to solve from none.
                PolicyNode node = NodeFor(t, path, batch);
                if (batch.Lane > 0 && node.Start(path.Index * policy.LanesPerPath + batch.Lane) is { IsSet: false } start)
                    start.Borrow(node.Start(path.Index * policy.LanesPerPath), withCuts: true);
            }
        }
        workers.Run(items.Count, (solver, i) => SolveBatch(solver, t, items[i].Path, items[i].Batch));
        run.Ranks?.Share(from.Length, (to, p) => from[p].WriteOpenings(to), (message, p) => from[p].ReadOpenings(message));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBatch(StageSolver solver, int t, TrialPath path, Batch batch)
    {
        double[] state = path.Incoming[t];
        PolicyNode node = NodeFor(t, path, batch);
        WarmStart start = node.Start(path.Index * policy.LanesPerPath + batch.Lane);
        solver.Load(node.Problem, start, batch.Openings[0].Draw);
        for (int k = 0; k < batch.Openings.Length; k++)
        {
            int opening = batch.First + k;
            path.Weights[opening] = batch.Openings[k].Probability;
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
        if (Interlocked.Decrement(ref path.Unsolved) > 0)
            return;
        path.Survey.Clear();
        if ((path.Cut = CutOf(path, t)) is { } cut && t > 0)
            policy.Nodes[t - 1][path.Node[t]].Cuts.Survey(cut, state, path.Survey);
    }

    private bool IsFeasible(StageSolver solver, int t, int draw, double[] incoming) => solver.Solve(incoming, draw) switch
    {
        LpStatus.Optimal => true,
        LpStatus.Infeasible => false,
        var status => throw StageFailure.NotSolved(run, t % stages, solver.Future, draw, incoming, status),
    };

    /// <summary>The risk-weighted sum of the tangents of a path's openings; null if one is infeasible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Cut? CutOf(TrialPath path, int t)
    {
        Batch last = policy.Batches[t][path.Node[t]][^1];
        int count = last.First + last.Openings.Length;
        if (path.Objectives.AsSpan(0, count).Contains(double.PositiveInfinity))
            return null;
        RiskWeights.Adjust(run.Data.Stages[t % stages].Risk, path.Weights.AsSpan(0, count), path.Objectives.AsSpan(0, count));
        double[] state = path.Incoming[t], slopes = new double[state.Length];
        double value = 0;
        for (int k = 0; k < count; k++)
        {
            double weight = path.Weights[k];
            value += weight * path.Objectives[k];
            ReadOnlySpan<double> own = path.Slopes.AsSpan(k * state.Length, state.Length);
            for (int s = 0; s < own.Length; s++)
                slopes[s] += weight * own[s];
        }
        return Cut.Through(value, slopes, state);
    }

    private static IEnumerable<int> InfeasibleDraws(TrialPath path, Batch batch) =>
        batch.Openings.Where((_, k) => double.IsInfinity(path.Objectives[batch.First + k])).Select(opening => opening.Draw);

    /// <summary>Gives the node before a stage the feasibility cuts that keep it from a path's state, and others that can be found from there.</summary>
    private void CutOff(TrialPath path, int t, bool evenIfFeasible)
    {
        double[] state = path.Incoming[t];
        Subproblem before = policy.Nodes[t - 1][path.Node[t]].Problem;

        // Every rank finds these cuts for itself, so none may stop here on its own clock.
        CancellationToken cancel = run.Ranks is null ? run.Cancel : run.Options.Cancel;
        double deepest = double.NegativeInfinity;
        foreach (IGrouping<PolicyNode, Batch> batches in policy.Batches[t][path.Node[t]].GroupBy(batch => batch.Target))
        {
            int[] infeasible = [.. batches.SelectMany(batch => InfeasibleDraws(path, batch))];
            if (infeasible.Length == 0 && !evenIfFeasible)
                continue;
            int[] draws = [.. infeasible.Union(batches.SelectMany(batch => batch.Openings).Select(opening => opening.Draw))];
            var cuts = FeasibilityCuts.Separate(batches.Key.Problem, draws, state, infeasible.Length > 0, before.Lp, cancel);
            foreach (var (draw, cut) in cuts)
            {
                if ((cut?.At(state) ?? double.PositiveInfinity) is var depth && depth > deepest)
                    (deepest, suspects[t % stages]) = (depth, draw);
                Add(t - 1, path.Node[t], cut ?? throw StageFailure.Infeasible(run, suspects), state, Journal);
            }
        }
    }
}
