using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>A way by which water may leave a plant besides its cascade.</summary>
/// <param name="Flow">The variable that takes it.</param>
/// <param name="Target">The attribute that names the plant that it reaches.</param>
/// <param name="TravelTime">The attribute that says how long that takes.</param>
internal sealed record SideExit(string Flow, string Target, string TravelTime, string ReachLink)
{
    public static readonly SideExit Spillway = new(ResultColumns.Spill, LinkNames.SpillTo, "spill_travel_time", LinkNames.SpillReach);

    public static readonly SideExit Diversion = new(
        ResultColumns.Diversion,
        LinkNames.DivertTo,
        "diversion_travel_time",
        LinkNames.DiversionReach
    );

    public static readonly SideExit[] All = [Spillway, Diversion];
}
