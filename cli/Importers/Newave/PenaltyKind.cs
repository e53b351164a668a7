namespace HydroDsl.Cli.Importers.Newave;

/// <summary>What a penalty's limit measures, and so which productivity turns its $/MWh into a price of water.</summary>
internal enum PenaltyBasis
{
    Energy,
    MeanProductivity,
    GreatestProductivity,
}

/// <summary>A keyword of penalid.dat, and how its price applies.</summary>
/// <param name="Column">Its column in regions.csv.</param>
internal sealed record PenaltyKind(string Keyword, string Column, PenaltyBasis Basis)
{
    public static readonly PenaltyKind Withdrawal = new("DESVIO", "withdrawal_penalty", PenaltyBasis.GreatestProductivity);
    public static readonly PenaltyKind MinOutflow = new("VAZMIN", "min_outflow_penalty", PenaltyBasis.MeanProductivity)
    {
        MayVaryByBlock = true,
    };
    public static readonly PenaltyKind MinTurbine = new("TURBMN", "min_turbine_penalty", PenaltyBasis.MeanProductivity)
    {
        MayVaryByBlock = true,
        IsSystemWide = true,
    };
    public static readonly PenaltyKind MaxTurbine = new("TURBMX", "max_turbine_penalty", PenaltyBasis.MeanProductivity)
    {
        MayVaryByBlock = true,
        IsSystemWide = true,
    };
    public static readonly PenaltyKind MinPower = new("GHMIN", "min_power_penalty", PenaltyBasis.Energy) { MayVaryByBlock = true };
    public static readonly PenaltyKind MinStorage = new("VOLMIN", "min_storage_penalty", PenaltyBasis.MeanProductivity);
    public static readonly PenaltyKind MaxOutflow = new("VAZMAX", "max_outflow_penalty", PenaltyBasis.MeanProductivity)
    {
        MayVaryByBlock = true,
        IsSystemWide = true,
    };
    public static readonly PenaltyKind Electrical = new("ELETRI", "electrical_penalty", PenaltyBasis.Energy)
    {
        MayVaryByBlock = true,
        IsSystemWide = true,
    };

    /// <summary>Its records name a submarket, where the others name an REE.</summary>
    public static readonly PenaltyKind MinExchange = new("INTMIN", "min_flow_penalty", PenaltyBasis.Energy);

    public static readonly PenaltyKind[] ByRegion =
    [
        Withdrawal,
        MinOutflow,
        MinTurbine,
        MaxTurbine,
        MinPower,
        MinStorage,
        MaxOutflow,
        Electrical,
    ];

    /// <summary>Whether the case can charge each block its own price.</summary>
    public bool MayVaryByBlock { get; private init; }

    /// <summary>Whether NEWAVE has one for all REEs, so that a record for any of them serves the others.</summary>
    public bool IsSystemWide { get; private init; }
}
