using System.Globalization;
using System.Text.RegularExpressions;
using HydroDsl.Cli.Output;

namespace HydroDsl.Cli.Snapshots;

/// <summary>The snapshots that are stored beside a case: those of <c>grid.hydro</c> are in <c>grid.snapshots</c>.</summary>
internal sealed partial class SnapshotFolder(string casePath, TextWriter output)
{
    private readonly string folder = Path.ChangeExtension(casePath, "snapshots");

    /// <summary>Prints how the stored snapshots differ from some, or replaces those that do. Returns whether they now agree.</summary>
    public bool Match(OrderedDictionary<string, string> taken, bool accept)
    {
        string[] stale = [.. Stored().Except(taken.Keys).Order(StringComparer.Ordinal)];
        var changed = taken.Select(pair => (Path: Path.Combine(folder, pair.Key), Text: pair.Value)).Select(file => (file.Path, file.Text, Diff: Diff(file.Path, file.Text))).Where(file => file.Diff != "").ToArray();
        bool same = stale.Length + changed.Length == 0;
        output.WriteLine(same ? $"ok {casePath}" : accept ? $"accepted {casePath}" : $"FAILED {casePath}: if this is meant, run hydro test with --accept.");
        foreach (string path in stale.Select(name => Path.Combine(folder, name)))
        {
            output.WriteLine(accept ? $"Removed {path}." : $"{path} belongs to no study.");
            if (accept)
                File.Delete(path);
        }
        foreach (var (path, text, diff) in changed)
        {
            output.Write(accept ? $"Wrote {path}.\n" : diff is null ? $"{path} is missing.\n" : $"--- {path}\n+++ now\n{diff}");
            if (!accept)
                continue;
            Directory.CreateDirectory(folder);
            File.WriteAllText(path, text);
        }
        return same || accept;
    }

    /// <summary>Null if there is no such file, and empty if it agrees.</summary>
    private static string? Diff(string path, string text)
    {
        static string[] Lines(string text) => text.ReplaceLineEndings("\n").TrimEnd('\n').Split('\n');
        return !File.Exists(path) ? null : LineDiff.Print(Lines(File.ReadAllText(path)), Lines(text), path.EndsWith(CaseSnapshots.Results, StringComparison.Ordinal) ? RoundAlike : string.Equals);
    }

    /// <summary>A result on the edge between two roundings may fall to either, so the last digit may differ by one.</summary>
    private static bool RoundAlike(string stored, string now)
    {
        if (stored == now)
            return true;
        int value = now.LastIndexOf(" = ", StringComparison.Ordinal);
        if (value < 0 || !stored.AsSpan().StartsWith(now.AsSpan(0, value)) || (Result().Match(stored, value), Result().Match(now, value)) is not ({ Success: true } a, { Success: true } b))
            return false;
        double x = double.Parse(a.Groups[1].Value, CultureInfo.InvariantCulture), y = double.Parse(b.Groups[1].Value, CultureInfo.InvariantCulture);
        double digit = Math.Max(1e-4, Math.Pow(10, Math.Floor(Math.Log10(Math.Min(Math.Abs(x), Math.Abs(y)))) - 5));
        return a.Groups[2].Value == b.Groups[2].Value && Math.Abs(x - y) <= 1.5 * digit;
    }

    /// <summary>Other files in the folder are the user's.</summary>
    private IEnumerable<string> Stored() => (Directory.Exists(folder) ? Directory.GetFiles(folder) : []).Select(path => Path.GetFileName(path))
        .Where(name => ((string[])[CaseSnapshots.Ir, CaseSnapshots.CSharp, CaseSnapshots.Results]).Any(suffix => name.EndsWith(suffix, StringComparison.Ordinal)));

    [GeneratedRegex(@"\G = (-?[0-9]+(?:\.[0-9]+)?)(.*)$")]
    private static partial Regex Result();
}
