using System.Text.Json.Serialization;

namespace HydroDsl.Runtime.Contract;

/// <summary>A policy as it is stored: future-cost functions keyed by time, over states keyed by name and unit.</summary>
/// <param name="Fingerprint">Identifies the problem that the cuts are valid for.</param>
/// <param name="Training">Identifies that problem with the options that trained it; null if training was cut short.</param>
/// <param name="CycleHours">The length after which a cyclic policy repeats.</param>
internal sealed record PolicyData(
    string Study,
    string Fingerprint,
    string? Training,
    DateOnly? Start,
    double? CycleHours,
    PolicyState[] States,
    PolicyStage[] Stages
)
{
    /// <summary>The end conditions that its costs count; null in a file that does not record them.</summary>
    public PolicyEnd[]? Ends { get; init; }

    /// <summary>The time of day at which it starts; null for midnight.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TimeOnly? StartTime { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ZoneRules? Zone { get; init; }

    /// <summary>The ISO code of the currency of its costs; null for $.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Currency { get; init; }

    /// <summary>Null if it has no dates.</summary>
    [JsonIgnore]
    public Clock? Clock => Clock.Of(Start, StartTime, Zone);

    /// <summary>With the start time, the zone and the currency of the study that made it.</summary>
    public PolicyData InTermsOf(CaseData data) => this with { StartTime = data.StartTime, Zone = data.Zone, Currency = data.Currency };
}

/// <summary>An <see cref="EndCondition"/> of a part, as a policy stores it.</summary>
internal sealed record PolicyEnd(string Part, EndKind Kind, double From, double Hour, double? Amount);

/// <param name="Part">The plant or other part, as the case names it.</param>
internal sealed record PolicyState(string Part, string Name, string Unit);

/// <summary>The cost of all that follows a stage, in the money of the stage's end.</summary>
/// <param name="Hour">The stage's end, in hours from the start.</param>
/// <param name="Floor">A lower bound on that cost.</param>
/// <param name="Typical">Each state's mean where the cuts were made. It stands in for a state that a later study lacks.</param>
internal sealed record PolicyStage(double Hour, double Floor, double[] Typical, PolicyFunction[] Nodes)
{
    /// <summary>The length of its steps or, under load blocks, its own; null in a file that does not record it.</summary>
    public double? SlotHours { get; init; }

    /// <summary>The length of each of its steps, if a change of the clock makes them differ.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[]? UnevenSlots { get; init; }

    /// <summary>The states that are chosen ahead for the next stage; null if there are none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PolicyChoice[]? Choices { get; init; }
}

/// <summary>The bounds within which a state is chosen, and for which the cuts hold. One that is null is infinite.</summary>
internal sealed record PolicyChoice(string Part, string Name, double? Lower, double? Upper);

/// <summary>One Markov state's or tree node's cuts. Each is its constant in the policy's currency, then a slope for each state.</summary>
/// <param name="Probability">The chance of being at this node when the stage ends.</param>
internal sealed record PolicyFunction(string Name, double Probability, double[][] Cuts, double[][] FeasibilityCuts);
