namespace HydroDsl.Runtime.Contract;

/// <summary>Headings under which costs are reported. The set is open: a kind's rule may name a heading that has no line here.</summary>
internal static class CostHeadings
{
    public const string AddedInflow = "added_inflow";
    public const string Aggregation = "aggregation";
    public const string Battery = "battery";
    public const string Contract = "contract";
    public const string Curtailment = "curtailment";
    public const string Deficit = "deficit";
    public const string FinalValue = "final_value";
    public const string Fuel = "fuel";
    public const string Link = "link";
    public const string Market = "market";
    public const string NoLoad = "no_load";
    public const string Penalty = "penalty";
    public const string Renewable = "renewable";
    public const string Spill = "spill";
    public const string Start = "start";
    public const string Stop = "stop";
    public const string TakeOrPay = "take_or_pay";
    public const string Terminal = "terminal";
    public const string Thermal = "thermal";
    public const string Turbine = "turbine";

    /// <summary>Whether a word is one of the headings above.</summary>
    public static bool IsTaken(string word) => typeof(CostHeadings).GetFields().Any(heading => word.Equals(heading.GetRawConstantValue()));
}
