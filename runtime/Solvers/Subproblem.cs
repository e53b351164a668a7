using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers;

/// <summary>A stage's LP with its future cost, and its compact form if the built-in simplex is to solve it.</summary>
internal sealed record Subproblem(StageLp Lp, FutureCost Future, CompactLp? Compact)
{
    /// <summary>The money in one unit of a column for its future cost.</summary>
    public double FutureUnit => Lp.TypicalPrice;
}
