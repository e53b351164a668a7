using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;
using HydroDsl.Runtime.Studies.ImmediateCost;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>The future cost functions of a case, and the openings that lead from each to those of the next stage.</summary>
internal sealed class Policy
{
    /// <summary>With fewer forward paths than this, large stages split their openings so that several threads still have work.</summary>
    private const int WantedLanes = 8;

    private readonly StudyRun run;

    /// <summary>The warm starts of each node, over all forward paths.</summary>
    private readonly int lanes;

    /// <summary>By stage, the typical state of a loaded policy.</summary>
    private readonly double[]?[] loadedTypical;

    public Policy(StudyRun run, Workers workers)
    {
        this.run = run;
        StudySettings study = run.Data.Study;
        LanesPerPath = Math.Max(1, WantedLanes / study.ForwardPaths);
        lanes = study.ForwardPaths * LanesPerPath;
        Nodes = [.. Subproblems.Create(run, workers).Select(CreateNodes)];

        Root = Subproblems.CreateRoot(run, Nodes[0][0].Problem);
        InitialState = [.. run.Stages[0].InitialState];
        Planes = new KeptPlanes?[Nodes.Length];
        if (study.Icf == IcfForm.Planes)
            ReplaceStepsByPlanes();
        DropsFlowCosts = study is { FlowCostsBreakTies: true, Icf: not IcfForm.Planes };
        if (DropsFlowCosts)
        {
            workers.Run(Nodes.Length, (_, t) => Relax(t, FlowCosts.Without(run.Stages[t])));
        }
        else if (study.FlowCostsBreakTies)
        {
            run.Summary.Notes.Add(
                "Training counts the flow costs, since the planes of immediate cost include them. 'flow_costs' has no effect here."
            );
        }

        Batches = SplitOpenings(workers);
        PinTerminalCuts();

        var loader = new PolicyLoader(run, Nodes);
        IsProven = true;
        if (run.Data.StartFrom is { } stored)
            IsProven = loader.Load(stored);
        loadedTypical = loader.TypicalStates;
    }

    /// <summary>By stage.</summary>
    public PolicyNode[][] Nodes { get; }

    /// <summary>What is decided before the first outcome; null if nothing is.</summary>
    public Subproblem? Root { get; }

    /// <summary>The state that the horizon starts from, with the latest decisions of <see cref="Root"/>.</summary>
    public double[] InitialState { get; }

    public IEnumerable<PolicyNode> AllNodes => Nodes.SelectMany(stage => stage);

    /// <summary>By stage and by node of the stage before. A cyclic horizon has one more stage, the first of the next cycle.</summary>
    public OpeningBatch[][][] Batches { get; }

    /// <summary>By stage, the planes of immediate cost of its relaxed nodes.</summary>
    public KeptPlanes?[] Planes { get; }

    /// <summary>Whether the relaxed nodes lack only the flow costs. They then serve both passes.</summary>
    public bool DropsFlowCosts { get; }

    /// <summary>Whether every cut is known to be valid for this problem, so that the first stage's value is a lower bound.</summary>
    public bool IsProven { get; }

    private int LanesPerPath { get; }

    /// <summary>A forward path's first lane, which its forward pass uses.</summary>
    public int FirstLaneOf(int path) => path * LanesPerPath;

    /// <summary>Brings the root rank the warm starts of the other ranks' paths.</summary>
    public void GatherStarts() => run.Ranks?.Share(run.Data.Study.ForwardPaths, SaveStarts, RestoreStarts, toRoot: true);

    /// <summary>Gives every rank the warm starts of the first path, from which simulations start.</summary>
    public void BroadcastStarts() => run.Ranks?.Share(1, SaveStarts, RestoreStarts);

    public void Write(bool isComplete)
    {
        FutureCost[][] futures = Array.ConvertAll(Nodes, stage => Array.ConvertAll(stage, node => node.Problem.Future));
        double[][] typical = [.. Enumerable.Range(0, Nodes.Length).Select(TypicalState)];
        PolicyWriter.Write(run, futures, typical, isComplete, IsProven);
    }

    private PolicyNode[] CreateNodes(Subproblem[] problems, int t)
    {
        bool givesBound = t == 0 && !run.IsCyclic;
        return Array.ConvertAll(problems, problem => new PolicyNode(problem, lanes, keepsAllCuts: givesBound));
    }

    private void ReplaceStepsByPlanes()
    {
        int unrelaxed = 0;
        for (int t = 1; t < Nodes.Length; t++)
        {
            StageLp mean = Formulation.Build(run.Model, run.Data, t, withReports: false, StageView.Mean).Lp;
            StageLp? relaxed = KeptPlanes.Relaxation(run.Stages[t].Lp, mean, run.Stages[t - 1].Lp.StateColumns.Length);
            if (relaxed is null)
            {
                unrelaxed++;
                continue;
            }
            Planes[t] = (KeptPlanes)relaxed.Lazy!;
            Relax(t, relaxed);
        }
        if (unrelaxed > 0)
        {
            run.Summary.Notes.Add(
                $"In {unrelaxed:N0} of the stages, prices or coefficients are random, so no plane serves two outcomes. "
                    + "Every step stays in their LPs."
            );
        }
    }

    /// <summary>Gives each node of a stage a relaxed one, which has another LP and the same future cost.</summary>
    private void Relax(int t, StageLp lp)
    {
        FutureCost future = Nodes[t][0].Problem.Future;
        var compact = Subproblems.TryCompact(run, lp, future.Weight, future.LowerBound);
        foreach (PolicyNode node in Nodes[t])
            node.Relaxed = new PolicyNode(new Subproblem(lp, node.Problem.Future, compact), lanes, keepsAllCuts: false);
    }

    private OpeningBatch[][][] SplitOpenings(Workers workers)
    {
        int stages = Nodes.Length;
        OpeningBatch[][] SplitStage(int t)
        {
            Branch[][] branchesByNode = t < stages ? run.Data.Stages[t].Branches : run.Data.Wrap!;
            return Array.ConvertAll(branchesByNode, branches => OpeningBatch.Split(Nodes[t % stages], branches, LanesPerPath));
        }

        var batches = new OpeningBatch[run.IsCyclic ? stages + 1 : stages][][];
        workers.Run(batches.Length, (_, t) => batches[t] = SplitStage(t));
        return batches;
    }

    private void PinTerminalCuts()
    {
        if (run.Terminal is not { } terminal)
            return;
        foreach (var (n, node) in Nodes[^1].Index())
        {
            foreach (Cut cut in terminal.StartingCutsOf(n))
                node.Cuts.Pin(cut);
        }
    }

    private double[] TypicalState(int t)
    {
        double[]? trained = CutSelection.MeanState(Array.ConvertAll(Nodes[t], node => node.Cuts));
        return trained ?? loadedTypical[t] ?? run.Stages[0].InitialState;
    }

    private void SaveStarts(BinaryWriter to, int path)
    {
        foreach (PolicyNode node in AllNodes)
        {
            for (int lane = FirstLaneOf(path); lane < FirstLaneOf(path + 1); lane++)
                node.SaveStart(to, lane);
        }
    }

    private void RestoreStarts(BinaryReader from, int path)
    {
        foreach (PolicyNode node in AllNodes)
        {
            for (int lane = FirstLaneOf(path); lane < FirstLaneOf(path + 1); lane++)
                node.RestoreStart(from, lane);
        }
    }
}
