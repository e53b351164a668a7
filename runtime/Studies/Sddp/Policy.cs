using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;
using HydroDsl.Runtime.Studies.ImmediateCost;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>One future-cost function of a stage, with the problem that it completes.</summary>
internal sealed class PolicyNode(Subproblem problem, int lanes, bool keepsAllCuts)
{
    private readonly WarmStart?[] starts = new WarmStart?[lanes];

    public Subproblem Problem => problem;

    /// <summary>Stands in for it in training, with planes for the cost of its steps or without its flow costs; null if nothing does.</summary>
    public PolicyNode? Relaxed { get; set; }

    public CutSelection Cuts { get; } = new(problem.Future, problem.Lp.StateColumns.Length, keepsAllCuts);

    /// <summary>The warm start of one strand of work. Two threads never work in the same lane at once.</summary>
    public WarmStart Start(int lane) => starts[lane] ??= new WarmStart(problem);

    public void Save(BinaryWriter to)
    {
        foreach (WarmStart? start in starts)
            to.WriteStart(start);
        Relaxed?.Save(to);
    }

    public void Save(BinaryWriter to, int lane)
    {
        to.WriteStart(starts[lane]);
        Relaxed?.Save(to, lane);
    }

    public void Restore(BinaryReader from, int lane)
    {
        from.ReadStart(Start(lane));
        Relaxed?.Restore(from, lane);
    }

    public void Restore(BinaryReader from)
    {
        for (int lane = 0; lane < starts.Length; lane++)
            from.ReadStart(Start(lane));
        Relaxed?.Restore(from);
    }
}

/// <summary>Openings that lead to the same node and are solved one after another, each from the basis of the last.</summary>
/// <param name="First">The place of its first opening among all those of the node before.</param>
internal sealed record Batch(PolicyNode Target, Branch[] Openings, int First, int Lane);

/// <summary>The future-cost functions of a case, and the ways from each to those of the next stage.</summary>
internal sealed class Policy
{
    /// <summary>With fewer paths than this, large stages split their openings so that there is still work for several threads.</summary>
    private const int Strands = 8;

    /// <summary>The least work worth a batch of its own, in tableau entries times openings.</summary>
    private const int BatchWork = 200_000;

    private readonly StudyRun run;

    /// <summary>By stage, the typical state of a loaded policy.</summary>
    private readonly double[]?[] loadedTypical;

    public Policy(StudyRun run, Workers workers)
    {
        this.run = run;
        StageData[] data = run.Data.Stages;
        LanesPerPath = Math.Max(1, Strands / run.Data.Study.ForwardPaths);
        int lanes = run.Data.Study.ForwardPaths * LanesPerPath;
        Nodes = [.. Subproblems.Create(run, workers, out _).Select((stage, t) => Array.ConvertAll(stage, problem => new PolicyNode(problem, lanes, t == 0 && run.Data.Wrap is null)))];
        Planes = new KeptPlanes?[data.Length];
        if (run.Data.Study.Icf == IcfForm.Planes)
            RelaxSteps(lanes);
        DropsFlowCosts = run.Data.Study is { FlowCostsBreakTies: true, Icf: not IcfForm.Planes };
        if (DropsFlowCosts)
            workers.Run(data.Length, (_, t) => Relax(t, FlowCosts.Without(run.Stages[t]), lanes));
        else if (run.Data.Study.FlowCostsBreakTies)
            run.Summary.Notes.Add("Training counts the flow costs, since the planes of immediate cost include them. 'flow_costs' has no effect here.");
        Batches = new Batch[data.Length + (run.Data.Wrap is null ? 0 : 1)][][];
        workers.Run(Batches.Length, (_, t) => Batches[t] = Array.ConvertAll(t < data.Length ? data[t].Branches : run.Data.Wrap!, branches => Split(Nodes[t % data.Length], branches)));

        loadedTypical = new double[]?[data.Length];
        foreach (var (node, last) in Nodes[^1].Index())
        {
            foreach (Cut cut in run.Terminal?.StartingCutsOf(node) ?? [])
                last.Cuts.Pin(cut);
        }
        IsProven = run.Data.StartFrom is null || Load(run.Data.StartFrom);
    }

    /// <summary>By stage.</summary>
    public PolicyNode[][] Nodes { get; }

    /// <summary>
    /// By stage and by node of the stage before; a cyclic horizon has one more stage, the first of the next cycle.
    /// The split depends on the case alone, never on the number of threads.
    /// </summary>
    public Batch[][][] Batches { get; }

    /// <summary>By stage, the planes of its relaxed nodes.</summary>
    public KeptPlanes?[] Planes { get; }

    public int LanesPerPath { get; }

    /// <summary>Whether the relaxed nodes lack only the flow costs. They then serve both passes.</summary>
    public bool DropsFlowCosts { get; }

    /// <summary>Whether every cut is known to be valid for this problem, so that the first stage's value is a lower bound.</summary>
    public bool IsProven { get; }

    /// <summary>Brings the root the warm starts of the other ranks' paths.</summary>
    public void GatherStarts() => run.Ranks?.Share(run.Data.Study.ForwardPaths, (to, path) => ForLanes(path, (node, lane) => node.Save(to, lane)), (from, path) => ForLanes(path, (node, lane) => node.Restore(from, lane)), toRoot: true);

    /// <summary>Gives every rank the warm starts of the first path, from which simulations start.</summary>
    public void SpreadStarts() => run.Ranks?.Share(1, (to, path) => ForLanes(path, (node, lane) => node.Save(to, lane)), (from, path) => ForLanes(path, (node, lane) => node.Restore(from, lane)));

