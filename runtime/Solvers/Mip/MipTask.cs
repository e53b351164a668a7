using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Mip;

/// <summary>A MILP, and what its solver reports to while it runs.</summary>
/// <param name="IntegerColumns">The columns that must take integer values.</param>
/// <param name="Gap">The relative gap at which it counts as solved.</param>
internal sealed record MipTask(LinearProgram Lp, int[] IntegerColumns, double Gap)
{
    /// <summary>A solution to start from.</summary>
    public double[]? Start { get; init; }

    /// <summary>The time limit.</summary>
    public double? Seconds { get; init; }

    /// <summary>The most nodes to search. Unlike a time, it gives the same result on every machine.</summary>
    public int? Nodes { get; init; }

    /// <summary>
    /// Whether it is one of many small MILPs, for which a heuristic that looks for a first solution costs more than it saves.
    /// </summary>
    public bool IsOneOfMany { get; init; }

    public CancellationToken Cancel { get; init; }

    /// <summary>Gets each better solution.</summary>
    public required Action<double[]> Found { get; init; }

    /// <summary>Gets the lower bound from time to time, and at the end. It returns true to stop the search.</summary>
    public required Func<double, bool> Bounded { get; init; }
}

internal enum MipStatus
{
    /// <summary>The gap was reached.</summary>
    Solved,
    Infeasible,

    /// <summary>A limit or the caller ended the search.</summary>
    Stopped,
}
