namespace HydroDsl.Runtime;

/// <summary>How far a phase of a run has come. <paramref name="Total"/> is null when a stopping rule decides.</summary>
internal readonly record struct Progress(string Phase, int Done, int? Total, double? Bound, long Solves)
{
    /// <summary>As a share; null where the study has no upper bound.</summary>
    public double? Gap { get; init; }

    /// <summary>The cost of the best solution so far, where there is one.</summary>
    public double? Cost { get; init; }

    /// <summary>The solver's iterations so far, in a phase that is one large LP.</summary>
    public int Iterations { get; init; }

    /// <summary>The ISO code of the currency of the bound and the cost; null for $.</summary>
    public string? Currency { get; init; }

    /// <summary>A phase that has no steps to count.</summary>
    public static Progress Of(string phase, int iterations = 0) =>
        new(phase, Done: 0, Total: 1, Bound: null, Solves: 0) { Iterations = iterations };
}
