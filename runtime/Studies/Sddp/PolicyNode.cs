using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>One future cost function of a stage, with the subproblem that it completes.</summary>
/// <param name="lanes">How many warm starts it keeps. A lane is a sequence of solves that no two threads work on at once.</param>
internal sealed class PolicyNode(Subproblem problem, int lanes, bool keepsAllCuts)
{
    private readonly WarmStart?[] starts = new WarmStart?[lanes];

    public Subproblem Problem => problem;

    /// <summary>
    /// Stands in for it in training, with planes for the cost of its steps or without its flow costs; null if nothing does.
    /// </summary>
    public PolicyNode? Relaxed { get; set; }

    public CutSelection Cuts { get; } = new(problem.Future, problem.Lp.StateColumns.Length, keepsAllCuts);

    public WarmStart Start(int lane) => starts[lane] ??= new WarmStart(problem);

    public void SaveStarts(BinaryWriter to)
    {
        foreach (WarmStart? start in starts)
            to.WriteStart(start);
        Relaxed?.SaveStarts(to);
    }

    public void RestoreStarts(BinaryReader from)
    {
        for (int lane = 0; lane < starts.Length; lane++)
            from.ReadStart(Start(lane));
        Relaxed?.RestoreStarts(from);
    }

    public void SaveStart(BinaryWriter to, int lane)
    {
        to.WriteStart(starts[lane]);
        Relaxed?.SaveStart(to, lane);
    }

    public void RestoreStart(BinaryReader from, int lane)
    {
        from.ReadStart(Start(lane));
        Relaxed?.RestoreStart(from, lane);
    }
}
