namespace HydroDsl.Runtime.Contract;

/// <summary>The result columns that the runtime reads back. Users' scripts read them too, so they never change.</summary>
internal static class ResultColumns
{
    public const string AddedInflow = "added_inflow";
    public const string Amount = "amount";
    public const string Angle = "angle";
    public const string Applies = "applies";
    public const string Available = "available";
    public const string Charge = "charge";
    public const string Consumption = "consumption";
    public const string Curtailment = "curtailment";
    public const string Deficit = "deficit";
    public const string Delivery = "delivery";
    public const string Discharge = "discharge";
    public const string Diversion = "diversion";
    public const string Emission = "emission";
    public const string Energy = "energy";
    public const string EnergyValue = "energy_value";
    public const string Evaporation = "evaporation";
    public const string Flow = "flow";
    public const string Holds = "holds";
    public const string InTransit = "in_transit";
    public const string Inflow = "inflow";
    public const string Load = "load";
    public const string LoadEnergy = "load_energy";
    public const string Loss = "loss";
    public const string On = "on";
    public const string Operand = "operand";
    public const string Outflow = "outflow";
    public const string Power = "power";
    public const string Price = "price";
    public const string Purchase = "purchase";
    public const string Rebate = "rebate";
    public const string Reserve = "reserve";
    public const string Sale = "sale";
    public const string Shortfall = "shortfall";
    public const string Spill = "spill";
    public const string Start = "start";
    public const string Stop = "stop";
    public const string Storage = "storage";
    public const string Taken = "taken";
    public const string Turbine = "turbine";
    public const string Value = "value";
    public const string WaterValue = "water_value";
    public const string Withdrawal = "withdrawal";
}
