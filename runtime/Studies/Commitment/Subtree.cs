using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>Some whole columns fixed, on top of those that its parent fixes, and the relaxation's answer then.</summary>
internal sealed class Subtree(Relaxation relaxation, Binaries binaries)
{
    private const double Whole = 1e-6;

    private Subtree? parent;
    private (int Decision, double Value)[] fixings = [];
    private byte[]? basis;

    public LpStatus Status { get; private set; }

    /// <summary>No schedule in it costs less. If the LP failed, this is the parent's.</summary>
    public double Bound { get; private set; }

    /// <summary>The decisions that are not whole, with their values. Starts and stops are among them only if no others are.</summary>
    public (int Decision, double Value)[] Open { get; private set; } = [];

    /// <summary>The answer, if it is a schedule.</summary>
    public LpSolution? Schedule { get; private set; }

    public static Subtree Root(Relaxation relaxation, Binaries binaries) => new Subtree(relaxation, binaries).Solve(double.PositiveInfinity);

    public Subtree Fix(int[] decisions, double value, double cutoff) => Fix(Array.ConvertAll(decisions, k => (k, value)), this, cutoff);

    /// <param name="near">The subtree whose basis to start from.</param>
    public Subtree Fix((int Decision, double Value)[] more, Subtree near, double cutoff) => new Subtree(relaxation, binaries) { parent = this, fixings = more, basis = near.basis }.Solve(cutoff);

    public int OwnerOf(int decision) => binaries.Owners[decision];

    /// <summary>Frees the memory that only fixing more needs.</summary>
    public void Close() => (basis, Open) = (null, []);

    private Subtree Solve(double cutoff)
    {
        double[] lower = [.. binaries.Lower], upper = [.. binaries.Upper];
        for (Subtree? node = this; node is not null; node = node.parent)
        {
            foreach (var (k, value) in node.fixings)
                lower[k] = upper[k] = value;
        }
        (LpSolution solution, basis) = relaxation.Solve(lower, upper, basis, cutoff);
        Status = solution.Status;
        Bound = Status == LpStatus.Optimal ? solution.Objective : Status == LpStatus.Infeasible ? cutoff : parent?.Bound ?? double.NegativeInfinity;
        if (Status != LpStatus.Optimal)
            return this;
        (int Decision, double Value)[] open = [.. binaries.Of(solution.Values).Index().Where(x => x.Item is > Whole and < 1 - Whole)];
        Open = Array.FindAll(open, x => !binaries.Follows[x.Decision]) is [_, ..] leading ? leading : open;
        Schedule = open.Length == 0 ? solution : null;
        return this;
    }
}
