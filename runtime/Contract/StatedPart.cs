using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Contract;

/// <summary>What the case states of a part, apart from its formulation. Results are checked against it, and messages point to it.</summary>
/// <param name="At">Its declaration.</param>
/// <param name="Attributes">Each attribute that is set to anything but zero, here or by a scenario, and where.</param>
internal sealed record StatedPart(Source At, Dictionary<string, Source> Attributes)
{
    /// <summary>A thermal plant's tiers, each with the output above which its price holds.</summary>
    public CostStep[]? Tiers { get; set; }

    /// <summary>A committed unit's cold starts, each with the hours off after which its cost holds.</summary>
    public CostStep[]? ColdStarts { get; set; }

    /// <summary>Whether a deficit tier's depth is a share of the load.</summary>
    public bool IsShare { get; set; }

    /// <summary>What a constraint adds up, or what a running total adds up over time.</summary>
    public List<StatedTerm>? Terms { get; set; }

    /// <summary>What a cost pays once in a stage. Its <see cref="Terms"/> are paid in every step.</summary>
    public List<StatedTerm>? StageTerms { get; set; }

    /// <summary>Data that is zero where the sum of <see cref="Terms"/> has no value.</summary>
    public List<StatedDatum>? Masks { get; set; }

    public StatedLag? Lag { get; set; }

    public StatedWindows? Windows { get; set; }
}

/// <summary>A cost that holds beyond a threshold, of output or of time.</summary>
internal sealed record CostStep(double Threshold, Datum Cost);

/// <summary>A result column of some part, times a coefficient.</summary>
internal sealed record StatedTerm(int Part, string Column, Datum Coefficient)
{
    /// <summary>Data that is zero where the term does not count.</summary>
    public List<StatedDatum>? Masks { get; init; }
}
