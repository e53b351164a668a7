using System.Collections.Concurrent;
using System.Collections.Immutable;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Text;

namespace HydroDsl.Compiler.Services;

/// <summary>
/// The files as an editor has them at one moment: unsaved text over the disk. An edit makes a new snapshot, which keeps
/// whatever was worked out without reading the edited file. Threads may share it. Every path is a file's identity.
/// </summary>
internal sealed class Snapshot : IFileSystem
{
    private readonly IFileSystem disk;
    private readonly SyntaxCache syntax;

    /// <summary>The paths that this or any earlier snapshot has looked for on the disk. Only the keys count.</summary>
    private readonly ConcurrentDictionary<string, bool> sought;

    /// <summary>What has been worked out, by its type and the file that it is about.</summary>
    private readonly ConcurrentDictionary<(Type Type, string Path), Result> known;

    public Snapshot(IFileSystem disk)
    {
        this.disk = disk;
        syntax = new SyntaxCache();
        sought = [];
        known = [];
    }

    /// <param name="changed">The only file that differs; null to keep nothing that was worked out.</param>
    private Snapshot(Snapshot before, string? changed)
    {
        disk = before.disk;
        syntax = before.syntax;
        sought = before.sought;
        Unsaved = before.Unsaved;
        Cases = before.Cases;
        Opened = before.Opened;
        known = changed is null ? [] : new(before.known.Where(entry => entry.Value.Survives(changed)));
    }

    /// <summary>The editor's text of each open file.</summary>
    public ImmutableDictionary<string, string> Unsaved { get; private init; } = [];

    /// <summary>The .hydro files that are known of, among which a file's importers are looked for.</summary>
    public ImmutableSortedSet<string> Cases { get; private init; } = ImmutableSortedSet.Create<string>(StringComparer.Ordinal);

    /// <summary>How the editor has decoded each open file.</summary>
    private ImmutableDictionary<string, OpenFile> Opened { get; init; } = [];

    /// <param name="text">Null if the file is as on the disk.</param>
    public Snapshot With(string path, string? text)
    {
        if (text is null)
            return new(this, path) { Unsaved = Unsaved.Remove(path), Opened = Opened.Remove(path) };

        // Places in a case are those of the editor's text, so that text stands whatever the disk has.
        bool isCase = Cases.Contains(path) || path.EndsWith(".hydro", StringComparison.OrdinalIgnoreCase);
        OpenFile opened = isCase ? OpenFile.AsShown : Opened.GetValueOrDefault(path) ?? OpenFile.Of(disk, path, text);
        return new(this, path) { Unsaved = Unsaved.SetItem(path, text), Opened = Opened.SetItem(path, opened) };
    }

    /// <summary>Takes note of more .hydro files, and forgets all that was read from the disk.</summary>
    public Snapshot Refreshed(IEnumerable<string> cases) => new(this, changed: null) { Cases = Cases.Union(cases) };

    /// <summary>Forgets the .hydro files below some folders, except those that are open.</summary>
    public Snapshot Forgetting(IEnumerable<string> folders)
    {
        string[] prefixes = [.. folders.Select(folder => Path.TrimEndingDirectorySeparator(folder) + Path.DirectorySeparatorChar)];
        bool IsGone(string path) => !Unsaved.ContainsKey(path) && prefixes.Any(prefix => path.StartsWith(prefix, StringComparison.Ordinal));
        return new(this, changed: null) { Cases = Cases.Except(Cases.Where(IsGone)) };
    }

    /// <summary>Whether this or any earlier snapshot has looked for a file on the disk.</summary>
    public bool MayHaveRead(string path) => sought.ContainsKey(path);

    public string Identify(string path) => disk.Identify(path);

    public byte[] Read(string path, int maxBytes)
    {
        string identity = Identify(path);
        if (!Unsaved.TryGetValue(identity, out string? text))
        {
            sought[identity] = true;
            return disk.Read(path, maxBytes);
        }
        byte[] bytes = Opened[identity].Bytes(text);
        if (bytes.Length > maxBytes)
            throw new IOException($"it is larger than the limit of {maxBytes >> 20} MB");
        return bytes;
    }

    /// <summary>
    /// The main files of the cases that a file is part of: those that import it and that nothing imports, or else itself.
    /// </summary>
    public string[] RootsOf(string path)
    {
        string[] importers = [.. Cases.Where(other => other != path && ImportsOf(other).Contains(path))];

        // Files that import each other are all roots, so that the cycle is reported.
        bool IsAbove(string upper, string lower) => ImportsOf(upper).Contains(lower) && !ImportsOf(lower).Contains(upper);
        string[] roots = Array.FindAll(importers, importer => !Array.Exists(importers, other => IsAbove(other, importer)));
        return roots.Length > 0 ? roots : [path];
    }

    public CaseView View(string root) => Remember(root, files => new CaseView(files, root, syntax));

    public CaseCheck Check(string root, CancellationToken cancel) => Remember(root, files => new CaseCheck(files, root, syntax, cancel));

    /// <summary>A file within the first case that it is part of; null if it is not text.</summary>
    public Document? Open(string path)
    {
        string root = RootsOf(path)[0];
        return View(root).Find(path) is { } parsed ? new Document(this, root, parsed) : null;
    }

    /// <summary>A file on its own; null if it is not text.</summary>
    public ParsedFile? Parse(string path) =>
        TextDecoder.Read(this, path, Limits.SourceBytes).Text is { } text ? syntax.Read(path, text) : null;

    /// <summary>The files that loading a file brings in, directly or not; empty if it has no import.</summary>
    private HashSet<string> ImportsOf(string path) => Remember(path, files => FindImports(files, path));

    private HashSet<string> FindImports(IFileSystem files, string path)
    {
        try
        {
            string? text = TextDecoder.Read(files, path, Limits.SourceBytes).Text;
            bool mayImport = text is not null && text.Contains("import", StringComparison.Ordinal);
            return mayImport ? [.. new CaseView(files, path, syntax).Paths] : [];
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            // The file is then a case of its own, whose check reports the failure.
            return [];
        }
    }

    private T Remember<T>(string path, Func<IFileSystem, T> compute)
        where T : class
    {
        if (known.TryGetValue((typeof(T), path), out Result? result))
            return (T)result.Value;

        // The value may outlive this snapshot, and must not keep its other values alive.
        var files = new RecordingFiles(new Snapshot(this, changed: null));
        T value = compute(files);
        return (T)known.GetOrAdd((typeof(T), path), new Result(value, files.Paths)).Value;
    }

    private sealed record Result(object Value, HashSet<string> FilesRead)
    {
        /// <summary>
        /// A view reads a table only when it is asked about it, so its files are not known and no view survives a change.
        /// </summary>
        public bool Survives(string changed) => Value is not CaseView && !FilesRead.Contains(changed);
    }

    private sealed class RecordingFiles(IFileSystem files) : IFileSystem
    {
        public HashSet<string> Paths { get; } = [];

        public string Identify(string path) => files.Identify(path);

        public byte[] Read(string path, int maxBytes)
        {
            Paths.Add(Identify(path));
            return files.Read(path, maxBytes);
        }
    }
}
