using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Execution;

/// <summary>How a run ended. <c>summary.json</c> gives these names in snake case.</summary>
internal enum RunStatus
{
    Optimal,
    IterationLimit,
    TimeLimit,
    GapReached,
    BoundStalled,
    Infeasible,
    Unbounded,
    PolicyInfeasible,
    PolicyMismatch,
    SolverFailed,
    TooLarge,
    Interrupted,
    LocalOptimum,
}

/// <summary>Something to tell the user about a run, at a place in the case if it has one.</summary>
internal sealed record Finding(string Text, Source? At = null);

/// <summary>Ends a study without a solution. The message says what happened, and the findings say where.</summary>
internal class StudyException(RunStatus status, string message, params IReadOnlyList<Finding> findings) : Exception(message)
{
    public RunStatus Status => status;

    public IReadOnlyList<Finding> Findings => findings;
}
