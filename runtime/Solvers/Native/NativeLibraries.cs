using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Solvers.Native;

/// <summary>Finds native libraries by the names that they have on this platform. An assembly can have only one such resolver.</summary>
internal static class NativeLibraries
{
    private static readonly ConcurrentDictionary<string, string> Files = [];

    static NativeLibraries() =>
        NativeLibrary.SetDllImportResolver(typeof(NativeLibraries).Assembly, (name, assembly, path) => Files.TryGetValue(name, out string? file) ? NativeLibrary.Load(file, assembly, path) : 0);

    public static void Register(string library, string file) => Files[library] = file;
}
