using System.Text.Json;
using System.Text.Json.Nodes;
using HydroDsl.Cli.Hosting;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;

namespace HydroDsl.Tests.Studies;

/// <summary>
/// Files that earlier releases wrote must keep opening. Add a folder for each new format, and never rewrite one.
/// A study's folder has what <c>hydro run</c> left of it. One in <c>emitted</c> has what <c>hydro emit</c> wrote, and its run's summary.
/// </summary>
public sealed class StoredFormatTests : IDisposable
{
    public static readonly string Stored = Path.Combine(Repository.Root, "tests", "HydroDsl.Tests", "Studies", "Stored");

    private static readonly string Small = Path.Combine(Stored, "case.hydro");
    private static readonly string Training = Path.Combine(Stored, "training.hydro");

    private readonly Sandbox sandbox = new();

    private string Out => sandbox.PathOf("out");

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("format-1", "sampled")]
    [InlineData("format-1", "nested")]
    public void A_stored_checkpoint_resumes_to_the_optimum(string format, string study)
    {
        CopyToOut(Path.Combine(Stored, format, study), "checkpoint*");

        CommandResult result = sandbox.Hydro("run", Small, "--study", study, "--set", "iterations=300", "--resume", "--out", Out);

        Assert.Contains("Resuming", result.Error, StringComparison.Ordinal);
        Near.Equal(sandbox.RunFile(Small, "--study", "whole").Objective, new RunResult(Out).Bound);
    }

    [Theory]
    [InlineData("format-1/markov_sddp", "markov_sddp", "markov_whole", "auto")]
    [InlineData("format-1/markov_sddp_on_highs", "markov_sddp", "markov_whole", "highs")]
    [InlineData("format-1/markov_ddp", "markov_ddp", "markov_whole", "auto")]
    [InlineData("format-1/par_sddp", "par_sddp", "par_whole", "auto")]
    [InlineData("format-1/par_ddp", "par_ddp", "par_whole", "auto")]
    public void A_stored_checkpoint_with_many_features_goes_on_from_its_bound(string folder, string study, string whole, string solver)
    {
        var stored = new RunResult(Path.Combine(Stored, folder));
        CopyToOut(stored.Folder, "*");
        string[] options = ["--study", study, "--set", "iterations=100", "--solver", solver];

        CommandResult result = sandbox.Hydro(["run", Training, .. options, "--resume", "--out", Out]);

        Assert.True(result.ExitCode == 0, result.Error);
        var resumed = new RunResult(Out);
        int lastStoredIteration = (int)stored.Number("iterations") - 1;
        Near.Equal(stored.Bound, resumed.Column("convergence", "bound [$]")[lastStoredIteration], 1e-9);
        Near.Equal(sandbox.RunFile(Training, "--study", whole).Objective, resumed.Bound, 1e-4);
    }

    [Fact]
    public void A_checkpoint_of_a_model_that_has_been_corrected_since_is_refused_with_the_correction()
    {
        CopyToOut(Path.Combine(Stored, "format-1", "corrected"), "checkpoint*");

        CommandResult result = sandbox.Hydro("run", Path.Combine(Stored, "corrected.hydro"), "--resume", "--out", Out);

        Assert.Equal(4, result.ExitCode);
        Assert.Contains("has been corrected so that water in transit has a final value", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("format-1/sampled", "case.hydro", "Rain")]
    [InlineData("format-1/markov_sddp", "valley.hydro", "Climate")]
    [InlineData("format-1/par_sddp", "valley.hydro", "Record")]
    public void A_stored_policy_gives_its_bound_again(string folder, string system, string scenarios)
    {
        string policy = Path.Combine(Stored, folder, "policy.json");
        string source = $$"""
            import "{{Path.Combine(Stored, system)}}"
            study loaded: sddp { scenarios = {{scenarios}}; iterations = 0; simulations = 0; start_from = "{{policy}}" }
            """;

        RunResult result = sandbox.Run(source, "--study", "loaded");

        Near.Equal(new RunResult(Path.Combine(Stored, folder)).Bound, result.Bound);
    }

    [Theory]
    [InlineData("format-1/markov_ddp")]
    [InlineData("format-1/par_ddp")]
    [InlineData("format-1/par_sddp")]
    public void A_stored_policy_is_read_whole(string folder)
    {
        string path = Path.Combine(Stored, folder, "policy.json");
        using var again = new MemoryStream();
        PolicyFile.Write(PolicyFile.Read(path), again);

        AssertKept(JsonNode.Parse(File.ReadAllBytes(path))!["policy"], JsonNode.Parse(again.ToArray())!["policy"]);
    }

    [Theory]
    [InlineData("format-1")]
    public void Stored_data_files_are_read_whole(string format)
    {
        string[] paths = Directory.GetFiles(Path.Combine(Stored, format), "model.json", SearchOption.AllDirectories);
        Assert.NotEmpty(paths);
        foreach (string path in paths)
        {
            using var again = new MemoryStream();
            CaseFile.Write(CaseFile.Read(path), again);

            AssertKept(JsonNode.Parse(File.ReadAllBytes(path))!["case"], JsonNode.Parse(again.ToArray())!["case"]);
        }
    }

    /// <summary>The tolerance is that of the method: an sddp study stops before it converges, and htcoor's curves are fitted.</summary>
    [Theory]
    [InlineData("format-1/emitted/markov_ddp", "objective", 1e-6)]
    [InlineData("format-1/emitted/par_sddp", "bound", 1e-3)]
    [InlineData("format-1/emitted/commitment", "objective", 1e-6)]
    [InlineData("format-1/emitted/icf", "objective", 1e-6)]
    [InlineData("format-1/emitted/nonlinear", "objective", 1e-5)]
    [InlineData("format-1/emitted/htcoor", "objective", 1e-2)]
    public void A_stored_project_compiles_and_gives_its_cost_and_every_field_of_its_summary(string folder, string figure, double tolerance)
    {
        var stored = new RunResult(Path.Combine(Stored, folder));
        IModel model = ModelLoader.Instantiate(RoslynCompiler.Compile(File.ReadAllText(Path.Combine(stored.Folder, "Model.cs.txt"))));

        RunSummary summary = Runner.Run(model, Path.Combine(stored.Folder, "model.json"), new RunOptions { OutputDirectory = Out });

        Assert.True(summary.ExitCode == 0, summary.Message);
        var now = new RunResult(Out);
        Near.Equal(stored.Number(figure), now.Number(figure), tolerance);
        AssertHasFields(stored.Summary, now.Summary, "summary");
        if (now.Summary.TryGetProperty("audit", out JsonElement audit))
            Assert.Equal(0, audit.GetProperty("failed").GetInt32());
    }

    [Theory]
    [InlineData("format-1/markov_ddp")]
    public void A_stored_summary_protects_its_results_from_a_failed_run_and_lets_a_successful_one_replace_them(string folder)
    {
        CopyToOut(Path.Combine(Stored, folder), "summary.json");
        string table = sandbox.Write("out/convergence.csv", "of the stored run");
        string source = Lake.System(lake: "final >= 150 MWh") + "study plan: dispatch {}";

        Assert.Equal(3, sandbox.Hydro("run", sandbox.Write("case.hydro", source), "--out", Out).ExitCode);
        Assert.Equal("markov_ddp", new RunResult(Out).Summary.GetProperty("study").GetString());
        Assert.True(File.Exists(table));

        Assert.Equal(0, sandbox.Hydro("run", Small, "--study", "whole", "--out", Out).ExitCode);
        Assert.False(File.Exists(table));
    }

    [Theory]
    [InlineData("format-1/tested")]
    public void Stored_snapshots_still_agree_with_their_case(string folder)
    {
        CommandResult result = sandbox.Hydro("test", Path.Combine(Stored, folder));

        Assert.True(result.ExitCode == 0, result.Out + result.Error);
        Assert.Contains("1 passed", result.Out, StringComparison.Ordinal);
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

    /// <summary>A script that read a field of the stored summary finds it again, with a value of the same type.</summary>
    private static void AssertHasFields(JsonElement stored, JsonElement now, string path)
    {
        bool keepsType = stored.ValueKind == JsonValueKind.Null || stored.ValueKind == now.ValueKind;
        Assert.True(keepsType, $"{path} was {stored.ValueKind}, and is {now.ValueKind}.");
        if (stored.ValueKind != JsonValueKind.Object)
            return;
        foreach (JsonProperty field in stored.EnumerateObject())
        {
            Assert.True(now.TryGetProperty(field.Name, out JsonElement value), $"{path}.{field.Name} is gone.");
            AssertHasFields(field.Value, value, $"{path}.{field.Name}");
        }
    }

    private void CopyToOut(string folder, string pattern)
    {
        Directory.CreateDirectory(Out);
        foreach (string file in Directory.GetFiles(folder, pattern))
            File.Copy(file, Path.Combine(Out, Path.GetFileName(file)));
    }
}
