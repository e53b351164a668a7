namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// The derivatives of a <see cref="ProductionFunction"/>'s curves, which a nonlinear study needs. Each takes the same arguments as its
/// curve, and one that is missing is zero.
/// </summary>
public sealed record Slopes
{
    /// <summary>The derivative of the forebay level by storage, in m per hm3.</summary>
    public Curve? Forebay { get; init; }

    /// <summary>The derivative of the tailrace level by its argument: the outflow, or the storage below.</summary>
    public Curve? Tailrace { get; init; }

    /// <summary>The derivative of the head loss by turbined flow, in m per m3/s.</summary>
    public Curve? HeadLoss { get; init; }

    /// <summary>The partial derivative of the efficiency by turbined flow.</summary>
    public Curve? EfficiencyPerFlow { get; init; }

    /// <summary>The partial derivative of the efficiency by net head.</summary>
    public Curve? EfficiencyPerHead { get; init; }

    /// <summary>The derivative of the productivity by net head.</summary>
    public Curve? Productivity { get; init; }

    /// <summary>Whether power per flow is linear in the storages and depends on nothing else, so that power is bilinear.</summary>
    public bool AreConstant { get; init; }
}
