namespace HydroDsl.Runtime.Solvers.Native;

/// <summary>The values of HiGHS's model status that the runtime tells apart.</summary>
internal static class HighsModelStatus
{
    public const int Empty = 6;
    public const int Optimal = 7;
    public const int Infeasible = 8;
    public const int UnboundedOrInfeasible = 9;
    public const int Unbounded = 10;

    /// <summary>The objective is known to be above the cutoff.</summary>
    public const int ObjectiveBound = 11;

    public const int TimeLimit = 13;
    public const int SolutionLimit = 16;
    public const int Interrupted = 17;
}
