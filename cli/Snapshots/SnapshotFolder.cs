using HydroDsl.Cli.Output;

namespace HydroDsl.Cli.Snapshots;

/// <summary>The snapshots that are stored beside a case: those of <c>grid.hydro</c> are in <c>grid.snapshots</c>.</summary>
internal sealed class SnapshotFolder(string casePath, TextWriter output)
{
    private readonly string folder = Path.ChangeExtension(casePath, "snapshots");

    /// <summary>Prints how the stored snapshots differ from new ones, or replaces those that do. Returns whether they now agree.</summary>
    /// <param name="taken">The new snapshots, by file name.</param>
    public bool Match(OrderedDictionary<string, string> taken, bool accept)
    {
        IEnumerable<string> staleNames = StoredNames().Except(taken.Keys).Order(StringComparer.Ordinal);
        string[] stalePaths = [.. staleNames.Select(name => Path.Combine(folder, name))];
        List<Change> changes = FindChanges(taken);
        if (stalePaths.Length == 0 && changes.Count == 0)
        {
            output.WriteLine($"ok {casePath}");
            return true;
        }

        if (accept)
            Accept(stalePaths, changes);
        else
            Reject(stalePaths, changes);
        return accept;
    }

    private static string[] Lines(string text) => text.ReplaceLineEndings("\n").TrimEnd('\n').Split('\n');

    /// <summary>Empty if the file agrees with the text.</summary>
    private static string Diff(string path, string text)
    {
        string[] stored = Lines(File.ReadAllText(path));
        string[] current = Lines(text);
        if (path.EndsWith(CaseSnapshots.ResultsSuffix, StringComparison.Ordinal))
            current = ResultRounding.KeepStoredRounding(stored, current);
        return LineDiff.Print(stored, current);
    }

    /// <summary>Other files in the folder are the user's.</summary>
    private IEnumerable<string> StoredNames()
    {
        string[] paths = Directory.Exists(folder) ? Directory.GetFiles(folder) : [];
        return paths.Select(path => Path.GetFileName(path)).Where(CaseSnapshots.IsSnapshot);
    }

    private List<Change> FindChanges(OrderedDictionary<string, string> taken)
    {
        List<Change> changes = [];
        foreach (var (name, text) in taken)
        {
            string path = Path.Combine(folder, name);
            string? diff = File.Exists(path) ? Diff(path, text) : null;
            if (diff != "")
                changes.Add(new Change(path, text, diff));
        }
        return changes;
    }

    private void Accept(string[] stalePaths, List<Change> changes)
    {
        output.WriteLine($"accepted {casePath}");
        foreach (string path in stalePaths)
        {
            output.WriteLine($"Removed {path}.");
            File.Delete(path);
        }
        foreach (Change change in changes)
        {
            output.Write($"Wrote {change.Path}.\n");
            Directory.CreateDirectory(folder);
            File.WriteAllText(change.Path, change.Text);
        }
    }

    private void Reject(string[] stalePaths, List<Change> changes)
    {
        output.WriteLine($"FAILED {casePath}: if this is meant, run hydro test with --accept.");
        foreach (string path in stalePaths)
            output.WriteLine($"{path} belongs to no study.");
        foreach (Change change in changes)
            output.Write(change.Diff is null ? $"{change.Path} is missing.\n" : $"--- {change.Path}\n+++ now\n{change.Diff}");
    }

    /// <param name="Diff">Null if the file is missing.</param>
    private sealed record Change(string Path, string Text, string? Diff);
}
