using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>The stopping rules that every decomposition has: its limits on iterations and on time.</summary>
internal static class TrainingLimits
{
    /// <summary>The limit that has been reached; null if none has. Time does not stop the first iteration, which gives a policy.</summary>
    public static RunStatus? Check(StudySettings study, int iterations, double seconds)
    {
        if (iterations >= study.Iterations)
            return RunStatus.IterationLimit;
        if (iterations > 0 && seconds >= study.TimeLimitSeconds)
            return RunStatus.TimeLimit;
        return null;
    }
}
