using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// The statistical gap between the lower bound and the simulated cost of the policy, and when it is next measured. It is taken to the
/// upper end of the cost's 95% confidence interval (Shapiro, 2011), so a noisy estimate delays the stop rather than bringing it on.
/// </summary>
internal sealed class GapTest
{
    private const int MinSamples = 500;

    /// <summary>Every path of a deterministic case is the same, and two are the fewest that give an interval.</summary>
    private const int DeterministicSamples = 2;

    /// <summary>Between two tests, training solves this many LPs for each that the test took. So tests take a fifth of the work.</summary>
    private const int TrainingSolvesPerTestSolve = 4;

    private long dueAtSolves;

    /// <summary>What the latest test found; infinite if there was none, or if it showed nothing.</summary>
    public double Gap { get; private set; } = double.PositiveInfinity;

    public static int SampleSize(StudySettings study, bool isDeterministic) =>
        isDeterministic ? DeterministicSamples : Math.Max(MinSamples, study.Simulations ?? 0);

    /// <summary>
    /// How far the policy's cost may be above the bound, as a share; never less than the interval's half-width. It is infinite if the
    /// whole interval is below the bound, since such a sample has missed the costly outcomes that the bound allows for.
    /// </summary>
    public static double RelativeGap(double bound, SimulationEstimate cost)
    {
        double halfWidth = cost.HalfWidth!.Value;
        double upperEnd = cost.Mean + halfWidth;
        bool isBelowBound = upperEnd < bound - BoundCheck.RoundingTolerance * Math.Max(1, Math.Abs(bound));
        if (isBelowBound || !double.IsFinite(upperEnd))
            return double.PositiveInfinity;
        return (Math.Max(0, cost.Mean - bound) + halfWidth) / Math.Max(1, Math.Abs(upperEnd));
    }

    /// <param name="solves">The LPs that the run has solved so far.</param>
    public bool IsDue(long solves) => solves >= dueAtSolves;

    /// <summary>Takes a test's result, with the run's count of LPs before and after it.</summary>
    public void Record(double bound, SimulationEstimate cost, long solvesBefore, long solvesAfter)
    {
        Gap = RelativeGap(bound, cost);
        dueAtSolves = solvesAfter + TrainingSolvesPerTestSolve * (solvesAfter - solvesBefore);
    }

    public void Save(BinaryWriter to)
    {
        to.Write(dueAtSolves);
        to.Write(Gap);
    }

    public void Restore(BinaryReader from)
    {
        dueAtSolves = from.ReadInt64();
        Gap = from.ReadDouble();
    }
}
