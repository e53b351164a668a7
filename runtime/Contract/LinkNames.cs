namespace HydroDsl.Runtime.Contract;

/// <summary>The names under which a part refers to others. Data files store them, so they never change.</summary>
internal static class LinkNames
{
    public const string Area = "area";
    public const string At = "at";
    public const string Bus = "bus";
    public const string DiversionReach = "diversion_reach";
    public const string DivertTo = "divert_to";
    public const string Downstream = "downstream";
    public const string From = "from";
    public const string Fuel = "fuel";
    public const string Group = "group";
    public const string Plant = "plant";

    /// <summary>The reservoir whose final value the water on its way is worth.</summary>
    public const string Reservoir = "reservoir";

    public const string SpillReach = "spill_reach";
    public const string SpillTo = "spill_to";
    public const string To = "to";
}
