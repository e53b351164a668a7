namespace HydroDsl.Runtime.Results.Checks;

internal enum Topic
{
    Water,
    Power,
    Bounds,
    Costs,
}

/// <summary>A sum that must be zero in every step or, for a limit, at most zero.</summary>
internal sealed record Rule(Topic Topic, int Part, string Name, Entry[] Sum, bool IsLimit = false)
{
    public bool LastStepOnly { get; init; }
}

/// <summary>A stock that must change by what flows into it.</summary>
/// <param name="PerHour">What one unit of flow adds to the stock in an hour.</param>
internal sealed record StockRule(int Part, Entry[] Stock, Entry[] Flow, double PerHour, double Initial, bool PerStep);

/// <summary>A heading of the stage's cost, as a sum that is paid in every hour.</summary>
internal sealed record CostRule(int Heading, string Name, Entry[] PerHour);
