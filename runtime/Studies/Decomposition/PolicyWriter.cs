using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>Stores the cuts that a study has trained as a policy file.</summary>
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
        double[] ends = PolicyCalendar.Ends(data);
        PolicyStage[] stages = StagesOf(run, futures, typical, ends);
        string fingerprint = isProven ? run.Fingerprint.Problem : "";
        string? training = isComplete ? run.Fingerprint.Training : null;
        double? cycleHours = run.IsCyclic ? ends[^1] : null;
        PolicyState[] states = PolicyStates.Of(data, run.Stages);
        var policy = new PolicyData(data.Study.Name, fingerprint, training, data.Start, cycleHours, states, stages);

        string file = isComplete ? PolicyFile.Name : PolicyFile.PartialName;
        run.Folder.Publish(file, stream => PolicyFile.Write(WithHandOver(policy, data), stream));
    }

    /// <summary>A study's policy with what a later study needs to take over from it: its end conditions and its steps.</summary>
    public static PolicyData WithHandOver(PolicyData policy, CaseData data)
    {
        PolicyStage WithSlots(PolicyStage stage, int t) =>
            stage with
            {
                SlotHours = PolicySlots.SlotHours(data, t),
                UnevenSlots = PolicySlots.UnevenSlots(data, t),
            };

        return policy.InTermsOf(data) with
        {
            Ends = EndConditions.Of(data),
            Stages = [.. policy.Stages.Take(data.Stages.Length).Select(WithSlots)],
        };
    }

    private static PolicyStage[] StagesOf(StudyRun run, FutureCost[][] futures, double[][] typical, double[] ends)
    {
        var stages = new PolicyStage[futures.Length];
        double[] probabilities = [1];
        for (int t = 0; t < stages.Length; t++)
        {
            StageData stage = run.Data.Stages[t];
            probabilities = NodeProbabilities(stage, futures[t].Length, probabilities);
            string[] names = stage.Nodes ?? [""];
            if (t == stages.Length - 1 && run.Terminal is { } terminal)
            {
                stages[t] = new PolicyStage(ends[t], terminal.Floor, typical[t], TerminalFunctions(terminal, names, probabilities));
            }
            else
            {
                PolicyFunction[] functions = [.. futures[t].Select((future, n) => Function(names[n], probabilities[n], future))];
                stages[t] = new PolicyStage(ends[t], futures[t][0].LowerBound, typical[t], functions);
            }
            stages[t] = stages[t] with { Choices = ChoicesOf(run, t) };
        }
        return stages;
    }

    /// <summary>A study that ends on the policy must choose these states within the same bounds.</summary>
    private static PolicyChoice[]? ChoicesOf(StudyRun run, int t)
    {
        StageProblem stage = run.Stages[t];
        static double? IfFinite(double bound) => double.IsFinite(bound) ? bound : null;
        PolicyChoice ChoiceOf(int state)
        {
            int column = stage.Lp.StateColumns[state];
            Label label = stage.Columns[column];
            return new PolicyChoice(
                run.Data.Parts[label.Part].Name,
                label.Name,
                IfFinite(stage.Lp.Lower[column].Lowest),
                IfFinite(stage.Lp.Upper[column].Highest)
            );
        }

        return run.RootProblem is { } root ? [.. root.DecidedStates.Select(ChoiceOf)] : null;
    }

    /// <summary>The probability of each of a stage's nodes, from those of the stage before.</summary>
    private static double[] NodeProbabilities(StageData stage, int nodes, double[] previous)
    {
        var probabilities = new double[nodes];
        foreach (var (branches, parentProbability) in stage.Branches.Zip(previous))
        {
            foreach (Branch branch in branches)
                probabilities[branch.Node] += parentProbability * branch.Probability;
        }
        return probabilities;
    }

    /// <summary>After the last stage comes the terminal policy itself, whole, so that it survives this save.</summary>
    private static PolicyFunction[] TerminalFunctions(TerminalCost terminal, string[] names, double[] probabilities)
    {
        IEnumerable<PolicyFunction> FunctionsOf(int node, string name, double probability)
        {
            CutMixture mixture = terminal.Of(node);
            return mixture.Parts.Zip(mixture.Probabilities, (part, share) => Function(name, probability * share, part));
        }

        if (!terminal.DiffersByNode)
            return [.. FunctionsOf(0, "", 1)];
        return [.. names.SelectMany((name, n) => FunctionsOf(n, name, probabilities[n]))];
    }

    private static PolicyFunction Function(string name, double probability, FutureCost future)
    {
        static double[] Coefficients(Cut cut) => [cut.Constant, .. cut.Slopes];

        double[][] optimalityCuts = [.. future.ActiveCuts.Where(cut => !cut.IsFeasibility).Select(Coefficients)];
        double[][] feasibilityCuts = [.. future.ActiveCuts.Where(cut => cut.IsFeasibility).Select(Coefficients)];
        return new PolicyFunction(name, probability, optimalityCuts, feasibilityCuts);
    }
}
