using System.Runtime.InteropServices;
using System.Text;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>The part of Ipopt's C API that the runtime calls. The library is optional, so it is looked for when first needed.</summary>
internal static unsafe class IpoptNative
{
    /// <summary>Tells Ipopt that rows and columns are numbered from zero.</summary>
    private const int CIndexStyle = 0;

    private static readonly nint Library = Load();

    public static bool IsInstalled => Library != 0;

    public static StudyException Missing()
    {
        string message =
            $"Ipopt is not installed: there is no {FileNames()[0]} or the like on the library path. "
            + "Get it with 'apt install coinor-libipopt1v5' on Debian or Ubuntu, 'brew install ipopt' on macOS, "
            + "or from github.com/coin-or/Ipopt/releases on Windows; or leave out --solver, since the default needs no install.";
        return new StudyException(RunStatus.SolverFailed, message);
    }

    /// <summary>Makes a problem with an LP's bounds. Returns zero if Ipopt rejects it.</summary>
    public static nint Create(LinearProgram lp, int jacobianEntries, int hessianEntries, in IpoptCallbacks callbacks)
    {
        nint export = Export("CreateIpoptProblem");
        var create = (delegate* unmanaged<
            int,
            double*,
            double*,
            int,
            double*,
            double*,
            int,
            int,
            int,
            nint,
            nint,
            nint,
            nint,
            nint,
            nint>)export;
        fixed (double* lower = lp.Lower.ToArray())
        fixed (double* upper = lp.Upper.ToArray())
        fixed (double* rowLower = lp.RowLower.ToArray())
        fixed (double* rowUpper = lp.RowUpper.ToArray())
        {
            return create(
                lp.Columns,
                lower,
                upper,
                lp.Rows,
                rowLower,
                rowUpper,
                jacobianEntries,
                hessianEntries,
                CIndexStyle,
                (nint)callbacks.Objective,
                (nint)callbacks.Rows,
                (nint)callbacks.Gradient,
                (nint)callbacks.Jacobian,
                (nint)callbacks.Hessian
            );
        }
    }

    public static void Free(nint problem) => ((delegate* unmanaged<nint, void>)Export("FreeIpoptProblem"))(problem);

    public static void OnIteration(nint problem, in IpoptCallbacks callbacks) =>
        ((delegate* unmanaged<nint, nint, byte>)Export("SetIntermediateCallback"))(problem, (nint)callbacks.Iteration);

    /// <summary>Returns an <see cref="IpoptExit"/>.</summary>
    /// <param name="x">The start, which becomes the last point.</param>
    /// <param name="user">Is passed to every callback.</param>
    public static int Solve(nint problem, double[] x, double[] rowMultipliers, nint user)
    {
        var solve = (delegate* unmanaged<nint, double*, double*, double*, double*, double*, double*, nint, int>)Export("IpoptSolve");
        fixed (double* values = x)
        fixed (double* multipliers = rowMultipliers)
            return solve(problem, values, null, null, multipliers, null, null, user);
    }

    public static void Set(nint problem, string name, string value)
    {
        fixed (byte* key = NullTerminated(name))
        fixed (byte* text = NullTerminated(value))
            ((delegate* unmanaged<nint, byte*, byte*, byte>)Export("AddIpoptStrOption"))(problem, key, text);
    }

    public static void Set(nint problem, string name, int value)
    {
        fixed (byte* key = NullTerminated(name))
            ((delegate* unmanaged<nint, byte*, int, byte>)Export("AddIpoptIntOption"))(problem, key, value);
    }

    public static void Set(nint problem, string name, double value)
    {
        fixed (byte* key = NullTerminated(name))
            ((delegate* unmanaged<nint, byte*, double, byte>)Export("AddIpoptNumOption"))(problem, key, value);
    }

    private static string[] FileNames()
    {
        if (OperatingSystem.IsWindows())
            return ["ipopt-3.dll", "libipopt-3.dll", "ipopt.dll"];
        if (OperatingSystem.IsMacOS())
            return ["libipopt.3.dylib", "/opt/homebrew/lib/libipopt.3.dylib", "/usr/local/lib/libipopt.3.dylib"];
        return ["libipopt.so.3", "libipopt.so.1", "libipopt.so"];
    }

    private static nint Load()
    {
        foreach (string name in FileNames())
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
                return handle;
        }
        return 0;
    }

    private static byte[] NullTerminated(string text) => Encoding.ASCII.GetBytes(text + "\0");

    private static nint Export(string name) => NativeLibrary.GetExport(Library, name);
}
