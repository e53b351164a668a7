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
internal sealed class Trainer
{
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
    }

    /// <summary>Runs one iteration. Its cost is the mean discounted cost of the forward paths.</summary>
    public Iteration Iterate(int iteration)
    {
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
        return new Iteration(Bound(), paths.Average(path => path.Cost));
    }

    /// <summary>The first stage's cost under the cuts so far.</summary>
    public double Bound()
    {
        openings.Solve(0, [root]);
        return root.Cut is { } cut ? cut.At(root.Incoming[0]) : throw feasibility.ExplainFirstStage(root);
    }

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
