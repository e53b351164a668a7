using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Policies;

/// <summary>A study's states as a policy names them.</summary>
internal static class PolicyStates
{
    public static PolicyState[] Of(CaseData data, StageProblem[] stages)
    {
        Label[] labels = Array.ConvertAll(stages[^1].Lp.StateColumns, j => stages[^1].Columns[j]);
        return Array.ConvertAll(labels, label => new PolicyState(data.Parts[label.Part].Name, label.Name, label.Unit));
    }

    /// <summary>Refuses a policy whose states cannot be the study's.</summary>
    public static void Check(PolicyData policy, PolicyState[] states)
    {
        Dictionary<(string, string), string> units = states.ToDictionary(state => (state.Part, state.Name), state => state.Unit);
        foreach (PolicyState state in policy.States)
        {
            string? unit = units.GetValueOrDefault((state.Part, state.Name));
            if (unit is not null && unit != state.Unit)
            {
                string fault = $"has the {state.Name} of {state.Part} in {state.Unit}, but this case has it in {unit}";
                throw Mismatch(policy, fault, "Declare the plant in the same way in both.");
            }
            if (unit is null && state.Name == StateNames.Storage)
            {
                string fault = $"values the storage of {state.Part}, which this case does not have";
                throw Mismatch(policy, fault, "Declare that reservoir here, under the same name, or train the policy without it.");
            }
        }
    }

    public static StudyException Mismatch(PolicyData policy, string fault, string remedy) =>
        new(RunStatus.PolicyMismatch, $"The policy of {policy.Study} {fault}. {remedy}");
}
