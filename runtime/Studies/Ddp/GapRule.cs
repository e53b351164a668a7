using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>
/// When nested Benders stops: when the gap between its bounds is small enough, at a limit, or when a sweep finds no new cut. A study that
/// wants the optimum goes on for a while beyond its gap, since only a closed gap makes prices exact.
/// </summary>
/// <param name="wantedGap">The study's <c>gap</c>.</param>
/// <param name="meanColumns">The mean size of a stage's LP.</param>
/// <param name="hasPureCvar">Whether some stage counts only its tail. The gap then says nothing of the other branches.</param>
internal sealed class GapRule(double wantedGap, double meanColumns, bool hasPureCvar)
{
    /// <summary>A study that asks for this gap or less wants the optimum. It is just above the default.</summary>
    private const double FineGap = 1.0001e-6;

    private const double ClosedGap = 1e-12;

    /// <summary>In columns of all the LPs solved: work that takes moments, and so is always spent on closing a fine gap.</summary>
    private const double SlightWork = 2e6;

    private readonly long slightSolves = (long)(SlightWork / Math.Max(1, meanColumns));

    /// <summary>The relative gap; NaN if the sweep was infeasible.</summary>
    public static double GapOf(Iteration sweep) => Math.Max(0, sweep.Cost - sweep.Bound) / Math.Max(1, Math.Abs(sweep.Cost));

    /// <summary>Whether the latest sweep is within the wanted gap.</summary>
    public bool IsReached(IReadOnlyList<Iteration> sweeps) => sweeps.Count > 0 && GapOf(sweeps[^1]) <= wantedGap;

    /// <summary>Why training ends now; null if it goes on.</summary>
    /// <param name="solves">The LPs solved so far.</param>
    /// <param name="limit">The limit on iterations or time that has been reached, if any.</param>
    /// <param name="hasNewCuts">Whether the latest sweep found any.</param>
    public RunStatus? Check(IReadOnlyList<Iteration> sweeps, long solves, RunStatus? limit, bool hasNewCuts)
    {
        if (IsReached(sweeps))
        {
            bool goesOn = limit is null && hasNewCuts && IsWorthClosing(sweeps, solves);
            return goesOn ? null : RunStatus.Optimal;
        }
        if (limit is not null)
            return limit;
        return hasNewCuts ? null : RunStatus.BoundStalled;
    }

    private bool IsWorthClosing(IReadOnlyList<Iteration> sweeps, long solves)
    {
        bool isClosed = GapOf(sweeps[^1]) <= ClosedGap && !hasPureCvar;
        if (wantedGap > FineGap || isClosed)
            return false;

        // Late sweeps solve few nodes again, so as many sweeps more take less time than those that reached the gap.
        int sweepsToGap = 1 + sweeps.Index().First(sweep => GapOf(sweep.Item) <= wantedGap).Index;
        return sweeps.Count < 2 * sweepsToGap || solves < slightSolves;
    }
}
