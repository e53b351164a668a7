using System.Globalization;
using System.Text.Json.Serialization;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Contract;

/// <summary>The numbers that go with a generated model. The compiler fills it, and <see cref="CaseFile"/> stores it.</summary>
internal sealed record CaseData
{
    /// <summary>The paths of the case's source files, the main one first.</summary>
    public required string[] Files { get; init; }

    public required StudySettings Study { get; set; }

    /// <summary>The first day, on the local clock.</summary>
    public DateOnly? Start { get; init; }

    /// <summary>The time of that day at which the horizon starts; null for midnight.</summary>
    public TimeOnly? StartTime { get; set; }

    public ZoneRules? Zone { get; set; }

    /// <summary>Null if the horizon has no start.</summary>
    [JsonIgnore]
    public Clock? Clock => Clock.Of(Start, StartTime, Zone);

    /// <summary>The ISO code of the currency for which $ stands in units and texts; null if the case writes $ itself.</summary>
    public string? Currency { get; set; }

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

    /// <summary>The names of the outcomes of all stages.</summary>
    public required string[] Outcomes { get; init; }

    public required PartData[] Parts { get; init; }

    /// <summary>The parts that each method of the generated model formulates.</summary>
    public required Dictionary<string, int[]> Families { get; init; }

    /// <summary>The roles of each family's columns and rows; null in a data file from before it held them.</summary>
    public Dictionary<string, FamilyRoles>? Roles { get; set; }

    /// <summary>The indices of the parts of one kind.</summary>
    public int[] PartsOf(PartKind kind) => [.. Enumerable.Range(0, Parts.Length).Where(part => Parts[part].Kind == kind)];

    /// <summary>A place in the case, as "file(line,column)".</summary>
    public string PlaceOf(Source at) => $"{Path.GetFileName(Files[at.File])}({at.Line},{at.Column})";

    /// <summary>A sentence after its place in the case.</summary>
    public string Locate(Source at, string text) => $"{PlaceOf(at)}: {text}";

    /// <summary>A sentence after the place of a part's attribute, or else of its declaration, if the data has it.</summary>
    public string Locate(int part, string attribute, string text) =>
        Parts[part].Stated is { } stated ? Locate(stated.Attributes.GetValueOrDefault(attribute, stated.At), text) : text;

    /// <summary>A unit or a sentence, with the case's currency for $.</summary>
    public string InCurrency(string text) => MoneyText.In(Currency, text);

    public string StepName(int step) => Blocks.Length > 0 ? Blocks[step] : (step + 1).ToString(CultureInfo.InvariantCulture);

    /// <summary>Empty for a draw of the base data.</summary>
    public string OutcomeName(int stage, int draw)
    {
        int outcome = Stages[stage].Draws[draw];
        return outcome >= 0 ? Outcomes[outcome] : "";
    }
}
