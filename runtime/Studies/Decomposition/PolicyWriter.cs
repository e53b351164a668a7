using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Decomposition;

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

            string[] names = data.Stages[t].Nodes ?? [""];
            stages[t] = t == stages.Length - 1 && run.Terminal is { } terminal
                ? new PolicyStage(ends[t], terminal.Floor, typical[t], [.. Functions(terminal, names, chances)])
                : new PolicyStage(ends[t], futures[t][0].LowerBound, typical[t], [.. futures[t].Select((future, n) => Function(names[n], chances[n], future))]);
        }

        string fingerprint = isProven ? run.Fingerprint.Problem : "";
        string? training = isComplete ? run.Fingerprint.Training : null;
        double? cycleHours = data.Wrap is null ? null : ends[^1];
        var policy = new PolicyData(data.Study.Name, fingerprint, training, data.Start, cycleHours, PolicyStates.Of(data, run.Stages), stages);
        run.Folder.Publish(isComplete ? PolicyFile.Name : PolicyFile.PartialName, stream => PolicyFile.Write(WithHandOver(policy, data), stream));
    }

    /// <summary>A study's policy with what a later study needs to take over from it: its end conditions and its steps.</summary>
    public static PolicyData WithHandOver(PolicyData policy, CaseData data) => policy with
    {
        Ends = EndConditions.Of(data),
        Stages = [.. policy.Stages.Take(data.Stages.Length).Select((stage, t) => stage with { SlotHours = PolicySlots.SlotHours(data, t) })],
    };

    /// <summary>After the last stage comes the terminal policy itself, whole, so that it survives this save.</summary>
    private static IEnumerable<PolicyFunction> Functions(TerminalCost terminal, string[] names, double[] chances)
    {
        IEnumerable<PolicyFunction> Of(int node, string name, double chance) =>
            terminal.Of(node).Parts.Zip(terminal.Of(node).Probabilities, (part, share) => Function(name, chance * share, part));

        return terminal.DiffersByNode ? names.SelectMany((name, n) => Of(n, name, chances[n])) : Of(0, "", 1);
    }

    private static PolicyFunction Function(string name, double probability, FutureCost future)
    {
        double[][] Stored(bool feasibility) => [.. future.ActiveCuts.Where(cut => cut.IsFeasibility == feasibility).Select(cut => (double[])[cut.Constant, .. cut.Slopes])];
        return new PolicyFunction(name, probability, Stored(false), Stored(true));
    }
}
