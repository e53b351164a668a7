using System.Text;
using System.Text.Json;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>
/// The folder of one run's results. Tables are written under temporary names and take their places together at the end,
/// when the tables of the folder's previous run are removed, so the folder never mixes two runs. Policies are never removed.
/// A run that fails leaves a solution that the folder holds as it is, and puts its own files in <see cref="AsideFolder"/>.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string SummaryFile = "summary.json", ScenarioFile = "scenario.csv", ConvergenceFile = "convergence.csv", StatisticsFile = "statistics.csv", ReportFile = "report.html";

    /// <summary>The folder of no study has a dot in its name.</summary>
    public const string AsideFolder = "unfinished.run";

    private readonly string path;
    private readonly IReadOnlyCollection<string> inputs;
    private readonly FileStream exclusive;
    private readonly bool holdsSolution;
    private readonly OrderedDictionary<string, (IDisposable Writer, bool KeepOnFailure)> open = [];
    private readonly List<Stream> streams = [];
    private readonly List<(string Name, bool IsAside)> published = [];

    public OutputFolder(string path, IReadOnlyCollection<string> inputs, CaseData data)
    {
        this.path = Path.GetFullPath(path);
        this.inputs = inputs;

        // Refused now, not after hours of work.
        foreach (string name in (string[])[.. data.Parts.Select(part => part.KindName + ".csv").Distinct(), ScenarioFile, ConvergenceFile, StatisticsFile])
            RefuseInput(name);
        Disk.CreateFolder(this.path);
        try
        {
            exclusive = new FileStream(PathOf(".lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException e) when (File.Exists(PathOf(".lock")))
        {
            throw new IOException($"Another run is writing to {path}. Wait for it, or choose another folder with --out.", e);
        }
        try
        {
            FileSwap.Recover(this.path);
            FileSwap.Recover(PathOf(AsideFolder));
            holdsSolution = Previous(this.path).IsSolution;
        }
        catch
        {
            exclusive.Dispose();
            throw;
        }
    }

    public string PathOf(string name) => Path.Combine(path, name);

    /// <summary>Starts a table. Of a run that fails, only those that are complete all the same are kept.</summary>
    public T Create<T>(string name, Func<Stream, T> writer, bool keepOnFailure = false) where T : IDisposable
    {
        RefuseInput(name);
        streams.Add(File.Create(Temporary(name), 1 << 16));
        T created = writer(streams[^1]);
        open[name] = (created, keepOnFailure);
        return created;
    }

    public TextWriter Create(string name) => CreateText(name, keepOnFailure: false);

    public TextWriter CreateText(string name, bool keepOnFailure) => Create(name, stream => new StreamWriter(stream, new UTF8Encoding(false), 1 << 14), keepOnFailure);

    /// <summary>Writes a file now, whole or not at all.</summary>
    public void Replace(string name, Action<Stream> write) => Replace(name, PathOf(name), write);

    /// <summary>Like <see cref="Replace(string, Action{Stream})"/>, for a file that the summary lists. Until the run succeeds, it leaves an earlier solution's alone.</summary>
    public void Publish(string name, Action<Stream> write)
    {
        bool aside = holdsSolution && name != HydroDsl.Runtime.Policies.PolicyFile.PartialName;
        Replace(name, aside ? Aside(name) : PathOf(name), write);
        published.Add((name, aside));
    }

    /// <summary>Everything that can fail for lack of room comes before the first file takes its place.</summary>
    public void Commit(RunSummary summary, Reporter? reporter)
    {
        List<string> tables = [.. open.Where(file => summary.Message is null || file.Value.KeepOnFailure).Select(file => file.Key)];
        foreach (var (writer, _) in open.Values)
            writer.Dispose();
        if (reporter is not null)
        {
            using (Stream page = Create(ReportFile, stream => stream))
                reporter(summary, name => tables.Contains(name) ? Temporary(name) : null, page);
            tables.Add(ReportFile);
        }
        summary.IsAside = holdsSolution && summary.ExitCode != 0;
        summary.Files = [.. tables.Concat(published.Select(file => file.IsAside || !summary.IsAside ? file.Name : $"../{file.Name}")).Order(StringComparer.Ordinal)];
        using (TextWriter json = CreateText(SummaryFile, keepOnFailure: true))
            json.Write(summary.ToJson());
        tables.Add(SummaryFile);

        foreach (string name in tables)
            Disk.FlushFile(Temporary(name));
        if (summary.IsAside)
            PlaceAside(tables, summary);
        else
            Place(tables, summary);
    }

    public void Dispose()
    {
        foreach (IDisposable writer in open.Values.Select(file => file.Writer).Concat(streams))
        {
            try
            {
                writer.Dispose();
            }
            catch (Exception e) when (e is IOException or ObjectDisposedException)
            {
                // Its last bytes do not fit either. The fault is already on its way to the user, and the file is removed below.
            }
        }
        foreach (string name in open.Keys)
            File.Delete(Temporary(name));
        exclusive.Dispose();
    }

    /// <summary>What the summary in a folder says of it.</summary>
    private static (string[] Files, bool IsSolution) Previous(string folder)
    {
        if (!File.Exists(Path.Combine(folder, SummaryFile)))
            return ([], false);
        try
        {
            using JsonDocument previous = JsonDocument.Parse(File.ReadAllBytes(Path.Combine(folder, SummaryFile)));
            string[] files =
            [
                .. previous.RootElement.GetProperty("files").EnumerateArray().Select(name => name.GetString() ?? "")
                    .Where(name => name == Path.GetFileName(name) && Path.GetExtension(name) is ".csv" or ".parquet" or ".html" or ".mps" or ".json"),
            ];
            return (files, !previous.RootElement.TryGetProperty("message", out _));
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // Not a summary of ours, so it vouches for no file.
            return ([], false);
        }
    }

    private void Replace(string name, string target, Action<Stream> write)
    {
        try
        {
            using (FileStream stream = File.Create(Temporary(name)))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }
            File.Move(Temporary(name), target, overwrite: true);
            Disk.FlushFolder(Path.GetDirectoryName(target)!);
        }
        finally
        {
            File.Delete(Temporary(name));
        }
    }

    private void Place(List<string> tables, RunSummary summary)
    {
        IEnumerable<(string, string)> waiting =
            published.Where(file => file.IsAside).Select(file => (Aside(file.Name), file.Name)).Distinct();
        string[] stale =
            [.. Previous(path).Files.Except(summary.Files).Where(name => Path.GetExtension(name) != ".json" && !IsInput(name))];
        try
        {
            FileSwap.Swap(path, [.. waiting, .. tables.Select(name => (Temporary(name), name))], stale);
        }
        catch (IOException e)
        {
            string kept = TryPlaceAside(tables, summary) ? $" This run's results are in {PathOf(AsideFolder)}." : "";
            throw new IOException(e.Message + kept, e);
        }
        if (Directory.Exists(PathOf(AsideFolder)))
            ClearAside();
    }

    private void PlaceAside(List<string> tables, RunSummary summary)
    {
        string[] stale = [.. Previous(Aside("")).Files.Except(summary.Files)];
        FileSwap.Swap(Aside(""), [.. tables.Select(name => (Temporary(name), name))], stale);
    }

    private bool TryPlaceAside(List<string> tables, RunSummary summary)
    {
        try
        {
            PlaceAside(tables, summary);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private string Aside(string name)
    {
        Disk.CreateFolder(PathOf(AsideFolder));
        return Path.Combine(PathOf(AsideFolder), name);
    }

    private void ClearAside()
    {
        foreach (string name in Previous(Aside("")).Files.Append(SummaryFile))
            File.Delete(Aside(name));
        if (!Directory.EnumerateFileSystemEntries(PathOf(AsideFolder)).Any())
            Directory.Delete(PathOf(AsideFolder));
    }

    private bool IsInput(string name) => inputs.Contains(PathOf(name), StringComparer.OrdinalIgnoreCase);

    private void RefuseInput(string name)
    {
        if (IsInput(name))
            throw new IOException($"The results would overwrite {PathOf(name)}, which the case reads. Choose another folder with --out.");
    }

    private string Temporary(string name) => PathOf($".{name}.partial");
}
