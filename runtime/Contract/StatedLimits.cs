using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Contract;

/// <summary>One side of a bound, in terms of the result columns, so that results can be checked without the LP.</summary>
/// <param name="Datum">The name of the limit's values.</param>
/// <param name="Slack">The column by which a soft limit gives way.</param>
/// <param name="Mask">The name of a datum that is zero in the stages in which the limit does not hold.</param>
internal sealed record StatedLimit(
    string Column,
    string Datum,
    bool IsUpper,
    bool LastStageOnly,
    bool OnlyInService,
    string? Slack = null,
    bool OnlyWhileOn = false,
    string? Mask = null
)
{
    /// <summary>Results that are added to the limit.</summary>
    public List<StatedTerm>? Terms { get; init; }

    /// <summary>Data that is zero in the steps in which the limit does not hold.</summary>
    public List<StatedDatum>? Masks { get; init; }

    /// <summary>True if it holds only in each stage's last step.</summary>
    public bool? AtStageEnd { get; init; }
}

/// <summary>The column by which a soft bound gives way.</summary>
/// <param name="Penalty">The name of its price.</param>
/// <param name="PerHour">The amount that one unit comes to in an hour; null for a stock, which is charged as it is.</param>
/// <param name="PerStep">Whether it is charged in every step, or once in a stage.</param>
internal sealed record SoftLimit(string Column, string Penalty, bool PerStep, Source At, double? PerHour = null);
