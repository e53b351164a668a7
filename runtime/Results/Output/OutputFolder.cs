using System.Text;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Policies;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>
/// The folder of one run's results. Tables are written under temporary names and take their places together at the end,
/// when the tables of the folder's previous run are removed, so the folder never mixes two runs. Policies are never removed.
/// A run that fails leaves a solution that the folder holds as it is, and puts its own files in <see cref="AsideFolder"/>.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string SummaryFile = "summary.json";
    public const string ScenarioFile = "scenario.csv";
    public const string ConvergenceFile = "convergence.csv";
    public const string StatisticsFile = "statistics.csv";
    public const string ReportFile = "report.html";

    /// <summary>The folder of no study has a dot in its name.</summary>
    public const string AsideFolder = "unfinished.run";

    private const string LockFile = ".lock";
    private const int FileBufferBytes = 1 << 16;
    private const int TextBufferChars = 1 << 14;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private readonly string path;
    private readonly IReadOnlyCollection<string> inputs;
    private readonly string? currency;
    private readonly FileStream folderLock;

    /// <summary>Whether the folder has the results of an earlier run that succeeded.</summary>
    private readonly bool holdsSolution;

    private readonly OrderedDictionary<string, (IDisposable Writer, bool KeepOnFailure)> open = [];
    private readonly List<Stream> streams = [];
    private readonly List<(string Name, bool IsAside)> published = [];

    public OutputFolder(string path, IReadOnlyCollection<string> inputs, CaseData data)
    {
        this.path = Path.GetFullPath(path);
        this.inputs = inputs;
        currency = data.Currency;

        // Refused now, not after hours of work.
        IEnumerable<string> kindTables = data.Parts.Select(part => $"{part.Kind.Name}.csv").Distinct();
        foreach (string name in kindTables.Concat([ScenarioFile, ConvergenceFile, StatisticsFile]))
            RefuseInput(name);
        Disk.CreateFolder(this.path);
        folderLock = Lock(shownPath: path);
        try
        {
            FileSwap.Recover(this.path);
            FileSwap.Recover(PathOf(AsideFolder));
            holdsSolution = EarlierRun.In(this.path).IsSolution;
        }
        catch
        {
            folderLock.Dispose();
            throw;
        }
    }

    public string PathOf(string name) => Path.Combine(path, name);

    /// <summary>Starts a table. Of a run that fails, only those that are complete all the same are kept.</summary>
    public T Create<T>(string name, Func<Stream, T> writer, bool keepOnFailure = false)
        where T : IDisposable
    {
        RefuseInput(name);
        streams.Add(File.Create(Temporary(name), FileBufferBytes));
        T created = writer(streams[^1]);
        open[name] = (created, keepOnFailure);
        return created;
    }

    public TextWriter Create(string name) => CreateText(name, keepOnFailure: false);

    /// <summary>Starts a table in which $ stands for the case's currency.</summary>
    public TextWriter CreateText(string name, bool keepOnFailure) =>
        currency is null
            ? CreateVerbatim(name, keepOnFailure)
            : Create(name, stream => new CurrencyWriter(stream, Utf8, currency), keepOnFailure);

    /// <summary>Starts a file whose text names the currency already.</summary>
    public TextWriter CreateVerbatim(string name, bool keepOnFailure = false) =>
        Create(name, stream => new StreamWriter(stream, Utf8, TextBufferChars), keepOnFailure);

    /// <summary>Writes a file now, whole or not at all.</summary>
    public void Replace(string name, Action<Stream> write) => Replace(name, PathOf(name), write);

    /// <summary>
    /// Like <see cref="Replace(string, Action{Stream})"/>, for a file that the summary lists. Until the run succeeds, it leaves an
    /// earlier solution's file alone.
    /// </summary>
    public void Publish(string name, Action<Stream> write)
    {
        bool isAside = holdsSolution && name != PolicyFile.PartialName;
        Replace(name, isAside ? Aside(name) : PathOf(name), write);
        published.Add((name, isAside));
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

        // A summary that is put aside lists a file that stayed in the main folder by its way there.
        IEnumerable<string> publishedPaths = published.Select(file => summary.IsAside && !file.IsAside ? $"../{file.Name}" : file.Name);
        summary.Files = [.. tables.Concat(publishedPaths).Order(StringComparer.Ordinal)];
        using (TextWriter json = CreateVerbatim(SummaryFile, keepOnFailure: true))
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
        folderLock.Dispose();
    }

    /// <summary>Keeps other runs out of the folder, for as long as the stream is open.</summary>
    private FileStream Lock(string shownPath)
    {
        string lockPath = PathOf(LockFile);
        try
        {
            return new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException e) when (File.Exists(lockPath))
        {
            throw new IOException($"Another run is writing to {shownPath}. Wait for it, or choose another folder with --out.", e);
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
        IEnumerable<string> waitingNames = published.Where(file => file.IsAside).Select(file => file.Name).Distinct();
        IEnumerable<(string, string)> waiting = waitingNames.Select(name => (Aside(name), name));

        // Policies are the JSON files, and are never removed.
        IEnumerable<string> unreplaced = EarlierRun.In(path).Files.Except(summary.Files);
        string[] stale = [.. unreplaced.Where(name => Path.GetExtension(name) != ".json" && !IsInput(name))];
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
        string[] stale = [.. EarlierRun.In(Aside("")).Files.Except(summary.Files)];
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

    /// <summary>The path of a file in the <see cref="AsideFolder"/>, which it creates if need be.</summary>
    private string Aside(string name)
    {
        Disk.CreateFolder(PathOf(AsideFolder));
        return Path.Combine(PathOf(AsideFolder), name);
    }

    private void ClearAside()
    {
        foreach (string name in EarlierRun.In(Aside("")).Files.Append(SummaryFile))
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
