namespace HydroDsl.Lsp;

/// <summary>Finds the .hydro files that may import one that is open.</summary>
internal static class CaseFinder
{
    /// <summary>Keeps an editor that was opened in a home folder from waiting.</summary>
    private const int MaxFolders = 5000;

    private static readonly EnumerationOptions SkipHiddenAndLinks = new()
    {
        AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
    };

    public static bool IsCase(string path) => path.EndsWith(".hydro", StringComparison.OrdinalIgnoreCase);

    /// <summary>In a folder and those below it, nearest first.</summary>
    public static List<string> Under(string root, TextWriter log)
    {
        List<string> found = [];
        Queue<string> folders = new([root]);
        for (int count = 0; count < MaxFolders && folders.Count > 0; count++)
        {
            string folder = folders.Dequeue();
            found.AddRange(In(folder));
            foreach (string inner in List(folder, Directory.GetDirectories).Where(MayHoldCases))
                folders.Enqueue(inner);
        }
        if (folders.Count > 0)
            log.WriteLine($"hydro: note: Only the first {MaxFolders:N0} folders of {root} were searched for cases.");
        return found;
    }

    /// <summary>In a file's own folder, and in the one above.</summary>
    public static IEnumerable<string> Near(string path)
    {
        string? folder = Path.GetDirectoryName(path);
        string? above = Path.GetDirectoryName(folder);
        return In(folder).Concat(In(above));
    }

    private static bool MayHoldCases(string folder) => Path.GetFileName(folder) is not ("node_modules" or "bin" or "obj");

    private static IEnumerable<string> In(string? folder) => List(folder, Directory.GetFiles).Where(IsCase);

    private static string[] List(string? folder, Func<string, string, EnumerationOptions, string[]> list)
    {
        try
        {
            return Directory.Exists(folder) ? list(folder, "*", SkipHiddenAndLinks) : [];
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
    }
}
