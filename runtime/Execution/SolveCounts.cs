namespace HydroDsl.Runtime;

/// <summary>How many LPs a run solved, and with what.</summary>
/// <param name="BuiltIn">Those that the built-in simplex solved. HiGHS solved the rest.</param>
/// <param name="Fallbacks">Those that the built-in simplex tried, and passed on to HiGHS.</param>
/// <param name="Pivots">The built-in simplex's pivots.</param>
internal readonly record struct SolveCounts(long All, long BuiltIn, long Fallbacks, long Pivots)
{
    public static SolveCounts operator +(SolveCounts a, SolveCounts b) =>
        new(a.All + b.All, a.BuiltIn + b.BuiltIn, a.Fallbacks + b.Fallbacks, a.Pivots + b.Pivots);
}
