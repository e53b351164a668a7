using System.Text.Json;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>What the summary in a folder says of the run that wrote it.</summary>
/// <param name="Files">Its result files in that folder.</param>
/// <param name="IsSolution">Whether it succeeded.</param>
internal sealed record EarlierRun(string[] Files, bool IsSolution)
{
    private static readonly EarlierRun None = new([], IsSolution: false);

    public static EarlierRun In(string folder)
    {
        string path = Path.Combine(folder, OutputFolder.SummaryFile);
        if (!File.Exists(path))
            return None;
        try
        {
            using JsonDocument summary = JsonDocument.Parse(File.ReadAllBytes(path));
            IEnumerable<string> listed = summary.RootElement.GetProperty("files").EnumerateArray().Select(name => name.GetString() ?? "");
            bool hasFailed = summary.RootElement.TryGetProperty("message", out _);
            return new EarlierRun([.. listed.Where(IsResultFile)], IsSolution: !hasFailed);
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // Not a summary of ours, so it vouches for no file.
            return None;
        }
    }

    /// <summary>The listed files may be removed, so none may be outside the folder, or of a type that no run writes.</summary>
    private static bool IsResultFile(string name) =>
        name == Path.GetFileName(name) && Path.GetExtension(name) is ".csv" or ".parquet" or ".html" or ".mps" or ".json";
}
