namespace HydroDsl.Runtime.Modeling;

/// <summary>The derivatives of a <see cref="ProductionFunction"/>'s curves. One that is missing is zero.</summary>
public sealed record Slopes
{
    public Curve? Forebay { get; init; }

    public Curve? Tailrace { get; init; }

    public Curve? HeadLoss { get; init; }

    public Curve? EfficiencyPerFlow { get; init; }

    public Curve? EfficiencyPerHead { get; init; }

    public Curve? Productivity { get; init; }

    /// <summary>Whether power per flow is linear in the storages, and depends on nothing else.</summary>
    public bool AreConstant { get; init; }
}
