using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Policies;

internal static class PolicyWriter
{
    /// <summary>Writes a study's future costs at once, so that nothing that happens later in the run can lose them.</summary>
    /// <param name="futures">By stage and node.</param>
    /// <param name="typical">By stage, the mean of the states that training ended it in.</param>
    /// <param name="isProven">Whether every cut is known to be valid for this study's problem.</param>
    public static void Write(StudyRun run, FutureCost[][] futures, double[][] typical, bool isComplete, bool isProven)
    {
        if (run.Folder is null)
            return;
        CaseData data = run.Data;
        double[] ends = PolicyCalendar.Ends(data), chances = [1];
        var stages = new PolicyStage[futures.Length];
        for (int t = 0; t < stages.Length; t++)
        {
            double[] before = chances;
            chances = new double[futures[t].Length];
            foreach (var (ways, chance) in data.Stages[t].Branches.Zip(before))
            {
                foreach (Branch way in ways)
                    chances[way.Node] += chance * way.Probability;
            }

            // After the last stage comes the terminal policy itself, whole, so that it survives this save.
            stages[t] = t == stages.Length - 1 && run.Terminal is { Mixture: var terminal }
                ? new PolicyStage(ends[t], run.Terminal.Floor, typical[t], [.. terminal.Parts.Select((part, k) => Function("", terminal.Probabilities[k], part))])
                : new PolicyStage(ends[t], futures[t][0].LowerBound, typical[t], [.. futures[t].Select((future, n) => Function(data.Stages[t].Nodes?[n] ?? "", chances[n], future))]);
        }

        var policy = new PolicyData(
            data.Study.Name, isProven ? run.Fingerprint.Problem : "", isComplete ? run.Fingerprint.Training : null, data.Start, data.Wrap is null ? null : ends[^1], PolicyStates.Of(data, run.Stages), stages);
        run.Folder.Publish(isComplete ? PolicyFile.Name : PolicyFile.PartialName, stream => PolicyFile.Write(policy, stream));
    }

    private static PolicyFunction Function(string name, double probability, FutureCost future)
    {
        double[][] Stored(bool feasibility) => [.. future.ActiveCuts.Where(cut => cut.IsFeasibility == feasibility).Select(cut => (double[])[cut.Constant, .. cut.Slopes])];
        return new PolicyFunction(name, probability, Stored(false), Stored(true));
    }
}
