using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Where a solver stopped. Each row's dual has the sign that it has in an LP's solution.</summary>
/// <param name="Status"><see cref="RunStatus.LocalOptimum"/>, a limit that was reached, or a failure.</param>
internal sealed record NonlinearSolution(RunStatus Status, double[] Values, double[] Duals, int Iterations, int LpSolves)
{
    /// <summary>Why the solver claims no optimum, if it says.</summary>
    public string? Reason { get; init; }

    /// <summary>Whether a limit on time or iterations ended the search, even if the status is a failure to become feasible then.</summary>
    public bool IsCutShort { get; init; } = Status is RunStatus.TimeLimit or RunStatus.IterationLimit;

    /// <summary>The duals of the LP of its tangents. Unlike an interior-point method's, those of slack rows are exactly zero.</summary>
    public double[]? VertexDuals { get; init; }
}
