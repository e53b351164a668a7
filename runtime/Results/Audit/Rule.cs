namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The headings under which the summary gives the largest errors.</summary>
internal enum Topic
{
    /// <summary>Water, and whatever else is stored or added up: energy, fuel and emissions.</summary>
    Water,
    Power,
    Bounds,
    Costs,
}

/// <summary>A sum that must be zero in every step or, for a limit, at most zero.</summary>
internal sealed record Rule(Topic Topic, int Part, string Name, ResultSum Sum, bool IsLimit = false)
{
    public bool LastStepOnly { get; init; }
}
