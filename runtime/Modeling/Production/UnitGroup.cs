namespace HydroDsl.Runtime.Modeling;

/// <summary>Like machines of a hydro plant. Each is off, or passes a flow between its limits, in m3/s.</summary>
public sealed record UnitGroup
{
    public Number Count { get; init; } = 1;

    public Number MinTurbine { get; init; }

    public Number MaxTurbine { get; init; }

    /// <summary>Of one machine's flow.</summary>
    public Curve HeadLoss { get; init; } = new(0);

    /// <summary>Of one machine's flow and net head; null for the plant's efficiency or productivity.</summary>
    public Curve? Efficiency { get; init; }
}
