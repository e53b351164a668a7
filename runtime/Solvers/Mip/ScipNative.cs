using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Native;

namespace HydroDsl.Runtime.Solvers.Mip;

/// <summary>The part of the SCIP C API that the runtime calls.</summary>
internal static unsafe partial class ScipNative
{
    private const string Library = "scip";

    static ScipNative() => NativeLibraries.Register(Library, FileName);

    public static string FileName => NativeLibraries.ForThisPlatform("libscip.dll", "libscip.10.0.dylib", "libscip.so.10.0");

    [LibraryImport(Library, EntryPoint = "SCIPcreate")]
    public static partial int Create(out nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPfree")]
    public static partial int Free(ref nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPincludeDefaultPlugins")]
    public static partial int IncludeDefaultPlugins(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPsetMessagehdlrQuiet")]
    public static partial void SetMessagehdlrQuiet(nint scip, uint quiet);

    [LibraryImport(Library, EntryPoint = "SCIPcreateProbBasic", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int CreateProbBasic(nint scip, string name);

    [LibraryImport(Library, EntryPoint = "SCIPaddOrigObjoffset")]
    public static partial int AddOrigObjoffset(nint scip, double offset);

    [LibraryImport(Library, EntryPoint = "SCIPcreateVarBasic", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int CreateVarBasic(nint scip, out nint variable, string name, double lower, double upper, double cost, int type);

    [LibraryImport(Library, EntryPoint = "SCIPaddVar")]
    public static partial int AddVar(nint scip, nint variable);

    [LibraryImport(Library, EntryPoint = "SCIPreleaseVar")]
    public static partial int ReleaseVar(nint scip, ref nint variable);

    [LibraryImport(Library, EntryPoint = "SCIPcreateConsBasicLinear", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int CreateConsBasicLinear(
        nint scip,
        out nint row,
        string name,
        int count,
        ReadOnlySpan<nint> variables,
        ReadOnlySpan<double> values,
        double lower,
        double upper
    );

    [LibraryImport(Library, EntryPoint = "SCIPaddCons")]
    public static partial int AddCons(nint scip, nint row);

    [LibraryImport(Library, EntryPoint = "SCIPreleaseCons")]
    public static partial int ReleaseCons(nint scip, ref nint row);

    [LibraryImport(Library, EntryPoint = "SCIPsetRealParam", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetRealParam(nint scip, string name, double value);

    [LibraryImport(Library, EntryPoint = "SCIPsetLongintParam", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetLongintParam(nint scip, string name, long value);

    [LibraryImport(Library, EntryPoint = "SCIPsetBoolParam", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetBoolParam(nint scip, string name, uint value);

    [LibraryImport(Library, EntryPoint = "SCIPcreateOrigSol")]
    public static partial int CreateOrigSol(nint scip, out nint solution, nint heuristic);

    [LibraryImport(Library, EntryPoint = "SCIPsetSolVals")]
    public static partial int SetSolVals(nint scip, nint solution, int count, ReadOnlySpan<nint> variables, ReadOnlySpan<double> values);

    [LibraryImport(Library, EntryPoint = "SCIPaddSolFree")]
    public static partial int AddSolFree(nint scip, ref nint solution, out uint stored);

    [LibraryImport(Library, EntryPoint = "SCIPincludeEventhdlrBasic", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int IncludeEventhdlrBasic(
        nint scip,
        out nint handler,
        string name,
        string description,
        delegate* unmanaged<nint, nint, nint, nint, int> execute,
        nint data
    );

    [LibraryImport(Library, EntryPoint = "SCIPcatchEvent")]
    public static partial int CatchEvent(nint scip, ulong types, nint handler, nint data, int* position);

    [LibraryImport(Library, EntryPoint = "SCIPdropEvent")]
    public static partial int DropEvent(nint scip, ulong types, nint handler, nint data, int position);

    [LibraryImport(Library, EntryPoint = "SCIPgetStage")]
    public static partial int GetStage(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPtransformProb")]
    public static partial int TransformProb(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPsolve")]
    public static partial int Solve(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPinterruptSolve")]
    public static partial int InterruptSolve(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPgetStatus")]
    public static partial int GetStatus(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPgetBestSol")]
    public static partial nint GetBestSol(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPgetNBestSolsFound")]
    public static partial long GetNBestSolsFound(nint scip);

    [LibraryImport(Library, EntryPoint = "SCIPgetSolVals")]
    public static partial int GetSolVals(nint scip, nint solution, int count, ReadOnlySpan<nint> variables, Span<double> values);

    [LibraryImport(Library, EntryPoint = "SCIPgetDualbound")]
    public static partial double GetDualbound(nint scip);
}
