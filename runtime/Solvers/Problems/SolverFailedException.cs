using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>Ends a study because a solver gave up.</summary>
/// <param name="problem">The LP that it gave up on, if that can be saved for another solver to try.</param>
internal sealed class SolverFailedException(string message, FailedLp? problem) : StudyException(RunStatus.SolverFailed, message)
{
    public FailedLp? Problem => problem;

    public static SolverFailedException NoVerdict(FailedLp? problem = null, string what = "the LP")
    {
        const string Advice = "Look for bounds or prices many orders of magnitude from the rest.";
        return new SolverFailedException($"HiGHS reached no verdict on {what} with any of its methods. {Advice}", problem);
    }
}

/// <summary>An LP on which a solver gave up.</summary>
internal record FailedLp(LinearProgram Lp);
