using System.Text;
using System.Text.Json;
using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Results;

/// <summary>
/// The folder of one run's results. Files are written under temporary names and take their places together at the end,
/// when the files of the folder's previous run are removed, so the folder never mixes two runs.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string SummaryFile = "summary.json", ScenarioFile = "scenario.csv", ConvergenceFile = "convergence.csv";

    private readonly string path;
    private readonly IReadOnlyCollection<string> inputs;
    private readonly OrderedDictionary<string, StreamWriter> open = [];

    public OutputFolder(string path, IReadOnlyCollection<string> inputs, CaseData data)
    {
        this.path = Path.GetFullPath(path);
        this.inputs = inputs;

        // Refused now, not after hours of work.
        foreach (string name in data.Parts.Select(part => part.Kind + ".csv").Distinct().Append(ScenarioFile).Append(ConvergenceFile))
        {
            if (IsInput(name))
                throw new IOException($"The results would overwrite {Path.Combine(path, name)}, which the case reads. Choose another folder with --out.");
        }
        Directory.CreateDirectory(this.path);
        Create(SummaryFile);
    }

    public TextWriter Create(string name) => open[name] = new StreamWriter(Temporary(name), append: false, new UTF8Encoding(false), 1 << 16);

    /// <summary>Publishes the files. Of a run that failed, only the summary and the convergence log are complete, and only they are kept.</summary>
    public void Commit(RunSummary summary)
    {
        summary.Files = [.. open.Keys.Where(name => name != SummaryFile && (summary.ExitCode == 0 || name == ConvergenceFile)).Order(StringComparer.Ordinal)];
        open[SummaryFile].Write(summary.ToJson());
        foreach (StreamWriter writer in open.Values)
            writer.Dispose();
        foreach (string stale in PreviousFiles().Except(summary.Files).Where(name => !IsInput(name)))
            File.Delete(Path.Combine(path, stale));
        foreach (string name in summary.Files.Append(SummaryFile))
            File.Move(Temporary(name), Path.Combine(path, name), overwrite: true);
    }

    public void Dispose()
    {
        foreach (var (name, writer) in open)
        {
            writer.Dispose();
            File.Delete(Temporary(name));
        }
    }

    private bool IsInput(string name) => inputs.Contains(Path.Combine(path, name), StringComparer.OrdinalIgnoreCase);

    private string Temporary(string name) => Path.Combine(path, $".{name}.{Environment.ProcessId}.partial");

    private string[] PreviousFiles()
    {
        string file = Path.Combine(path, SummaryFile);
        if (!File.Exists(file))
            return [];
        try
        {
            using JsonDocument previous = JsonDocument.Parse(File.ReadAllBytes(file));
            return
            [
                .. previous.RootElement.GetProperty("files").EnumerateArray().Select(name => name.GetString() ?? "")
                    .Where(name => name == Path.GetFileName(name) && Path.GetExtension(name) is ".csv"),
            ];
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // Not a summary of ours, so it vouches for no file.
            return [];
        }
    }
}
