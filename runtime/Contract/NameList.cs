namespace HydroDsl.Runtime.Contract;

/// <summary>Lists names in a message, and cuts a long list short.</summary>
internal static class NameList
{
    private const int MaxNames = 3;

    /// <summary>"A", "A and B", or "A, B, C and 4 more".</summary>
    public static string Of(IEnumerable<string> names)
    {
        string[] all = [.. names.Distinct()];
        if (all.Length > MaxNames)
            return $"{string.Join(", ", all[..MaxNames])} and {all.Length - MaxNames} more";
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} and {all[^1]}";
    }
}
