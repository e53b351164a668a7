using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>
/// Puts one run's files in the place of another's, all or none, so that a folder never holds some of each.
/// </summary>
/// <remarks>
/// The old files first move into <see cref="BackupFolder"/>. That then gets a list of the new ones, and they move in. The last of them
/// vouches for the rest, so its forerunner is the first to go and the last to come back. After a crash, <see cref="Recover"/> can thus
/// tell from the list, and from which of its files are there, how far a swap had come.
/// </remarks>
internal static class FileSwap
{
    public const string BackupFolder = ".earlier.run";

    private const string ListFile = ".incoming";

    /// <param name="incoming">The new files, whose bytes are on the disk. The last is named <see cref="OutputFolder.SummaryFile"/>.</param>
    /// <param name="stale">Old files that no new one replaces.</param>
    /// <exception cref="IOException">A file cannot be moved. The new files are then back where they came from.</exception>
    public static void Swap(string folder, IReadOnlyList<(string Source, string Name)> incoming, IEnumerable<string> stale)
    {
        string backup = Path.Combine(folder, BackupFolder);
        string[] names = [.. incoming.Select(file => file.Name)];
        Stack<(string Source, string Name)> placed = [];
        try
        {
            Directory.CreateDirectory(backup);
            foreach (string name in names.Reverse().Concat(stale))
            {
                string old = Path.Combine(folder, name);
                if (File.Exists(old))
                    File.Move(old, Path.Combine(backup, name), overwrite: true);
            }
            WriteList(folder, names);
            foreach (var (source, name) in incoming)
            {
                File.Move(source, Path.Combine(folder, name), overwrite: true);
                placed.Push((source, name));
            }
            Disk.FlushFolder(folder);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            string outcome = TryTakeBack(folder, placed)
                ? "The folder's earlier files are unchanged."
                : $"Some of the folder's earlier files are in {BackupFolder}, and the next run puts them back.";
            throw new IOException($"The results cannot take their places in {folder}: {e.Message.TrimEnd('.')}. {outcome}", e);
        }
        TryDiscard(backup);
    }

    /// <summary>Completes a swap that a crash cut short if all its files were in place, and takes it back otherwise.</summary>
    public static void Recover(string folder)
    {
        string backup = Path.Combine(folder, BackupFolder);
        if (!Directory.Exists(backup))
            return;
        string list = Path.Combine(backup, ListFile);
        bool hasList = File.Exists(list);
        if (hasList && File.Exists(Path.Combine(folder, OutputFolder.SummaryFile)))
        {
            Discard(backup);
            return;
        }
        foreach (string name in hasList ? File.ReadAllLines(list) : [])
        {
            string path = Path.Combine(folder, Path.GetFileName(name));
            if (File.Exists(path))
                File.Delete(path);
        }
        PutBack(folder);
    }

    /// <summary>The old files must have left on the disk too before the list says that files of these names are new.</summary>
    private static void WriteList(string folder, string[] names)
    {
        string backup = Path.Combine(folder, BackupFolder);
        Disk.FlushFolder(folder);
        File.WriteAllLines(Path.Combine(backup, ListFile), names);
        Disk.FlushFile(Path.Combine(backup, ListFile));
        Disk.FlushFolder(backup);
    }

    private static bool TryTakeBack(string folder, Stack<(string Source, string Name)> placed)
    {
        try
        {
            foreach (var (source, name) in placed)
                File.Move(Path.Combine(folder, name), source, overwrite: true);
            if (Directory.Exists(Path.Combine(folder, BackupFolder)))
                PutBack(folder);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static void PutBack(string folder)
    {
        string backup = Path.Combine(folder, BackupFolder);
        File.Delete(Path.Combine(backup, ListFile));
        Disk.FlushFolder(backup);
        foreach (string path in Directory.GetFiles(backup).OrderBy(path => Path.GetFileName(path) == OutputFolder.SummaryFile))
            File.Move(path, Path.Combine(folder, Path.GetFileName(path)), overwrite: true);
        Disk.FlushFolder(folder);
        Directory.Delete(backup);
    }

    /// <summary>The new results are whole, so old files that cannot be removed now are left to the next run.</summary>
    private static void TryDiscard(string backup)
    {
        try
        {
            Discard(backup);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // Recover finds the list and the new summary, and discards them then.
        }
    }

    /// <summary>The list goes last, since old files without one would be put back.</summary>
    private static void Discard(string backup)
    {
        foreach (string path in Directory.GetFiles(backup).OrderBy(path => Path.GetFileName(path) == ListFile))
            File.Delete(path);
        Directory.Delete(backup);
    }
}
