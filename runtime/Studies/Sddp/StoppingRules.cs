using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Decides when training ends. If several rules are met, the status is that of the gap, else of a limit, else of a stall.
/// </summary>
internal sealed class StoppingRules(StudySettings study)
{
    /// <summary>A gap may never be reached, so a study with no iteration or time limit also stops once its bound is flat.</summary>
    private static readonly BoundStalling FallbackStalling = new(Tolerance: 1e-9, Window: 1000);

    private readonly BoundStalling? stalling = study.Stall is { } tolerance ? new(tolerance, study.StallIterations) : null;

    /// <summary>Why training ends now; null if it goes on.</summary>
    /// <param name="seconds">The time that training has taken.</param>
    /// <param name="gap">What the latest <see cref="GapTest"/> found.</param>
    public RunStatus? Check(IReadOnlyList<Iteration> iterations, double seconds, double gap)
    {
        if (gap <= study.Gap)
            return RunStatus.GapReached;
        if (TrainingLimits.Check(study, iterations.Count, seconds) is { } limit)
            return limit;
        if (stalling is not null && stalling.IsMet(iterations))
            return RunStatus.BoundStalled;

        bool mayNeverStop = study is { Gap: not null, Iterations: null, TimeLimitSeconds: null };
        return mayNeverStop && FallbackStalling.IsMet(iterations) ? RunStatus.BoundStalled : null;
    }
}
