using System.Runtime.InteropServices;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Problems;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace HydroDsl.Runtime.Solvers.Mip;

/// <summary>Solves a MILP by SCIP's branch and cut.</summary>
internal sealed unsafe class ScipMip(MipTask task) : MipSolver(task)
{
    // Values from SCIP 10's C API.
    private const int Okay = 1;
    private const int IntegerVariable = 1;
    private const int ContinuousVariable = 3;
    private const double Infinity = 1e20;
    private const int NoNodeLimit = -1;

    // Its statuses.
    private const int Optimal = 1;
    private const int Infeasible = 2;
    private const int InfeasibleOrUnbounded = 4;
    private const int GapLimit = 25;

    // Its event types, from type_event.h.
    private const ulong NodeSolved = 0x70_0000;
    private const ulong LpSolved = 0x600_0000;
    private const ulong BestSolutionFound = 0x1000_0000;
    private const ulong Events = NodeSolved | LpSolved | BestSolutionFound;

    /// <summary>The stage in which SCIP searches. Before it and after it, its dual bound is not that of the search.</summary>
    private const int SolvingStage = 9;

    private nint scip;
    private nint[] variables = [];

    /// <summary>How many incumbents SCIP had found when the latest one was passed on.</summary>
    private long reportedIncumbents;

    protected override MipStatus Run(nint self)
    {
        Create();
        try
        {
            ScipNative.SetMessagehdlrQuiet(scip, 1);
            Check(ScipNative.IncludeDefaultPlugins(scip));
            Check(ScipNative.IncludeEventhdlrBasic(scip, out nint handler, "progress", "reports progress", &OnEvent, 0));
            SetOptions();
            Load();
            Check(ScipNative.TransformProb(scip));
            Check(ScipNative.CatchEvent(scip, Events, handler, self, null));
            Check(ScipNative.Solve(scip));
            Check(ScipNative.DropEvent(scip, Events, handler, self, -1));

            int status = ScipNative.GetStatus(scip);
            if (status is Infeasible or InfeasibleOrUnbounded)
                return MipStatus.Infeasible;
            ReportIncumbent();
            ReportBound();
            return status is Optimal or GapLimit ? MipStatus.Solved : MipStatus.Stopped;
        }
        finally
        {
            Free();
        }
    }

    private static void Check(int code)
    {
        if (code != Okay)
            throw new StudyException(RunStatus.SolverFailed, $"SCIP failed with code {code}. Try it without --solver scip.");
    }

    private static double Finite(double bound) => Math.Clamp(bound, -Infinity, Infinity);

    [UnmanagedCallersOnly]
    private static int OnEvent(nint scip, nint handler, nint happened, nint self)
    {
        bool shouldStop = Guard<ScipMip>(self, solver => solver.ReportProgress());
        return shouldStop ? ScipNative.InterruptSolve(scip) : Okay;
    }

    private void Create()
    {
        try
        {
            Check(ScipNative.Create(out scip));
        }
        catch (DllNotFoundException)
        {
            string message =
                $"{ScipNative.FileName} is missing beside hydro, or cannot be loaded. Install hydro again, or leave out --solver scip.";
            throw new StudyException(RunStatus.SolverFailed, message);
        }
    }

    private void Free()
    {
        foreach (ref nint variable in variables.AsSpan())
        {
            if (variable != 0)
                _ = ScipNative.ReleaseVar(scip, ref variable);
        }
        _ = ScipNative.Free(ref scip);
    }

    private void SetOptions()
    {
        Check(ScipNative.SetBoolParam(scip, "misc/catchctrlc", 0));
        Check(ScipNative.SetRealParam(scip, "limits/gap", Task.Gap));
        Check(ScipNative.SetRealParam(scip, "limits/time", Math.Max(MinSeconds, Task.Seconds ?? Infinity)));
        Check(ScipNative.SetLongintParam(scip, "limits/totalnodes", Task.Nodes ?? NoNodeLimit));
    }

    /// <summary>Returns whether to stop.</summary>
    private bool ReportProgress()
    {
        if (ScipNative.GetNBestSolsFound(scip) != reportedIncumbents)
            ReportIncumbent();
        return ScipNative.GetStage(scip) == SolvingStage ? ReportBound() : Task.Bounded(double.NegativeInfinity);
    }

    private void ReportIncumbent()
    {
        nint best = ScipNative.GetBestSol(scip);
        if (best == 0)
            return;
        var values = new double[variables.Length];
        Check(ScipNative.GetSolVals(scip, best, variables.Length, variables, values));
        reportedIncumbents = ScipNative.GetNBestSolsFound(scip);
        Task.Found(values);
    }

    /// <summary>Returns whether to stop.</summary>
    private bool ReportBound()
    {
        double bound = ScipNative.GetDualbound(scip);
        return Task.Bounded(Math.Abs(bound) < Infinity ? bound : double.NegativeInfinity);
    }

    private void Load()
    {
        Check(ScipNative.CreateProbBasic(scip, "hydro"));
        Check(ScipNative.AddOrigObjoffset(scip, Task.Lp.Offset));
        AddVariables(Task.Lp);
        AddConstraints(Task.Lp);
        if (Task.Start is { } start)
            AddSolution(start);
    }

    private void AddVariables(LinearProgram lp)
    {
        HashSet<int> integerColumns = [.. Task.IntegerColumns];
        variables = new nint[lp.Columns];
        for (int j = 0; j < lp.Columns; j++)
        {
            int type = integerColumns.Contains(j) ? IntegerVariable : ContinuousVariable;
            Check(ScipNative.CreateVarBasic(scip, out variables[j], $"x{j}", Finite(lp.Lower[j]), Finite(lp.Upper[j]), lp.Cost[j], type));
            Check(ScipNative.AddVar(scip, variables[j]));
        }
    }

    private void AddConstraints(LinearProgram lp)
    {
        for (int i = 0; i < lp.Rows; i++)
        {
            Range entries = lp.RowStart[i]..lp.RowEnd(i);
            nint[] used = Array.ConvertAll(AsSpan(lp.Column)[entries].ToArray(), j => variables[j]);
            Span<double> coefficients = AsSpan(lp.Value)[entries];
            double lower = Finite(lp.RowLower[i]);
            double upper = Finite(lp.RowUpper[i]);
            Check(ScipNative.CreateConsBasicLinear(scip, out nint row, $"r{i}", used.Length, used, coefficients, lower, upper));
            Check(ScipNative.AddCons(scip, row));
            Check(ScipNative.ReleaseCons(scip, ref row));
        }
    }

    private void AddSolution(double[] values)
    {
        Check(ScipNative.CreateOrigSol(scip, out nint solution, 0));
        Check(ScipNative.SetSolVals(scip, solution, variables.Length, variables, values));
        Check(ScipNative.AddSolFree(scip, ref solution, out _));
    }
}
