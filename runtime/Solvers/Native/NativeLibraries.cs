using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Solvers.Native;

/// <summary>Finds native libraries by the names that they have on this platform. An assembly can have only one such resolver.</summary>
internal static class NativeLibraries
{
    private static readonly ConcurrentDictionary<string, string> Files = [];

    static NativeLibraries() => NativeLibrary.SetDllImportResolver(typeof(NativeLibraries).Assembly, Resolve);

    public static void Register(string library, string file) => Files[library] = file;

    /// <summary>Chooses among a library's file names.</summary>
    public static string ForThisPlatform(string windows, string macOS, string linux)
    {
        if (OperatingSystem.IsWindows())
            return windows;
        return OperatingSystem.IsMacOS() ? macOS : linux;
    }

    /// <summary>Zero leaves a library to the default search.</summary>
    private static nint Resolve(string library, Assembly assembly, DllImportSearchPath? path) =>
        Files.TryGetValue(library, out string? file) ? NativeLibrary.Load(file, assembly, path) : 0;
}
