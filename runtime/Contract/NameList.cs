namespace HydroDsl.Runtime.Contract;

internal static class NameList
{
    private const int MostNames = 3;

    /// <summary>"A", "A and B", or "A, B, C and 4 more".</summary>
    public static string Of(IEnumerable<string> names)
    {
        string[] all = [.. names.Distinct()];
        if (all.Length > MostNames)
            return $"{string.Join(", ", all[..MostNames])} and {all.Length - MostNames} more";
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} and {all[^1]}";
    }
}
