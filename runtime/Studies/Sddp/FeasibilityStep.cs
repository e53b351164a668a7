using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// What the backward pass does about infeasible openings: it makes feasibility cuts, and remembers which draws called for them.
/// If the case proves infeasible, the search for the cause begins with those draws.
/// </summary>
internal sealed class FeasibilityStep(StudyRun run, Policy policy, CutJournal cuts)
{
    /// <summary>By stage, the draw that was last found infeasible there.</summary>
    private readonly int[] suspects = new int[run.Stages.Length];

    /// <summary>
    /// Gives the node before a stage the cuts that exclude a path's trial state, and others that can be found from there.
    /// </summary>
    /// <param name="evenIfFeasible">Whether to look also where none of the path's openings was infeasible.</param>
    public void AddCuts(TrialPath path, int t, bool evenIfFeasible)
    {
        int node = path.Node[t];
        double[] state = path.Incoming[t];
        StageLp previous = policy.Nodes[t - 1][node].Problem.Lp;
        Separate(path, t, previous, evenIfFeasible, cut => cuts.AddCut(t - 1, node, cut, state));
    }

    /// <summary>Gives the root the cuts that exclude an initial state. Returns whether any was new.</summary>
    public bool AddCuts(TrialPath start, RootMaster master)
    {
        bool hasNewCuts = false;
        Separate(start, 0, master.Lp, evenIfFeasible: false, cut => hasNewCuts |= master.Add(cut, start.Incoming[0]));
        return hasNewCuts;
    }

    /// <summary>Explains why no initial state is left.</summary>
    public StudyException ExplainRoot() => StageFailure.Infeasible(run, suspects);

    /// <summary>Explains why an opening of the first stage is infeasible from the initial state, and so the case is.</summary>
    public StudyException ExplainFirstStage(TrialPath root)
    {
        suspects[0] = policy.Batches[0][0].SelectMany(root.InfeasibleDraws).First();
        return StageFailure.Infeasible(run, suspects);
    }

    public void Save(BinaryWriter head) => head.WriteArray(suspects);

    public void Restore(BinaryReader head)
    {
        head.ReadInto(suspects);
        foreach (var (draw, stage) in suspects.Zip(run.Data.Stages))
            BinaryArrays.Require(draw >= 0 && draw < stage.Draws.Length);
    }

    private void Separate(TrialPath path, int t, StageLp previous, bool evenIfFeasible, Action<Cut> keep)
    {
        int node = path.Node[t];
        double[] state = path.Incoming[t];

        // Every rank finds these cuts for itself, so none may stop here on its own clock.
        CancellationToken cancel = run.Ranks is null ? run.Cancel : run.Options.Cancel;
        double maxViolation = double.NegativeInfinity;
        foreach (IGrouping<PolicyNode, OpeningBatch> batches in policy.Batches[t][node].GroupBy(batch => batch.Target))
        {
            int[] infeasible = [.. batches.SelectMany(path.InfeasibleDraws)];
            bool isInfeasible = infeasible.Length > 0;
            if (!isInfeasible && !evenIfFeasible)
                continue;

            IEnumerable<int> allDraws = batches.SelectMany(batch => batch.Openings).Select(opening => opening.Draw);
            int[] infeasibleFirst = [.. infeasible.Union(allDraws)];
            List<DrawCut> found = FeasibilityCuts.Separate(batches.Key.Problem, infeasibleFirst, state, isInfeasible, previous, cancel);
            foreach (var (draw, cut) in found)
            {
                double violation = cut?.At(state) ?? double.PositiveInfinity;
                if (violation > maxViolation)
                {
                    maxViolation = violation;
                    suspects[t % suspects.Length] = draw;
                }
                if (cut is null)
                    throw StageFailure.Infeasible(run, suspects);
                keep(cut);
            }
        }
    }
}
