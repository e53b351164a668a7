using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers;

/// <summary>
/// The basis that one strand of work last had on a subproblem. It belongs to the work, not to a thread,
/// which is why results do not depend on the number of threads.
/// </summary>
internal sealed class WarmStart(Subproblem problem)
{
    public Subproblem Problem => problem;

    /// <summary>Null if HiGHS solves the subproblem.</summary>
    public CurveBasis? BuiltIn { get; } = problem.Compact is null ? null : new CurveBasis(problem.Compact);

    public HighsBasis? Highs { get; set; }

    public bool IsSet => BuiltIn?.IsSet ?? Highs is not null;

    /// <summary>Starts from another subproblem's basis on the same LP.</summary>
    /// <param name="withCuts">Whether the other's cuts have the same ids here. If not, a basis that holds any is of no use.</param>
    public void Borrow(WarmStart other, bool withCuts)
    {
        if (other.Highs is { } highs && (withCuts || highs.Cuts.Length == 0))
            Highs = highs;
        if (other.BuiltIn is { IsSet: true } basis && (withCuts || !basis.HoldsCuts))
            BuiltIn!.CopyFrom(basis);
    }
}
