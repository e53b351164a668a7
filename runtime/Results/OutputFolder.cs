using System.Text;
using System.Text.Json;
using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Results;

/// <summary>
/// The folder of one run's results. Tables are written under temporary names and take their places together at the end,
/// when the tables of the folder's previous run are removed, so the folder never mixes two runs. Policies are never removed.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string SummaryFile = "summary.json", ScenarioFile = "scenario.csv", ConvergenceFile = "convergence.csv", StatisticsFile = "statistics.csv";

    private readonly string path;
    private readonly IReadOnlyCollection<string> inputs;
    private readonly FileStream exclusive;
    private readonly OrderedDictionary<string, (IDisposable Writer, bool KeepOnFailure)> open = [];
    private readonly List<string> published = [];

    public OutputFolder(string path, IReadOnlyCollection<string> inputs, CaseData data)
    {
        this.path = Path.GetFullPath(path);
        this.inputs = inputs;

        // Refused now, not after hours of work.
        foreach (string name in (string[])[.. data.Parts.Select(part => part.Kind + ".csv").Distinct(), ScenarioFile, ConvergenceFile, StatisticsFile])
            RefuseInput(name);
        Directory.CreateDirectory(this.path);
        try
        {
            exclusive = new FileStream(PathOf(".lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException e) when (File.Exists(PathOf(".lock")))
        {
            throw new IOException($"Another run is writing to {path}. Wait for it, or choose another folder with --out.", e);
        }
    }

    public string PathOf(string name) => Path.Combine(path, name);

    /// <summary>Starts a table. Of a run that fails, only those that are complete all the same are kept.</summary>
    public T Create<T>(string name, Func<Stream, T> writer, bool keepOnFailure = false) where T : IDisposable
    {
        RefuseInput(name);
        T created = writer(File.Create(Temporary(name), 1 << 16));
        open[name] = (created, keepOnFailure);
        return created;
    }

    public TextWriter Create(string name) => CreateText(name, keepOnFailure: false);

    public TextWriter CreateText(string name, bool keepOnFailure) => Create(name, stream => new StreamWriter(stream, new UTF8Encoding(false), 1 << 14), keepOnFailure);

    /// <summary>Writes a file now, whole or not at all.</summary>
    public void Replace(string name, Action<Stream> write)
    {
        using (FileStream stream = File.Create(Temporary(name)))
        {
            write(stream);
            stream.Flush(flushToDisk: true);
        }
        File.Move(Temporary(name), PathOf(name), overwrite: true);
    }

    /// <summary>Like <see cref="Replace"/>, for a file that the summary lists.</summary>
    public void Publish(string name, Action<Stream> write)
    {
        Replace(name, write);
        published.Add(name);
    }

    public void Commit(RunSummary summary)
    {
        string[] tables = [.. open.Where(file => summary.Message is null || file.Value.KeepOnFailure).Select(file => file.Key)];
        summary.Files = [.. tables.Concat(published).Order(StringComparer.Ordinal)];
        CreateText(SummaryFile, keepOnFailure: true).Write(summary.ToJson());
        foreach (var (writer, _) in open.Values)
            writer.Dispose();
        foreach (string stale in PreviousTables().Except(tables).Where(name => !IsInput(name)))
            File.Delete(PathOf(stale));
        foreach (string name in tables.Append(SummaryFile))
            File.Move(Temporary(name), PathOf(name), overwrite: true);
    }

    public void Dispose()
    {
        foreach (var (name, (writer, _)) in open)
        {
            writer.Dispose();
            File.Delete(Temporary(name));
        }
        exclusive.Dispose();
    }

    private bool IsInput(string name) => inputs.Contains(PathOf(name), StringComparer.OrdinalIgnoreCase);

    private void RefuseInput(string name)
    {
        if (IsInput(name))
            throw new IOException($"The results would overwrite {PathOf(name)}, which the case reads. Choose another folder with --out.");
    }

    private string Temporary(string name) => PathOf($".{name}.partial");

    private string[] PreviousTables()
    {
        if (!File.Exists(PathOf(SummaryFile)))
            return [];
        try
        {
            using JsonDocument previous = JsonDocument.Parse(File.ReadAllBytes(PathOf(SummaryFile)));
            return
            [
                .. previous.RootElement.GetProperty("files").EnumerateArray().Select(name => name.GetString() ?? "")
                    .Where(name => name == Path.GetFileName(name) && Path.GetExtension(name) is ".csv" or ".parquet"),
            ];
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // Not a summary of ours, so it vouches for no file.
            return [];
        }
    }
}
