using System.Globalization;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Mip;

internal sealed unsafe class HighsMip(MipTask task) : MipSolver(task)
{
    private const int ImprovingSolution = 4, Interrupt = 6, Integer = 1, Feasible = 2;
    private const int ModelOptimal = 7, ModelInfeasible = 8, ModelUnboundedOrInfeasible = 9, ModelTimeLimit = 13, ModelSolutionLimit = 16, ModelInterrupted = 17;

    protected override MipStatus Run(nint self)
    {
        using var highs = new Highs(presolve: true);
        highs.Set("solver", "choose");
        highs.Set("mip_rel_gap", Task.Gap);
        if (Task.Seconds is { } seconds)
            highs.Set("time_limit", Math.Max(0.01, seconds));
        if (Task.Nodes is { } nodes)
            highs.Set("mip_max_nodes", nodes.ToString(CultureInfo.InvariantCulture));
        highs.Load(Task.Lp);
        Highs.Check(HighsNative.ChangeIntegrality(highs.Handle, Task.Whole.Length, Task.Whole, Array.ConvertAll(Task.Whole, _ => Integer)));
        if (Task.Start is { } start)
            Highs.Check(HighsNative.SetSolution(highs.Handle, start, null, null, null));
        Highs.Check(HighsNative.SetCallback(highs.Handle, &OnCallback, (void*)self));
        Highs.Check(HighsNative.StartCallback(highs.Handle, ImprovingSolution));
        Highs.Check(HighsNative.StartCallback(highs.Handle, Interrupt));

        // A failed run shows in the model status too.
        _ = HighsNative.Run(highs.Handle);
        int status = HighsNative.GetModelStatus(highs.Handle);
        if (status is ModelInfeasible or ModelUnboundedOrInfeasible)
            return MipStatus.Infeasible;
        if (status is not (ModelOptimal or ModelTimeLimit or ModelSolutionLimit or ModelInterrupted))
            throw SolverFailedException.NoVerdict();
        if (HighsNative.GetIntInfo(highs.Handle, "primal_solution_status", out int found) == 0 && found == Feasible)
        {
            var values = new double[Task.Lp.Columns];
            highs.Read(values, new double[Task.Lp.Rows]);
            Task.Found(values);
        }

        // Without integer columns HiGHS solves an LP, and leaves this at zero.
        if (Task.Whole.Length > 0 && HighsNative.GetDoubleInfo(highs.Handle, "mip_dual_bound", out double bound) == 0)
            Task.Bounded(bound);
        return status == ModelOptimal ? MipStatus.Solved : MipStatus.Stopped;
    }

    [UnmanagedCallersOnly]
    private static void OnCallback(int type, byte* message, void* output, int* userInterrupt, void* self)
    {
        bool stop = Guard<HighsMip>((nint)self, solver =>
        {
            if (type == Interrupt)
                return solver.Task.Bounded(*HighsNative.GetCallbackItem(output, "mip_dual_bound"));
            solver.Task.Found(new ReadOnlySpan<double>(HighsNative.GetCallbackItem(output, "mip_solution"), solver.Task.Lp.Columns).ToArray());
            return false;
        });
        if (type == Interrupt)
            *userInterrupt = stop ? 1 : 0;
    }
}
