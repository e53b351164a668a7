using System.Text;
using System.Text.Json;

namespace HydroDsl.Runtime.Execution;

/// <summary>Writes <c>summary.json</c>. Users' scripts read it, so its names stay as they were released.</summary>
internal static class SummaryJson
{
    private const int Format = 1;

    /// <summary>The decimals of a time in seconds.</summary>
    private const int TimeDecimals = 4;

    public static string Write(RunSummary summary)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.WriteNumber("format", Format);
            WriteOutcome(json, summary);
            WriteEffort(json, summary);
            WriteDetails(json, summary);
            if (summary.Warnings.Count > 0)
                WriteTexts(json, "warnings", summary.Warnings);
            WriteTexts(json, "notes", summary.Notes);
            WriteTexts(json, "files", summary.Files);
            json.WriteEndObject();
        }
        return Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }

    private static void WriteOutcome(Utf8JsonWriter json, RunSummary summary)
    {
        json.WriteString("study", summary.Study.Name);
        json.WriteString("method", summary.Study.Traits.Name);
        json.WriteString("status", summary.StatusName);
        if (summary.Message is not null)
            json.WriteString("message", summary.Message);
        if (summary.Findings.Count > 0)
            WriteTexts(json, "findings", summary.FindingTexts);
        if (summary.Currency is not null)
            json.WriteString("currency", summary.Currency);
        WriteNumber(json, "objective", summary.Objective);
        WriteNumber(json, "bound", summary.Bound);
        WriteNumber(json, "expected_cost", summary.ExpectedCost);
        WriteNumber(json, "gap", summary.Gap);
    }

    private static void WriteEffort(Utf8JsonWriter json, RunSummary summary)
    {
        SolveCounts solves = summary.Solves;
        json.WriteNumber("iterations", summary.Iterations);
        json.WriteNumber("lp_solves", solves.All);

        json.WriteStartObject("seconds");
        WriteSeconds(json, "compile", summary.Seconds.Compile);
        WriteSeconds(json, "solve", summary.Seconds.Solve);
        WriteSeconds(json, "total", summary.Seconds.Total);
        WriteSeconds(json, "checkpoints", summary.CheckpointSeconds);
        json.WriteEndObject();

        json.WriteStartObject("solver");
        WriteNumber(json, "built_in", solves.BuiltIn);
        WriteNumber(json, "highs", solves.All - solves.BuiltIn);
        WriteNumber(json, "hand_overs", solves.Fallbacks);
        WriteNumber(json, "pivots", solves.Pivots);
        json.WriteEndObject();
    }

    /// <summary>The objects that only some runs have.</summary>
    private static void WriteDetails(Utf8JsonWriter json, RunSummary summary)
    {
        if (summary.Costs.Count > 0)
            WriteObject(json, "costs", [.. summary.Costs.Select(cost => (cost.Key, (double?)cost.Value))]);
        if (summary.Simulation is { } simulation)
            WriteSimulation(json, simulation);
        if (summary.Cuts is { } cuts)
            WriteObject(json, "cuts", ("stored", cuts.Stored), ("selected", cuts.Selected), ("feasibility", cuts.Feasibility));
        foreach (var (name, fields) in summary.Sections)
            WriteObject(json, name, fields);
    }

    private static void WriteSimulation(Utf8JsonWriter json, SimulationEstimate estimate)
    {
        json.WriteStartObject("simulation");
        WriteNumber(json, "count", estimate.Count);
        WriteNumber(json, "mean", estimate.Mean);
        WriteNumber(json, "standard_error", estimate.StandardError);
        WriteNumber(json, "low_95", estimate.Mean - estimate.HalfWidth);
        WriteNumber(json, "high_95", estimate.Mean + estimate.HalfWidth);
        json.WriteEndObject();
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

    private static void WriteSeconds(Utf8JsonWriter json, string name, double seconds) =>
        WriteNumber(json, name, Math.Round(seconds, TimeDecimals));

    /// <summary>JSON has no infinity or NaN, so those are null. Adding zero turns -0 into 0.</summary>
    private static void WriteNumber(Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumber(name, number + 0.0);
        else
            json.WriteNull(name);
    }
}
