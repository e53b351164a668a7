using System.Text.Json;
using static HydroDsl.Runtime.Contract.StoredValues;

namespace HydroDsl.Runtime.Contract;

/// <summary>Checks the content of a stored policy, as <see cref="CaseDataCheck"/> does that of a data file.</summary>
internal static class PolicyCheck
{
    private const double ProbabilityTolerance = 1e-6;

    /// <summary>Checks that the parts of a policy, in which nothing is null, fit together.</summary>
    /// <exception cref="JsonException">They do not.</exception>
    public static void Run(PolicyData policy)
    {
        int states = policy.States.Length;
        Require(policy.States.DistinctBy(state => (state.Part, state.Name)).Count() == states, "it has a state twice");

        double[] ends = Array.ConvertAll(policy.Stages, stage => stage.Hour);
        bool endsRise = ends.Length > 0 && ends.Prepend(0).Zip(ends).All(pair => pair.First <= pair.Second);
        Require(endsRise, "its stages do not end one after another");
        Require(Math.Max(ends[^1], policy.CycleHours ?? 0) <= MaxHoursAfter(policy.Start), "it ends after the year 9999");
        Require(policy.CycleHours is null or > 0, "its cycle has no length");

        foreach (PolicyStage stage in policy.Stages)
        {
            IEnumerable<double[]> cuts = stage.Nodes.SelectMany(node => node.Cuts.Concat(node.FeasibilityCuts));
            bool fitsStates = stage.Typical.Length == states && cuts.All(cut => cut.Length == states + 1);
            bool areProbabilities = Array.TrueForAll(stage.Nodes, node => node.Probability >= 0);
            bool sumToOne = Math.Abs(stage.Nodes.Sum(node => node.Probability) - 1) < ProbabilityTolerance;
            Require(stage.UnevenSlots is not { } slots || (slots.Length > 0 && slots.Min() > 0), "one of its steps has no length");
            Require(fitsStates && areProbabilities && sumToOne, "its cuts, states and probabilities do not fit together");
        }
    }
}
