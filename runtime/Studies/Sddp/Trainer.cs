using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// The iterations of SDDP: a forward pass finds trial states, and a backward pass makes a cut at each. Paths run in parallel, on threads
/// and ranks. Their cuts are added in the order of the paths, so the policy does not depend on how the work was shared.
/// </summary>
internal sealed class Trainer : IDisposable
{
    /// <summary>How many initial states an iteration may try, not counting infeasible ones.</summary>
    private const int RootRoundsPerIteration = 10;

    /// <summary>The same for a policy that is loaded, and so comes without the root's cuts.</summary>
    private const int RootRoundsAtStart = 1000;

    private readonly StudyRun run;
    private readonly Policy policy;
    private readonly int stages;
    private readonly TrialPath[] paths;

    /// <summary>Stands at the start of the horizon, for the bound.</summary>
    private readonly TrialPath root;

    private readonly CutJournal cuts;
    private readonly ForwardPass forwardPass;
    private readonly OpeningSolver openings;
    private readonly FeasibilityStep feasibility;
    private readonly RootMaster? master;

    /// <param name="journal">Where added cuts are recorded for the checkpoint; null if there is none.</param>
    public Trainer(StudyRun run, Policy policy, Workers workers, BinaryWriter? journal)
    {
        this.run = run;
        this.policy = policy;
        stages = run.Stages.Length;

        IEnumerable<OpeningBatch[]> batchesByNode = policy.Batches.SelectMany(stage => stage);
        int maxOpenings = batchesByNode.Max(batches => batches.Sum(batch => batch.Openings.Length));
        paths = [.. Enumerable.Range(0, run.Data.Study.ForwardPaths).Select(index => new TrialPath(index, run, maxOpenings))];
        root = new TrialPath(0, run, maxOpenings);

        cuts = new CutJournal(run, policy, journal);
        forwardPass = new ForwardPass(run, policy, workers, paths);
        openings = new OpeningSolver(run, policy, workers);
        feasibility = new FeasibilityStep(run, policy, cuts);
        master = policy.Root is { } problem ? new RootMaster(run, problem) : null;
    }

    /// <summary>Runs one iteration. Its cost is the mean discounted cost of the forward paths.</summary>
    public Iteration Iterate(int iteration)
    {
        if (iteration == 0 && master is not null)
            DecideInitialState(master, run.Data.StartFrom is null ? 1 : RootRoundsAtStart);

        int[] knownFeasibilityCuts = [.. Enumerable.Range(0, stages).Select(CountFeasibilityCuts)];
        forwardPass.Run(iteration);
        AddTerminalCuts();
        AddPlanes();
        for (int t = policy.Batches.Length - 1; t > 0; t--)
        {
            openings.Solve(t, paths);
            bool isTightened = t < stages && CountFeasibilityCuts(t) > knownFeasibilityCuts[t];
            AddCutsBefore(t, isTightened);
        }
        return new Iteration(Bound(RootRoundsPerIteration), paths.Average(path => path.Cost));
    }

    /// <summary>Readies a loaded policy that is not trained further. Returns its bound, if it proves one.</summary>
    public double? Adopt()
    {
        if (!policy.IsProven && master is null)
            return null;
        double bound = Bound(RootRoundsAtStart);
        return policy.IsProven ? bound : null;
    }

    public void Dispose() => master?.Dispose();

    public void Save(BinaryWriter head)
    {
        feasibility.Save(head);

        // On a cyclic horizon, a path may go on from where it ended.
        foreach (TrialPath path in paths)
        {
            head.Write(path.Reached);
            head.Write(path.Node[stages]);
            head.WriteArray(path.Incoming[stages]);
        }
        foreach (PolicyNode node in policy.AllNodes)
            node.SaveStarts(head);
        if (master is null)
            return;
        master.Save(head);
        head.WriteArray(policy.InitialState);
    }

