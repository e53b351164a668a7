using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Lp;

/// <summary>A MILP, and what its solver reports to while it runs.</summary>
/// <param name="Whole">The columns that must be whole numbers.</param>
/// <param name="Gap">The relative gap at which it counts as solved.</param>
internal sealed record MipTask(LinearProgram Lp, int[] Whole, double Gap)
{
    public double[]? Start { get; init; }

    public double? Seconds { get; init; }

    /// <summary>The most nodes to search. Unlike a time, it gives the same result on every machine.</summary>
    public int? Nodes { get; init; }

    /// <summary>Gets each better solution.</summary>
    public required Action<double[]> Found { get; init; }

    /// <summary>Gets the lower bound from time to time, and at the end. It returns true to stop the search.</summary>
    public required Func<double, bool> Bounded { get; init; }
}

internal enum MipStatus
{
    Solved,
    Infeasible,
    Stopped,
}

/// <summary>Runs a task. What its callbacks throw cannot pass through the solver, so it stops the search and is thrown afterwards.</summary>
internal abstract class MipSolver(MipTask task)
{
    private ExceptionDispatchInfo? failure;

    protected MipTask Task => task;

    public MipStatus Solve()
    {
        GCHandle self = GCHandle.Alloc(this);
        try
        {
            MipStatus status = Run(GCHandle.ToIntPtr(self));
            failure?.Throw();
            return status;
        }
        finally
        {
            self.Free();
        }
    }

    /// <summary>Calls back the solver that a handle stands for. Returns whether to stop.</summary>
    protected static bool Guard<T>(nint self, Func<T, bool> call) where T : MipSolver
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

    protected abstract MipStatus Run(nint self);
}
