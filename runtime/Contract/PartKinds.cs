namespace HydroDsl.Runtime.Contract;

/// <summary>The kinds of parts. Each is also the name of a result table.</summary>
internal static class PartKinds
{
    public const string Area = "area";
    public const string Battery = "battery";
    public const string Burn = "burn";
    public const string Bus = "bus";
    public const string Constraint = "constraint";
    public const string Contract = "contract";
    public const string Deficit = "deficit";
    public const string EmissionCap = "emission_cap";
    public const string EnergyReservoir = "energy_reservoir";
    public const string Fuel = "fuel";
    public const string Hydro = "hydro";
    public const string Link = "link";
    public const string Market = "market";
    public const string MarketShare = "market_share";
    public const string Pump = "pump";
    public const string Reach = "reach";
    public const string Renewable = "renewable";
    public const string TakeOrPay = "take_or_pay";
    public const string Term = "term";
    public const string Thermal = "thermal";
}
