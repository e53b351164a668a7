using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Contract;

/// <summary>The numbers that go with a generated model. The compiler fills it, and <see cref="CaseFile"/> stores it.</summary>
internal sealed record CaseData
{
    public required string[] Files { get; init; }

    public required StudySettings Study { get; set; }

    public DateOnly? Start { get; init; }

    public required StageData[] Stages { get; init; }

    /// <summary>For a cyclic horizon, the ways from each node of the last stage back into the first.</summary>
    public Branch[][]? Wrap { get; init; }

    /// <summary>The same for <see cref="StageData.Trials"/>.</summary>
    public Branch[][]? TrialWrap { get; init; }

    /// <summary>The policy that gives the cost after the horizon.</summary>
    public PolicyData? Terminal { get; set; }

    /// <summary>The policy whose cuts training starts with.</summary>
    public PolicyData? StartFrom { get; set; }

    public HtcoorData? Htcoor { get; set; }

    /// <summary>Result files that the compiler made, by name.</summary>
    public Dictionary<string, string>? Tables { get; init; }

    public Notice[]? Notices { get; set; }

    /// <summary>What this model gets right that an earlier release got wrong, so that its checkpoints do not fit.</summary>
    public string[]? Corrections { get; set; }

    /// <summary>The load blocks' names; empty when steps are chronological.</summary>
    public required string[] Blocks { get; init; }

    public required string[] Outcomes { get; init; }

    public required PartData[] Parts { get; init; }

    /// <summary>The parts that each method of the generated model formulates.</summary>
    public required Dictionary<string, int[]> Families { get; init; }

    /// <summary>The roles of each family's columns and rows; null in a data file from before it held them.</summary>
    public Dictionary<string, FamilyRoles>? Roles { get; set; }

    /// <summary>A sentence after its place in the case.</summary>
    public string Locate(Source at, string text) => $"{Path.GetFileName(Files[at.File])}({at.Line},{at.Column}): {text}";

    /// <summary>A sentence after the place of a part's attribute, or else of its declaration, if the data has it.</summary>
    public string Locate(int part, string attribute, string text) =>
        Parts[part].Stated is { } stated ? Locate(stated.Attributes.GetValueOrDefault(attribute, stated.At), text) : text;

    public string StepName(int step) => Blocks.Length > 0 ? Blocks[step] : (step + 1).ToString(System.Globalization.CultureInfo.InvariantCulture);

    public string OutcomeName(int stage, int draw) => Stages[stage].Draws[draw] is >= 0 and var outcome ? Outcomes[outcome] : "";
}

/// <param name="Discount">The weight of the next stage's cost relative to this one's.</param>
/// <param name="FirstStep">How many steps the earlier stages have.</param>
/// <param name="Draws">What may happen in the stage: indices into <see cref="CaseData.Outcomes"/>, or -1 for the base data.</param>
/// <param name="Branches">
/// For each node of the previous stage (for the first stage, the root), the ways into this one. A node is a situation with a
/// future of its own; with independent outcomes there is one per stage.
/// </param>
internal sealed record StageData(double[] StepHours, int FirstStep, double Discount, int[] Draws, Branch[][] Branches)
{
    /// <summary>How this stage's outcomes are weighed; null for their mean.</summary>
    public Risk? Risk { get; init; }

    /// <summary>The nodes' names, if they have any.</summary>
    public string[]? Nodes { get; init; }

    /// <summary>Like <see cref="Branches"/>, for the scenarios to simulate on if they are others. They have their own nodes.</summary>
    public Branch[][]? Trials { get; init; }
}

/// <summary>(1 − weight) × mean + weight × mean of the worst share <paramref name="Tail"/>.</summary>
internal sealed record Risk(double Tail, double Weight);

/// <summary>A draw of a stage, its conditional probability (above zero), and the node of that stage to which it leads.</summary>
internal readonly record struct Branch(int Draw, double Probability, int Node);

internal sealed record PartData(PartKind Kind, string Name, Dictionary<string, int> Links, Dictionary<string, Datum> Data)
{
    public string KindName => Kind.Name;

    /// <summary>The numbers of each curve, in the order in which its method takes them.</summary>
    public Dictionary<string, double[]>? Curves { get; set; }

    /// <summary>The planes above its power, by stage.</summary>
    public PlaneSet[]? Planes { get; set; }

    /// <summary>The pieces that it may run on, by stage.</summary>
    public PieceSet[]? Pieces { get; set; }

    public List<StatedLimit>? Limits { get; set; }

    public List<SoftLimit>? SoftLimits { get; set; }

    public List<EndCondition>? Ends { get; set; }

    /// <summary>What the case states of it; null in a data file that does not record that.</summary>
    public StatedPart? Stated { get; set; }

    /// <summary>Whether a limit is left to the terminal policy.</summary>
    public bool Defers(string limit) => Ends?.Exists(end => end.IsDeferred && end.Limits.Contains(limit)) == true;
}

/// <summary>A datum's base values and the outcomes that override them.</summary>
internal sealed record Datum(Profile Base, Dictionary<int, Profile>? ByOutcome = null)
{
    public Profile In(int outcome) => ByOutcome?.GetValueOrDefault(outcome) ?? Base;

    [System.Text.Json.Serialization.JsonIgnore]
    public IEnumerable<Profile> Profiles => ByOutcome is null ? [Base] : ByOutcome.Values.Prepend(Base);
}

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
    public ReadOnlySpan<double> Within(StageData stage) => Grain == Grain.Step ? Values.AsSpan(stage.FirstStep - First, stage.StepHours.Length) : [];

    public double At(int stage, int step) => Grain switch
    {
        Grain.Constant => Values[0],
        Grain.Stage => Values[stage - First],
        _ => Values[step - First],
    };
}
