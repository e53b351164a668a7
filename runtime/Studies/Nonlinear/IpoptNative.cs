using System.Runtime.InteropServices;
using System.Text;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>The part of Ipopt's C API that the runtime calls. The library is optional, so it is looked for when first needed.</summary>
internal static unsafe class IpoptNative
{
    private static readonly string[] FileNames =
        OperatingSystem.IsWindows() ? ["ipopt-3.dll", "libipopt-3.dll", "ipopt.dll"]
        : OperatingSystem.IsMacOS() ? ["libipopt.3.dylib", "/opt/homebrew/lib/libipopt.3.dylib", "/usr/local/lib/libipopt.3.dylib"]
        : ["libipopt.so.3", "libipopt.so.1", "libipopt.so"];

    private static readonly nint Library = FileNames.Select(name => NativeLibrary.TryLoad(name, out nint handle) ? handle : 0).FirstOrDefault(handle => handle != 0);

    public static bool IsInstalled => Library != 0;

    public static StudyException Missing() => new(
        RunStatus.SolverFailed,
        $"Ipopt is not installed: there is no {FileNames[0]} or the like on the library path. Get it with 'apt install coinor-libipopt1v5' on Debian or Ubuntu, "
        + "'brew install ipopt' on macOS, or from github.com/coin-or/Ipopt/releases on Windows; or leave out --solver, since the default needs no install.");

    /// <param name="callbacks">Objective, rows, gradient, Jacobian and Hessian.</param>
    public static nint Create(int columns, double* lower, double* upper, int rows, double* rowLower, double* rowUpper, int entries, int secondEntries, ReadOnlySpan<nint> callbacks) =>
        ((delegate* unmanaged<int, double*, double*, int, double*, double*, int, int, int, nint, nint, nint, nint, nint, nint>)Export("CreateIpoptProblem"))(
            columns, lower, upper, rows, rowLower, rowUpper, entries, secondEntries, 0, callbacks[0], callbacks[1], callbacks[2], callbacks[3], callbacks[4]);

    public static void Free(nint problem) => ((delegate* unmanaged<nint, void>)Export("FreeIpoptProblem"))(problem);

    public static void OnIteration(nint problem, nint callback) => ((delegate* unmanaged<nint, nint, byte>)Export("SetIntermediateCallback"))(problem, callback);

    public static int Solve(nint problem, double* x, double* multipliers, nint user) =>
        ((delegate* unmanaged<nint, double*, double*, double*, double*, double*, double*, nint, int>)Export("IpoptSolve"))(problem, x, null, null, multipliers, null, null, user);

    public static void Set(nint problem, string name, string value)
    {
        fixed (byte* key = Text(name), text = Text(value))
            ((delegate* unmanaged<nint, byte*, byte*, byte>)Export("AddIpoptStrOption"))(problem, key, text);
    }

    public static void Set(nint problem, string name, int value)
    {
        fixed (byte* key = Text(name))
            ((delegate* unmanaged<nint, byte*, int, byte>)Export("AddIpoptIntOption"))(problem, key, value);
    }

    public static void Set(nint problem, string name, double value)
    {
        fixed (byte* key = Text(name))
            ((delegate* unmanaged<nint, byte*, double, byte>)Export("AddIpoptNumOption"))(problem, key, value);
    }

    private static byte[] Text(string text) => Encoding.ASCII.GetBytes(text + "\0");

    private static nint Export(string name) => NativeLibrary.GetExport(Library, name);
}
