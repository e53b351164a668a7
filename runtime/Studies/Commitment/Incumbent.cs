using HydroDsl.Runtime.Solvers.Native;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>The best schedule that a search has found, and the lower bound that it has proven.</summary>
/// <param name="onChange">Is called after each better schedule and each new bound.</param>
internal sealed class Incumbent(Action<Incumbent> onChange)
{
    /// <summary>A schedule must be cheaper by this share of its cost to replace the best one.</summary>
    private const double MinImprovement = 1e-9;

    public LpSolution? Schedule { get; private set; }

    /// <summary>Infinite until there is a schedule.</summary>
    public double Cost => Schedule?.Objective ?? double.PositiveInfinity;

    public double Bound { get; private set; } = double.NegativeInfinity;

    public double Gap => Schedule is null ? double.PositiveInfinity : GapOf(Schedule.Objective);

    /// <summary>The bound and the cost each time that a schedule was found, and at the end.</summary>
    public List<(double Bound, double Cost)> Log { get; } = [];

    /// <summary>The relative MIP gap of a cost.</summary>
    public double GapOf(double cost) => Math.Max(0, cost - Bound) / Math.Max(1, Math.Abs(cost));

    /// <summary>Keeps a schedule if it is better than the best so far.</summary>
    public void Offer(LpSolution? schedule)
    {
        if (schedule is null || schedule.Objective >= Cost - MinImprovement * Math.Abs(schedule.Objective))
            return;
        Schedule = schedule;
        AddToLog();
        RaiseBound(Bound);
    }

    /// <summary>The bound never exceeds the best cost, and falls only to follow that.</summary>
    public void RaiseBound(double bound)
    {
        Bound = Math.Min(Math.Max(Bound, bound), Cost);
        onChange(this);
    }

    public void AddToLog() => Log.Add((Bound, Schedule?.Objective ?? double.NaN));
}
