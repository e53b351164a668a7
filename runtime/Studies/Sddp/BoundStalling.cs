using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>The stopping rule that ends training when the lower bound has stopped rising.</summary>
/// <param name="Tolerance">The largest rise that counts as none, as a share of the bound.</param>
/// <param name="Window">The number of iterations over which the rise is measured.</param>
internal sealed record BoundStalling(double Tolerance, int Window)
{
    /// <summary>After this many windows, a forward path that is infeasible now and then no longer puts off the stop.</summary>
    private const int MaxWindowsForFeasibility = 20;

    /// <summary>A window with an infeasible forward path does not count, since the policy was still learning its limits.</summary>
    public bool IsMet(IReadOnlyList<Iteration> iterations)
    {
        if (iterations.Count <= Window)
            return false;

        double bound = iterations[^1].Bound;
        double rise = bound - iterations[^(Window + 1)].Bound;
        bool isFlat = rise <= Tolerance * Math.Abs(bound);
        if (!isFlat)
            return false;

        bool hasWaitedEnough = iterations.Count > MaxWindowsForFeasibility * Window;
        return hasWaitedEnough || iterations.TakeLast(Window).All(iteration => iteration.IsFeasible);
    }
}
