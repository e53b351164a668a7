using System.Text.Json.Serialization;

namespace HydroDsl.Runtime.Contract;

/// <summary>A datum's base values and the outcomes that override them.</summary>
internal sealed record Datum(Profile Base, Dictionary<int, Profile>? ByOutcome = null)
{
    /// <summary>The values in an outcome, which is an index into <see cref="CaseData.Outcomes"/> or -1 for the base data.</summary>
    public Profile In(int outcome) => ByOutcome?.GetValueOrDefault(outcome) ?? Base;

    [JsonIgnore]
    public IEnumerable<Profile> Profiles => ByOutcome is null ? [Base] : ByOutcome.Values.Prepend(Base);
}

/// <summary>How finely a <see cref="Profile"/> varies over time.</summary>
internal enum Grain
{
    Constant,
    Stage,
    Step,
}

/// <summary>Values over time. <paramref name="First"/> is the stage or step, counted over the horizon, of the first value.</summary>
internal sealed record Profile(Grain Grain, int First, double[] Values)
{
    public static Profile Constant(double value) => new(Grain.Constant, 0, [value]);

    /// <summary>The values of a stage's steps, if they are given by step.</summary>
    public ReadOnlySpan<double> Within(StageData stage) =>
        Grain == Grain.Step ? Values.AsSpan(stage.FirstStep - First, stage.StepHours.Length) : [];

    /// <param name="step">Counted over the horizon.</param>
    public double At(int stage, int step) =>
        Grain switch
        {
            Grain.Constant => Values[0],
            Grain.Stage => Values[stage - First],
            _ => Values[step - First],
        };
}
