namespace HydroDsl.Runtime.Modeling;

/// <summary>Identical machines of a hydro plant. Each is off, or passes a flow between its limits.</summary>
public sealed record UnitGroup
{
    /// <summary>How many machines there are.</summary>
    public Number Count { get; init; } = 1;

    /// <summary>The lowest flow of one machine that runs, in m3/s.</summary>
    public Number MinTurbine { get; init; }

    /// <summary>The highest flow of one machine, in m3/s.</summary>
    public Number MaxTurbine { get; init; }

    /// <summary>The head that one machine loses besides the plant's own loss, in m, by that machine's flow.</summary>
    public Curve HeadLoss { get; init; } = new(0);

    /// <summary>One machine's efficiency, from 0 to 1, by its flow and net head; null for the plant's efficiency or productivity.</summary>
    public Curve? Efficiency { get; init; }
}
