using System.Runtime.InteropServices;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Problems;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace HydroDsl.Runtime.Solvers.Mip;

internal sealed unsafe class ScipMip(MipTask task) : MipSolver(task)
{
    private const int Okay = 1, Integer = 1, Continuous = 3, Optimal = 1, Infeasible = 2, InfeasibleOrUnbounded = 4, GapLimit = 25;
    private const double Infinity = 1e20;

    // SCIP 10's event types, from its type_event.h.
    private const ulong NodeSolved = 0x70_0000, LpSolved = 0x600_0000, BestSolutionFound = 0x1000_0000;
    private const ulong Events = NodeSolved | LpSolved | BestSolutionFound;

    /// <summary>The stage in which SCIP searches. Before it and after it, its dual bound is not that of the search.</summary>
    private const int Solving = 9;

    private nint scip;
    private nint[] variables = [];
    private long reported;

    protected override MipStatus Run(nint self)
    {
        try
        {
            Check(ScipNative.Create(out scip));
        }
        catch (DllNotFoundException)
        {
            throw new StudyException(RunStatus.SolverFailed, $"{ScipNative.FileName} is missing beside hydro, or cannot be loaded. Install hydro again, or leave out --solver scip.");
        }
        try
        {
            ScipNative.SetMessagehdlrQuiet(scip, 1);
            Check(ScipNative.IncludeDefaultPlugins(scip));
            Check(ScipNative.IncludeEventhdlrBasic(scip, out nint handler, "progress", "reports progress", &OnEvent, 0));
            Check(ScipNative.SetBoolParam(scip, "misc/catchctrlc", 0));
            Check(ScipNative.SetRealParam(scip, "limits/gap", Task.Gap));
            Check(ScipNative.SetRealParam(scip, "limits/time", Math.Max(0.01, Task.Seconds ?? Infinity)));
            Check(ScipNative.SetLongintParam(scip, "limits/totalnodes", Task.Nodes ?? -1));
            Load();
            Check(ScipNative.TransformProb(scip));
            Check(ScipNative.CatchEvent(scip, Events, handler, self, null));
            Check(ScipNative.Solve(scip));
            Check(ScipNative.DropEvent(scip, Events, handler, self, -1));
            int status = ScipNative.GetStatus(scip);
            if (status is Infeasible or InfeasibleOrUnbounded)
                return MipStatus.Infeasible;
            reported = -1;
            ReportSolution();
            ReportBound();
            return status is Optimal or GapLimit ? MipStatus.Solved : MipStatus.Stopped;
        }
        finally
        {
            foreach (ref nint variable in variables.AsSpan())
                _ = variable == 0 ? 0 : ScipNative.ReleaseVar(scip, ref variable);
            _ = ScipNative.Free(ref scip);
        }
    }

    private static void Check(int code)
    {
        if (code != Okay)
            throw new StudyException(RunStatus.SolverFailed, $"SCIP failed with code {code}. Try it without --solver scip.");
    }

    [UnmanagedCallersOnly]
    private static int OnEvent(nint scip, nint handler, nint happened, nint self) =>
        Guard<ScipMip>(self, solver => solver.Report()) ? ScipNative.InterruptSolve(scip) : Okay;

    /// <summary>Returns whether to stop.</summary>
    private bool Report()
    {
        ReportSolution();
        return ScipNative.GetStage(scip) == Solving ? ReportBound() : Task.Bounded(double.NegativeInfinity);
    }

    private void ReportSolution()
    {
        if (ScipNative.GetNBestSolsFound(scip) != reported && ScipNative.GetBestSol(scip) is not 0 and var best)
        {
            var values = new double[variables.Length];
            Check(ScipNative.GetSolVals(scip, best, variables.Length, variables, values));
            reported = ScipNative.GetNBestSolsFound(scip);
            Task.Found(values);
        }
    }

    private bool ReportBound()
    {
        double bound = ScipNative.GetDualbound(scip);
        return Task.Bounded(Math.Abs(bound) < Infinity ? bound : double.NegativeInfinity);
    }

    private void Load()
    {
        static double Finite(double bound) => Math.Clamp(bound, -Infinity, Infinity);
        LinearProgram lp = Task.Lp;
        HashSet<int> whole = [.. Task.Whole];
        Check(ScipNative.CreateProbBasic(scip, "hydro"));
        Check(ScipNative.AddOrigObjoffset(scip, lp.Offset));
        variables = new nint[lp.Columns];
        for (int j = 0; j < lp.Columns; j++)
        {
            Check(ScipNative.CreateVarBasic(scip, out variables[j], $"x{j}", Finite(lp.Lower[j]), Finite(lp.Upper[j]), lp.Cost[j], whole.Contains(j) ? Integer : Continuous));
            Check(ScipNative.AddVar(scip, variables[j]));
        }
        for (int i = 0; i < lp.Rows; i++)
        {
            Range entries = lp.RowStart[i]..lp.RowEnd(i);
            nint[] used = Array.ConvertAll(AsSpan(lp.Column)[entries].ToArray(), j => variables[j]);
            Check(ScipNative.CreateConsBasicLinear(scip, out nint row, $"r{i}", used.Length, used, AsSpan(lp.Value)[entries], Finite(lp.RowLower[i]), Finite(lp.RowUpper[i])));
            Check(ScipNative.AddCons(scip, row));
            Check(ScipNative.ReleaseCons(scip, ref row));
        }
        if (Task.Start is not { } start)
            return;
        Check(ScipNative.CreateOrigSol(scip, out nint solution, 0));
        Check(ScipNative.SetSolVals(scip, solution, variables.Length, variables, start));
        Check(ScipNative.AddSolFree(scip, ref solution, out _));
    }
}
