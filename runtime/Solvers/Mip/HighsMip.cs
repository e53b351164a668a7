using System.Globalization;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Mip;

/// <summary>Solves a MILP by HiGHS's branch and cut.</summary>
internal sealed unsafe class HighsMip(MipTask task) : MipSolver(task)
{
    // Values from HiGHS's C API.
    private const int ImprovingSolutionCallback = 4;
    private const int InterruptCallback = 6;
    private const int IntegerVariable = 1;
    private const int FeasibleSolution = 2;
    private const int Okay = 0;

    protected override MipStatus Run(nint self)
    {
        using var highs = new Highs(presolve: true);
        SetOptions(highs);
        Load(highs);
        Highs.Check(HighsNative.SetCallback(highs.Handle, &OnCallback, (void*)self));
        Highs.Check(HighsNative.StartCallback(highs.Handle, ImprovingSolutionCallback));
        Highs.Check(HighsNative.StartCallback(highs.Handle, InterruptCallback));

        // A failed run shows in the model status too.
        _ = HighsNative.Run(highs.Handle);
        MipStatus status = HighsNative.GetModelStatus(highs.Handle) switch
        {
            HighsModelStatus.Optimal => MipStatus.Solved,
            HighsModelStatus.Infeasible or HighsModelStatus.UnboundedOrInfeasible => MipStatus.Infeasible,
            HighsModelStatus.TimeLimit or HighsModelStatus.SolutionLimit or HighsModelStatus.Interrupted => MipStatus.Stopped,
            _ => throw SolverFailedException.NoVerdict(),
        };
        if (status != MipStatus.Infeasible)
        {
            ReportFinalSolution(highs);
            ReportFinalBound(highs);
        }
        return status;
    }

    [UnmanagedCallersOnly]
    private static void OnCallback(int type, byte* message, void* output, int* userInterrupt, void* self)
    {
        bool shouldStop = Guard<HighsMip>((nint)self, solver => solver.Report(type, output));
        if (type == InterruptCallback)
            *userInterrupt = shouldStop ? 1 : 0;
    }

    /// <summary>Passes on what a callback brings, and returns whether to stop.</summary>
    private bool Report(int type, void* output)
    {
        if (type == InterruptCallback)
            return Task.Bounded(*HighsNative.GetCallbackItem(output, "mip_dual_bound"));
        var values = new ReadOnlySpan<double>(HighsNative.GetCallbackItem(output, "mip_solution"), Task.Lp.Columns);
        Task.Found(values.ToArray());
        return false;
    }

    private void SetOptions(Highs highs)
    {
        highs.Set("solver", "choose");
        highs.Set("mip_rel_gap", Task.Gap);
        if (Task.IsOneOfMany)
            highs.Set("mip_heuristic_run_feasibility_jump", "false");
        if (Task.Seconds is { } seconds)
            highs.Set("time_limit", Math.Max(MinSeconds, seconds));
        if (Task.Nodes is { } nodes)
            highs.Set("mip_max_nodes", nodes.ToString(CultureInfo.InvariantCulture));
    }

    private void Load(Highs highs)
    {
        highs.Load(Task.Lp);
        int[] columns = Task.IntegerColumns;
        int[] integrality = Array.ConvertAll(columns, _ => IntegerVariable);
        Highs.Check(HighsNative.ChangeIntegrality(highs.Handle, columns.Length, columns, integrality));
        if (Task.Start is { } start)
            Highs.Check(HighsNative.SetSolution(highs.Handle, start, null, null, null));
    }

    private void ReportFinalSolution(Highs highs)
    {
        int code = HighsNative.GetIntInfo(highs.Handle, "primal_solution_status", out int solutionStatus);
        if (code != Okay || solutionStatus != FeasibleSolution)
            return;
        var values = new double[Task.Lp.Columns];
        highs.Read(values, new double[Task.Lp.Rows]);
        Task.Found(values);
    }

    private void ReportFinalBound(Highs highs)
    {
        // Without integer columns HiGHS solves an LP, and leaves the bound at zero.
        if (Task.IntegerColumns.Length == 0)
            return;
        int code = HighsNative.GetDoubleInfo(highs.Handle, "mip_dual_bound", out double bound);
        if (code == Okay)
            Task.Bounded(bound);
    }
}
