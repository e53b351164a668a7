using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Gives a study's nodes the cuts of the policy that it starts from. Stages match by their end times, and nodes by name.
/// </summary>
/// <param name="nodes">By stage.</param>
internal sealed class PolicyLoader(StudyRun run, PolicyNode[][] nodes)
{
    private readonly List<string> notes = run.Summary.Notes;

    /// <summary>By stage, the loaded policy's typical state; null where nothing was loaded.</summary>
    public double[]?[] TypicalStates { get; } = new double[]?[nodes.Length];

    /// <summary>Returns whether the cuts were made for this very problem.</summary>
    public bool Load(PolicyData policy)
    {
        PolicyState[] ownStates = PolicyStates.Of(run.Data, run.Stages);
        PolicyStates.Check(policy, ownStates);
        double[] ends = PolicyCalendar.Ends(run.Data);

        // What follows the last stage of a finite horizon is for 'terminal' to say.
        int stages = run.IsCyclic ? ends.Length : ends.Length - 1;
        int wanted = 0;
        int found = 0;
        for (int t = 0; t < stages; t++)
        {
            wanted += nodes[t].Length;
            if (PolicyCalendar.Find(policy, run.Data, ends[t]) is { } stage)
                found += LoadStage(t, stage, new StateMap(run.Data, ownStates, t, policy, stage));
        }

        if (found == 0 && wanted > 0)
        {
            throw PolicyStates.Mismatch(
                policy,
                "has no stage and node in common with this study",
                "Stages are matched by the time at which they end, and nodes by name."
            );
        }
        if (found < wanted)
            notes.Add($"The policy of {policy.Study} has cuts for {found:N0} of this study's {wanted:N0} future-cost functions.");
        if (!run.IsCyclic && run.Terminal is null && HasCutsAt(policy, ends[^1]))
            notes.Add($"The policy of {policy.Study} goes on after this horizon. To count that part, name it as 'terminal' too.");

        // Cuts of the relaxation hold with integers too, but not the other way round.
        bool isSameProblem = policy.Fingerprint == run.Fingerprint.Problem || policy.Fingerprint == run.Fingerprint.Relaxation;
        if (!isSameProblem)
            notes.Add($"The policy of {policy.Study} was made for other data, so its cuts prove no bound here.");
        return isSameProblem;
    }

    /// <summary>Returns how many of the stage's nodes found a function.</summary>
    private int LoadStage(int t, PolicyStage stage, StateMap states)
    {
        string[] newNotes = [.. states.Notes().Except(notes)];
        notes.AddRange(newNotes);
        TypicalStates[t] = states.Typical;

        string[] names = run.Data.Stages[t].Nodes ?? [""];
        bool hasSameNodes = stage.Nodes.Select(function => function.Name).SequenceEqual(names);
        PolicyFunction? FunctionOf(int n)
        {
            if (stage.Nodes is [var only])
                return only;
            return hasSameNodes ? stage.Nodes[n] : Array.Find(stage.Nodes, function => function.Name == names[n]);
        }

        int found = 0;
        foreach (var (n, node) in nodes[t].Index())
        {
            if (FunctionOf(n) is not { } function)
                continue;
            found++;
            foreach (Cut cut in states.Cuts(function))
                node.Cuts.Pin(cut);
        }
        return found;
    }

    private bool HasCutsAt(PolicyData policy, double end)
    {
        PolicyStage? stage = PolicyCalendar.Find(policy, run.Data, end);
        return stage is not null && Array.Exists(stage.Nodes, function => function.Cuts.Length > 0);
    }
}
