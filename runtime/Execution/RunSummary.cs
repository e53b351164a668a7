using System.Text;
using System.Text.Json;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime;

/// <summary>What a run found. <see cref="ToJson"/> is the content of <c>summary.json</c>.</summary>
public sealed class RunSummary
{
    private const int Format = 1;

    internal RunSummary(StudySettings study) => Study = study;

    /// <summary>What the study minimises, in $; null if the run does not determine it.</summary>
    public double? Objective { get; internal set; }

    /// <summary>A proven lower bound on the objective, in $.</summary>
    public double? Bound { get; internal set; }

    /// <summary>The mean discounted cost, in $, to which the cost parts add up. Without risk aversion it is the objective.</summary>
    public double? ExpectedCost { get; internal set; }

    /// <summary>0 done, 3 infeasible or unbounded, 4 no solution for another reason, 130 interrupted.</summary>
    public int ExitCode => Status switch
    {
        RunStatus.Infeasible or RunStatus.Unbounded => 3,
        RunStatus.PolicyInfeasible or RunStatus.PolicyMismatch or RunStatus.SolverFailed or RunStatus.TooLarge => 4,
        RunStatus.TimeLimit when Message is not null => 4,
        RunStatus.Interrupted => 130,
        _ => 0,
    };

    /// <summary>Why there is no solution; null if there is one.</summary>
    public string? Message { get; internal set; }

    internal StudySettings Study { get; }

    internal RunStatus Status { get; set; }

    internal string StatusName => JsonNamingPolicy.SnakeCaseLower.ConvertName(Status.ToString());

    internal IReadOnlyList<Finding> Findings { get; set; } = [];

    /// <summary>The case's files, to which the findings point.</summary>
    internal string[] SourceFiles { get; init; } = [];

    internal IEnumerable<string> FindingTexts =>
        Findings.Select(finding => finding.At is { } at ? $"{Path.GetFileName(SourceFiles[at.File])}({at.Line},{at.Column}): {finding.Text}" : finding.Text);

    internal int Iterations { get; set; }

    /// <summary>The relative distance from the bound to an upper bound; null where there is none.</summary>
    internal double? Gap { get; set; }

    internal double CheckpointSeconds { get; set; }

    internal SolveCounts Solves { get; set; }

    /// <summary>Expected discounted cost by heading.</summary>
    internal IReadOnlyList<KeyValuePair<string, double>> Costs { get; set; } = [];

    internal SimulationEstimate? Simulation { get; set; }

    internal (int Stored, int Selected, int Feasibility)? Cuts { get; set; }

    /// <summary>Further objects of the JSON, by name.</summary>
    internal OrderedDictionary<string, (string Name, double? Value)[]> Sections { get; } = [];

    /// <summary>Sentences that the user should read with the result.</summary>
    internal List<string> Notes { get; } = [];

    /// <summary>Reasons to doubt the result.</summary>
    internal List<string> Warnings { get; } = [];

    /// <summary>Those of the warnings that say that an audit failed.</summary>
    internal HashSet<string> AuditFailures { get; } = [];

    /// <summary>Whether the files are in a folder of their own, since the run failed where an earlier one had succeeded.</summary>
    internal bool IsAside { get; set; }

    internal IReadOnlyList<string> Files { get; set; } = [];

    internal (double Compile, double Solve, double Total) Seconds { get; set; }

    internal void FailAudit(string warning)
    {
        Warnings.Add(warning);
        AuditFailures.Add(warning);
    }

    public string ToJson()
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.WriteNumber("format", Format);
            json.WriteString("study", Study.Name);
            json.WriteString("method", Study.MethodName);
            json.WriteString("status", StatusName);
            if (Message is not null)
                json.WriteString("message", Message);
            if (Findings.Count > 0)
                WriteTexts(json, "findings", FindingTexts);
            WriteNumber(json, "objective", Objective);
            WriteNumber(json, "bound", Bound);
            WriteNumber(json, "expected_cost", ExpectedCost);
            WriteNumber(json, "gap", Gap);
            json.WriteNumber("iterations", Iterations);
            json.WriteNumber("lp_solves", Solves.All);
            WriteObject(json, "seconds", ("compile", Math.Round(Seconds.Compile, 4)), ("solve", Math.Round(Seconds.Solve, 4)), ("total", Math.Round(Seconds.Total, 4)), ("checkpoints", Math.Round(CheckpointSeconds, 4)));
            WriteObject(json, "solver", ("built_in", Solves.BuiltIn), ("highs", Solves.All - Solves.BuiltIn), ("hand_overs", Solves.Fallbacks), ("pivots", Solves.Pivots));
            if (Costs.Count > 0)
                WriteObject(json, "costs", [.. Costs.Select(cost => (cost.Key, (double?)cost.Value))]);
            if (Simulation is { } s)
                WriteObject(json, "simulation", ("count", s.Count), ("mean", s.Mean), ("standard_error", s.StandardError), ("low_95", s.Mean - s.HalfWidth), ("high_95", s.Mean + s.HalfWidth));
            if (Cuts is { } cuts)
                WriteObject(json, "cuts", ("stored", cuts.Stored), ("selected", cuts.Selected), ("feasibility", cuts.Feasibility));
            foreach (var (name, fields) in Sections)
                WriteObject(json, name, fields);
            if (Warnings.Count > 0)
                WriteTexts(json, "warnings", Warnings);
            WriteTexts(json, "notes", Notes);
            WriteTexts(json, "files", Files);
            json.WriteEndObject();
        }
        return Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }

    private static void WriteObject(Utf8JsonWriter json, string name, params ReadOnlySpan<(string Name, double? Value)> fields)
    {
        json.WriteStartObject(name);
        foreach (var field in fields)
            WriteNumber(json, field.Name, field.Value);
        json.WriteEndObject();
    }

    private static void WriteTexts(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    private static void WriteNumber(Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumber(name, number + 0.0);
        else
            json.WriteNull(name);
    }
}

internal readonly record struct SolveCounts(long All, long BuiltIn, long Fallbacks, long Pivots)
{
    public static SolveCounts operator +(SolveCounts a, SolveCounts b) => new(a.All + b.All, a.BuiltIn + b.BuiltIn, a.Fallbacks + b.Fallbacks, a.Pivots + b.Pivots);
}

/// <summary>A sample mean. The spread is null for a single draw from a random case.</summary>
/// <param name="HalfWidth">Half the width of the 95% confidence interval.</param>
internal readonly record struct SimulationEstimate(int Count, double Mean, double? StandardError, double? HalfWidth);
