using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.ImmediateCost;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Follows the cuts so far through a sampled scenario for each path, which gives the trial states of an iteration.</summary>
internal sealed class ForwardPass(StudyRun run, Policy policy, Workers workers, TrialPath[] paths)
{
    private readonly int stages = run.Stages.Length;
    private readonly bool keepsIntegers = run.Data.Study.ExactIntegers;
    private readonly double cycleDiscount = run.Data.Stages.Aggregate(1.0, (product, stage) => product * stage.Discount);
    private readonly TrialPath[] ownPaths = Array.FindAll(paths, path => run.Owns(path.Index));

    /// <summary>Every rank ends with every path.</summary>
    public void Run(int iteration)
    {
        workers.Run(ownPaths.Length, (solver, p) => Follow(solver, ownPaths[p], iteration));
        run.Ranks?.Share(paths.Length, (to, p) => paths[p].WriteForwardPass(to), (from, p) => paths[p].ReadForwardPass(from));
    }

    private static StagePlane PlaneOf(StageSolver solver, KeptPlanes planes, int t, int draw, double[] incoming)
    {
        StageLp lp = solver.Problem.Lp;
        var answer = new StageAnswer(draw, incoming, new double[lp.Columns], new double[lp.Rows]);
        solver.ReadSolution(answer.Values, answer.Duals);
        var (slopes, constants) = planes.PlaneAt(answer);
        return new StagePlane(t, slopes, constants);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(StageSolver solver, TrialPath path, int iteration)
    {
        var sampler = new Sampler(run.Data.Study.Seed, Sampler.Purpose.Training, (long)iteration * paths.Length + path.Index);
        if (run.IsCyclic)
            BeginCycle(path, ref sampler);
        else
            policy.InitialState.CopyTo(path.Incoming[0], 0);

        double discount = 1;
        path.Cost = 0;
        for (int t = 0; t < stages; t++)
        {
            path.Reached = t;
            Branch[][] branchesByNode = t == 0 && path.IsContinued ? run.Data.Wrap! : run.Data.Stages[t].Branches;
            Branch branch = sampler.Draw(branchesByNode[path.Node[t]]);
            PolicyNode node = policy.Nodes[t][branch.Node];
            if (policy.DropsFlowCosts)
                node = node.Relaxed!;

            WarmStart start = node.Start(policy.FirstLaneOf(path.Index));
            solver.Load(node.Problem, start, branch.Draw);
            bool isFeasible = run.SolveStage(solver, t, branch.Draw, path.Incoming[t]);
            if (!isFeasible)
            {
                // The backward pass starts here, and cuts off the state that led to this.
                path.Cost = double.NaN;
                return;
            }
            solver.Save(start);

            if (policy.Planes[t] is { } planes)
                path.Planes.Add(PlaneOf(solver, planes, t, branch.Draw, path.Incoming[t]));
            solver.ReadState(path.Incoming[t + 1]);
            if (keepsIntegers)
                KeepIntegers(solver, path, t, branch.Draw);
            path.Node[t + 1] = branch.Node;

            double stageDiscount = node.Problem.Future.Weight;
            double stageCost = solver.Objective - stageDiscount * solver.FutureValue;
            path.Cost += discount * stageCost;
            discount *= stageDiscount;
        }
        path.Reached = stages;
        double terminalCost = run.Terminal?.At(path.Node[stages], path.Incoming[stages]) ?? 0;
        path.Cost += discount * terminalCost;
    }

    /// <summary>
    /// No cut excludes a state from which only the MILP is infeasible. The path then goes on from the relaxation's state.
    /// </summary>
    private void KeepIntegers(StageSolver solver, TrialPath path, int t, int draw)
    {
        bool isFeasible = run.KeepIntegers(solver, run.Stages[t], draw, path.Incoming[t]);
        if (isFeasible)
            solver.ReadState(path.Incoming[t + 1]);
        else
            path.Cost = double.NaN;
    }

    /// <summary>
    /// A path goes on where its last cycle ended with a probability that equals the cycle's discount factor, and starts afresh otherwise.
    /// States are thus visited as often as they count in the objective.
    /// </summary>
    private void BeginCycle(TrialPath path, ref Sampler sampler)
    {
        double uniform = sampler.Next();
        path.IsContinued = uniform < cycleDiscount && path.Reached == stages;
        path.Node[0] = path.IsContinued ? path.Node[stages] : 0;
        double[] start = path.IsContinued ? path.Incoming[stages] : policy.InitialState;
        start.CopyTo(path.Incoming[0], 0);
    }
}
