using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Mip;

/// <summary>
/// Runs a task. What its callbacks throw cannot pass through the solver, so it stops the search and is thrown afterwards.
/// </summary>
internal abstract class MipSolver
{
    /// <summary>The shortest time limit that a solver is given.</summary>
    protected const double MinSeconds = 0.01;

    private readonly Lock callbackLock = new();
    private readonly MipTask original;
    private readonly Rescaling scaling;
    private ExceptionDispatchInfo? failure;

    /// <summary>Whether the caller has gone on, so that the solver may tell it nothing more.</summary>
    private bool isOver;

    protected MipSolver(MipTask task)
    {
        original = task;
        scaling = new Rescaling(task.Lp, keepsColumn: task.IntegerColumns.Contains);
        Task = task with
        {
            Lp = scaling.Apply(task.Lp),
            Start = task.Start is null ? null : scaling.ScaleValues(task.Start),
            Found = PassSolution,
            Bounded = PassBound,
        };
    }

    /// <summary>The task in the solver's numbers.</summary>
    protected MipTask Task { get; }

    public MipStatus Solve()
    {
        var call = new NativeCall(original.Cancel);
        GCHandle self = GCHandle.Alloc(this);
        try
        {
            MipStatus status = call.Run(() => Run(GCHandle.ToIntPtr(self)));
            failure?.Throw();
            return status;
        }
        finally
        {
            lock (callbackLock)
                isOver = true;
            call.Release(self.Free);
        }
    }

    /// <summary>Calls back the solver that a handle stands for. Returns whether to stop.</summary>
    protected static bool Guard<T>(nint self, Func<T, bool> call)
        where T : MipSolver
    {
        var solver = (T)GCHandle.FromIntPtr(self).Target!;
        try
        {
            return solver.failure is not null || call(solver);
        }
        catch (Exception e)
        {
            solver.failure = ExceptionDispatchInfo.Capture(e);
            return true;
        }
    }

    /// <param name="self">The handle by which native callbacks find this object, through <see cref="Guard"/>.</param>
    protected abstract MipStatus Run(nint self);

    private void PassSolution(double[] values)
    {
        scaling.Restore(values, []);
        lock (callbackLock)
        {
            if (!isOver)
                original.Found(values);
        }
    }

    private bool PassBound(double bound)
    {
        lock (callbackLock)
            return isOver || original.Bounded(bound / scaling.CostFactor) || original.Cancel.IsCancellationRequested;
    }
}
