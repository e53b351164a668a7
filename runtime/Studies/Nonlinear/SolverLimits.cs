namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>When a nonlinear solver stops.</summary>
/// <param name="Tolerance">The gain, as a share of the objective, below which going on is not worth it.</param>
internal sealed record SolverLimits(int Iterations, double Seconds, double Tolerance, CancellationToken Cancel)
{
    /// <summary>Whether the answer need not be made feasible.</summary>
    public bool IsRough { get; init; }

    /// <summary>Gets the number of iterations that are done.</summary>
    public Action<int>? OnIteration { get; init; }
}
