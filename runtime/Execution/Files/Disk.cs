using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace HydroDsl.Runtime.Execution.Files;

/// <summary>Makes changes outlast a loss of power. A file's bytes need a flush of the file, and its name a flush of its folder.</summary>
internal static partial class Disk
{
    private const int ReadOnly = 0;

    /// <summary>
    /// Flushes a file that has been written and closed. A disk that took the bytes on trust may only now find that it is full.
    /// </summary>
    public static void FlushFile(string path)
    {
        using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Write);
        RandomAccess.FlushToDisk(file);
    }

    /// <summary>Windows has no such call, and a folder that may be written but not listed cannot be opened for it.</summary>
    public static void FlushFolder(string path)
    {
        int descriptor = OperatingSystem.IsWindows() ? -1 : Open(path, ReadOnly);
        if (descriptor < 0)
            return;
        using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
        RandomAccess.FlushToDisk(folder);
    }

    /// <summary>Creates a folder and any that it lies in, unless they exist.</summary>
    public static void CreateFolder(string fullPath)
    {
        if (Directory.Exists(fullPath))
            return;
        string? parent = Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(fullPath));
        if (parent is not null)
            CreateFolder(parent);
        Directory.CreateDirectory(fullPath);
        if (parent is not null)
            FlushFolder(parent);
    }

    /// <summary>.NET does not open folders.</summary>
    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);
}