    public void Write(bool isComplete) => PolicyWriter.Write(
        run,
        Array.ConvertAll(Nodes, stage => Array.ConvertAll(stage, node => node.Problem.Future)),
        [.. Nodes.Select((stage, t) => CutSelection.MeanState([.. stage.Select(node => node.Cuts)]) ?? loadedTypical[t] ?? run.Stages[0].InitialState)],
        isComplete,
        IsProven);

    /// <summary>Takes the cuts of every stage that ends when one of the policy's does. Returns whether they were made for this very problem.</summary>
    private bool Load(PolicyData policy)
    {
        List<string> notes = run.Summary.Notes;
        PolicyState[] ownStates = PolicyStates.Of(run.Data, run.Stages);
        PolicyStates.Check(policy, ownStates);
        double[] ends = PolicyCalendar.Ends(run.Data);
        int wanted = 0, found = 0;

        // What follows the last stage is for 'terminal' to say.
        for (int t = 0; t < (run.Data.Wrap is null ? ends.Length - 1 : ends.Length); t++)
        {
            PolicyStage? stage = PolicyCalendar.Find(policy, run.Data.Start, ends[t]);
            StateMap? states = stage is null ? null : new StateMap(run.Data, ownStates, t, policy, stage);
            notes.AddRange(states?.Notes().Except(notes).ToArray() ?? []);
            loadedTypical[t] = states?.Typical;
            string[] names = run.Data.Stages[t].Nodes ?? [""];
            bool samePlaces = stage?.Nodes.Select(node => node.Name).SequenceEqual(names) == true;
            foreach (var (n, node) in Nodes[t].Index())
            {
                wanted++;
                if ((stage?.Nodes is [var only] ? only : samePlaces ? stage!.Nodes[n] : stage?.Nodes.FirstOrDefault(other => other.Name == names[n])) is not { } function)
                    continue;
                found++;
                foreach (Cut cut in states!.Cuts(function))
                    node.Cuts.Pin(cut);
            }
        }

        if (found == 0 && wanted > 0)
            throw PolicyStates.Mismatch(policy, "has no stage and node in common with this study", "Stages are matched by the time at which they end, and nodes by name.");
        if (found < wanted)
            notes.Add($"The policy of {policy.Study} has cuts for {found:N0} of this study's {wanted:N0} future-cost functions.");
        if (run.Data.Wrap is null && run.Terminal is null && PolicyCalendar.Find(policy, run.Data.Start, ends[^1]) is { } last && Array.Exists(last.Nodes, node => node.Cuts.Length > 0))
            notes.Add($"The policy of {policy.Study} goes on after this horizon. To count that part, name it as 'terminal' too.");
        if (policy.Fingerprint != run.Fingerprint.Problem)
            notes.Add($"The policy of {policy.Study} was made for other data, so its cuts prove no bound here.");
        return policy.Fingerprint == run.Fingerprint.Problem;
    }

    private void ForLanes(int path, Action<PolicyNode, int> visit)
    {
        foreach (PolicyNode node in Nodes.SelectMany(stage => stage))
        {
            for (int lane = path * LanesPerPath; lane < (path + 1) * LanesPerPath; lane++)
                visit(node, lane);
        }
    }

    private void RelaxSteps(int lanes)
    {
        int whole = 0;
        for (int t = 1; t < Nodes.Length; t++)
        {
            StageLp mean = Formulation.Build(run.Model, run.Data, t, withReports: false, StageView.Mean).Lp;
            if (KeptPlanes.Relaxation(run.Stages[t].Lp, mean, run.Stages[t - 1].Lp.StateColumns.Length) is not { } lp)
            {
                whole++;
                continue;
            }
            Planes[t] = (KeptPlanes)lp.Lazy!;
            Relax(t, lp, lanes);
        }
        if (whole > 0)
            run.Summary.Notes.Add($"In {whole:N0} of the stages, prices or coefficients are random, so no plane serves two outcomes. Every step stays in their LPs.");
    }

    private void Relax(int t, StageLp lp, int lanes)
    {
        FutureCost future = Nodes[t][0].Problem.Future;
        CompactLp? compact = run.Options.HighsOnly ? null : CompactLp.TryCreate(lp, future.Weight, future.LowerBound);
        foreach (PolicyNode node in Nodes[t])
            node.Relaxed = new PolicyNode(new Subproblem(lp, node.Problem.Future, compact), lanes, keepsAllCuts: false);
    }

    private Batch[] Split(PolicyNode[] targets, Branch[] branches)
    {
        List<Batch> batches = [];
        int first = 0;
        foreach (IGrouping<int, Branch> group in branches.GroupBy(branch => branch.Node))
        {
            Subproblem problem = targets[group.Key].Problem;
            Branch[] openings = OpeningOrder.Sort(problem.Lp, [.. group]);
            long work = (long)openings.Length * (problem.Compact is { } compact ? Math.Min(compact.Width * compact.Height, BatchWork / 10) : BatchWork / 10);
            int count = (int)Math.Clamp(Math.Min(work / BatchWork, openings.Length / 5), 1, LanesPerPath);
            for (int lane = 0; lane < count; lane++)
            {
                batches.Add(new Batch(targets[group.Key], openings[(lane * openings.Length / count)..((lane + 1) * openings.Length / count)], first, lane));
                first += batches[^1].Openings.Length;
            }
        }
        return [.. batches];
    }
}
