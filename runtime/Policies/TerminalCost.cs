using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Policies;

/// <summary>The cost after the horizon, as another study's policy gives it, in the money of the horizon's end.</summary>
internal sealed class TerminalCost
{
    public TerminalCost(CaseData data, StageProblem[] stages, List<string> notes)
    {
        PolicyData policy = data.Terminal!;
        double end = PolicyCalendar.Ends(data)[^1];
        PolicyStage stage = PolicyCalendar.Find(policy, data.Start, end) ?? throw PolicyCalendar.NotFound(policy, data.Start, end);
        var states = new PolicyStates(policy, PolicyStates.Of(data, stages), notes);
        PolicyFunction[] nodes = Array.FindAll(stage.Nodes, node => node.Probability > 0);
        FutureCost[] parts = Array.ConvertAll(nodes, node =>
        {
            var part = new FutureCost(stages[^1].Lp.StateColumns.Length, 1, stage.Floor);
            foreach (Cut cut in states.Cuts(stage, node))
                part.Keep(cut);
            return part;
        });
        (Floor, Mixture) = (stage.Floor, new CutMixture(parts, Array.ConvertAll(nodes, node => node.Probability), null));

        if (nodes.Length > 1)
            notes.Add($"The policy of {policy.Study} has {nodes.Length} nodes when the horizon ends. The terminal cost is their mean, by probability.");
        if (Array.Exists(parts, part => part.SelectedCount == 0))
            notes.Add($"The policy of {policy.Study} has no cuts for the time after this horizon, in some node or all. It values no water there.");
    }

    public double Floor { get; }

    public CutMixture Mixture { get; }

    /// <summary>
    /// The cuts that a last stage's future cost starts with. Of a single function, these are all. A mixture's are too many
    /// to list, and come from <see cref="CutMixture.TangentAt"/> as training needs them.
    /// </summary>
    public IEnumerable<Cut> StartingCuts => Mixture.Parts is [var only] ? only.ActiveCuts : Mixture.Parts.SelectMany(part => part.FeasibilityCuts);

    public double At(double[] state) => Mixture.TangentAt(state).At(state);
}
