using HydroDsl.Compiler.Ir;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>The accounts through which different kinds meet. One that a single lowering uses is declared there.</summary>
internal static class Accounts
{
    /// <summary>Of an area or a bus: all power that reaches it, in MW.</summary>
    public static readonly AccountRef Power = new("power");

    /// <summary>Of an area: the reserve that its plants offer, in MW.</summary>
    public static readonly AccountRef Reserve = new("reserve");

    /// <summary>Of a hydro plant or a reach: the water from other plants and from pumps, in m3/s.</summary>
    public static readonly AccountRef Water = new("water");

    /// <summary>Of a fuel: what the plants burn, in MW.</summary>
    public static readonly AccountRef Burnt = new("burnt");

    /// <summary>Of a quota: the rate that it counts.</summary>
    public static readonly AccountRef Counted = new("counted");
}