    public void Restore(BinaryReader journal, BinaryReader head)
    {
        cuts.Replay(journal);
        feasibility.Restore(head);
        foreach (TrialPath path in paths)
        {
            path.Reached = head.ReadInt32();
            path.Node[stages] = head.ReadInt32();
            path.Incoming[stages] = head.ReadNumbers(run.Stages[0].InitialState.Length);
            BinaryArrays.Require(path.Node[stages] >= 0 && path.Node[stages] < policy.Nodes[^1].Length);
        }
        foreach (PolicyNode node in policy.AllNodes)
            node.RestoreStarts(head);
        if (master is null)
            return;
        master.Restore(head);
        head.ReadNumbers(policy.InitialState.Length).CopyTo(policy.InitialState, 0);
    }

    /// <summary>The first stage's cost under the cuts so far, from the best initial state if that is decided.</summary>
    private double Bound(int rootRounds)
    {
        if (master is not null)
            return DecideInitialState(master, rootRounds);
        openings.Solve(0, [root]);
        return root.Cut is { } cut ? cut.At(root.Incoming[0]) : throw feasibility.ExplainFirstStage(root);
    }

    /// <summary>
    /// Lets the root and the first stage take turns until they agree, or the rounds are spent. The policy then starts from the last
    /// state that was tried, which is feasible in every opening. Returns the root's bound.
    /// </summary>
    private double DecideInitialState(RootMaster rootMaster, int rounds)
    {
        double[] state = root.Incoming[0];
        while (true)
        {
            double bound = rootMaster.Decide(state) ?? throw feasibility.ExplainRoot();
            openings.Solve(0, [root]);
            if (root.Cut is not { } cut)
            {
                bool isExcluded = feasibility.AddCuts(root, rootMaster);
                if (!isExcluded)
                    throw SolverFailedException.NoVerdict();
                continue;
            }

            bool isNew = rootMaster.Add(cut, state);
            rounds--;
            if (isNew && rounds > 0)
                continue;
            state.CopyTo(policy.InitialState, 0);
            return bound;
        }
    }

    private int CountFeasibilityCuts(int t) => policy.Nodes[t].Sum(node => node.Problem.Future.FeasibilityCount);

    /// <summary>A terminal cost that is a mixture of several functions enters the last stage through its tangents.</summary>
    private void AddTerminalCuts()
    {
        if (run.Terminal is not { } terminal)
            return;
        foreach (TrialPath path in paths)
        {
            if (path.Reached != stages)
                continue;
            int node = path.Node[stages];
            double[] state = path.Incoming[stages];
            CutMixture mixture = terminal.Of(node);
            if (mixture.Parts.Length > 1)
                cuts.AddCut(stages - 1, node, mixture.TangentAt(state), state);
        }
    }

    private void AddPlanes()
    {
        foreach (TrialPath path in paths)
        {
            foreach (StagePlane plane in path.Planes)
                cuts.AddPlane(plane);
            path.Planes.Clear();
        }
    }

    /// <summary>Gives the stage before <paramref name="t"/> the cuts that follow from its openings.</summary>
    /// <param name="isTightened">
    /// Whether the stage got feasibility cuts in this iteration. They are passed back at once, not when a path happens to break them.
    /// </param>
    private void AddCutsBefore(int t, bool isTightened)
    {
        HashSet<int>? probedNodes = isTightened ? [] : null;
        foreach (TrialPath path in paths)
        {
            if (path.Reached < t)
                continue;
            int node = path.Node[t];
            double[] state = path.Incoming[t];
            if (path.Cut is { } cut)
                cuts.AddCut(t - 1, node, cut, state, path.Comparison);

            bool isFirstProbe = probedNodes?.Add(node) ?? false;
            FutureCost future = policy.Nodes[t - 1][node].Problem.Future;
            if (isFirstProbe || (path.Cut is null && !future.Excludes(state)))
                feasibility.AddCuts(path, t, evenIfFeasible: isTightened);
        }
    }
}
