using System.Text.Json.Nodes;
using HydroDsl.Runtime.Data;

namespace HydroDsl.Tests.Studies;

/// <summary>Files that earlier releases wrote must keep opening. Add a folder for each new format, and never rewrite one.</summary>
public sealed class StoredFormatTests : IDisposable
{
    private static readonly string Stored = Path.Combine(Repository.Root, "tests", "HydroDsl.Tests", "Studies", "Stored");
    private static readonly string Case = Path.Combine(Stored, "case.hydro");

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("format-1", "sampled")]
    [InlineData("format-1", "nested")]
    public void A_stored_checkpoint_resumes_to_the_optimum(string format, string study)
    {
        Directory.CreateDirectory(sandbox.PathOf("out"));
        foreach (string file in Directory.GetFiles(Path.Combine(Stored, format, study), "checkpoint*"))
            File.Copy(file, sandbox.PathOf($"out/{Path.GetFileName(file)}"));

        CommandResult result = sandbox.Hydro("run", Case, "--study", study, "--set", "iterations=300", "--resume", "--out", sandbox.PathOf("out"));

        Assert.Contains("Resuming", result.Error, StringComparison.Ordinal);
        Near.Equal(sandbox.RunFile(Case, "--study", "whole").Objective, new RunResult(sandbox.PathOf("out")).Bound);
    }

    [Theory]
    [InlineData("format-1")]
    public void A_stored_policy_gives_its_bound_again(string format)
    {
        RunResult result = sandbox.Run(
            $"import \"{Case}\"\nstudy loaded: sddp {{ scenarios = Rain; iterations = 0; simulations = 0; start_from = \"{Path.Combine(Stored, format, "sampled", "policy.json")}\" }}", "--study", "loaded");

        Near.Equal(new RunResult(Path.Combine(Stored, format, "sampled")).Bound, result.Bound);
    }

    [Theory]
    [InlineData("format-1")]
    public void A_stored_data_file_is_read_whole(string format)
    {
        string path = Path.Combine(Stored, format, "model.json");
        using var again = new MemoryStream();
        CaseFile.Write(CaseFile.Read(path), again);

        AssertKept(JsonNode.Parse(File.ReadAllBytes(path)), JsonNode.Parse(again.ToArray()));
    }

    /// <summary>A later release may add fields, with their defaults.</summary>
    private static void AssertKept(JsonNode? stored, JsonNode? read)
    {
        if (stored is JsonObject fields)
            Assert.All(fields, field => AssertKept(field.Value, read![field.Key]));
        else if (stored is JsonArray items && items.Count == read!.AsArray().Count)
            Assert.All(items, (item, k) => AssertKept(item, read[k]));
        else
            Assert.Equal(stored?.ToJsonString(), read?.ToJsonString());
    }
}
