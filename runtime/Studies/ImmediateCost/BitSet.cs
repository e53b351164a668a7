using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>Sets of up to 32 areas or sources, as the bits of an integer.</summary>
internal static class BitSet
{
    /// <summary>1 for a member and 0 for any other, for sums without a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Indicator(int set, int member) => (set >> member) & 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Contains(int set, int member) => Indicator(set, member) == 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Lowest(int set) => int.TrailingZeroCount(set);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WithoutLowest(int set) => set & (set - 1);

    /// <summary>The next larger integer that has all the members of <paramref name="required"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int NextSuperset(int set, int required) => (set + 1) | required;
}
