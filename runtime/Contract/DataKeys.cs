namespace HydroDsl.Runtime.Contract;

/// <summary>The keys of a part's data that the runtime reads for itself. Data files store them, so they never change.</summary>
internal static class DataKeys
{
    public const string Amount = "amount";
    public const string Available = "available";
    public const string Capacity = "capacity";
    public const string ChargeEfficiency = "charge_efficiency";
    public const string Closes = "closes";
    public const string Constant = "constant";
    public const string Consumption = "consumption";
    public const string Continues = "continues";
    public const string Cost = "cost";
    public const string Counts = "counts";
    public const string CurtailmentCost = "curtailment_cost";
    public const string Depth = "depth";
    public const string DischargeEfficiency = "discharge_efficiency";
    public const string Efficiency = "efficiency";
    public const string EmissionFactor = "emission_factor";
    public const string EndDiscount = "end_discount";
    public const string EvaporationBase = "evaporation_base";
    public const string EvaporationSlope = "evaporation_slope";
    public const string FinalValue = "final_value";
    public const string Holds = "holds";
    public const string InService = "in_service";
    public const string Inflow = "inflow";
    public const string InflowPenalty = "added_inflow_penalty";
    public const string Initial = "initial";
    public const string InitialOutflow = "initial_outflow";
    public const string LagCount = "lag_count";
    public const string Load = "load";
    public const string LoadShare = "load_share";
    public const string Loss = "loss";
    public const string MeanProductivity = "mean_productivity";
    public const string NoLoadCost = "no_load_cost";
    public const string OutageRate = "outage_rate";
    public const string PerHour = "per_hour";
    public const string PhaseShift = "phase_shift";
    public const string Price = "price";
    public const string Productivity = "productivity";
    public const string Reactance = "reactance";
    public const string Reserve = "reserve";
    public const string ReserveHours = "reserve_hours";
    public const string ReserveShare = "reserve_share";
    public const string Share = "share";
    public const string SpillCost = "spill_cost";
    public const string StageConstant = "stage_constant";
    public const string StartCost = "start_cost";
    public const string StopCost = "stop_cost";
    public const string Susceptance = "susceptance";
    public const string TransitStates = "transit_states";
    public const string TravelTime = "travel_time";
    public const string TurbineCost = "turbine_cost";
    public const string UnitCount = "unit_count";
    public const string VolumeDiscount = "volume_discount";

    /// <summary>The block of a thermal plant that holds the attributes below.</summary>
    public const string CommitmentBlock = "commitment";

    public const string MinPower = "min_power";
    public const string MaxPower = "max_power";
    public const string MinUp = "min_up";
    public const string MinDown = "min_down";
    public const string RampUp = "ramp_up";
    public const string RampDown = "ramp_down";
    public const string StartPower = "start_power";
    public const string StopPower = "stop_power";
    public const string InitialPower = "initial_power";
    public const string InitialTime = "initial_time";
    public const string MustRun = "must_run";

    /// <summary>One of a commitment's attributes as the case states it, rather than a coefficient worked out from it.</summary>
    public static string Commitment(string attribute) => $"{CommitmentBlock}.{attribute}";
}
