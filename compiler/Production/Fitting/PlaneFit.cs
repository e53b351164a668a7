using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Production.Fitting;

/// <summary>A concave approximation for one stage.</summary>
/// <param name="Factor">The regression factor, which is already in the planes.</param>
/// <param name="Ceiling">A power that the planes never allow. As a bound, it keeps the simplex from starting at an endless one.</param>
internal sealed record PlaneFit(PlaneSet Planes, double Factor, double Ceiling, FitError Error)
{
    /// <summary>Puts a ceiling a little above the greatest power, so that it never binds and takes a dual.</summary>
    public const double CeilingMargin = 1.01;
}

/// <summary>The mean absolute deviation of an approximation over some sample points, and the mean exact power there, in MW.</summary>
internal readonly record struct FitError(double Deviation, double Exact)
{
    /// <summary>A smaller share is rounding.</summary>
    private const double NegligibleShare = 1e-9;

    public double Share => Deviation < NegligibleShare * Exact || Exact == 0 ? 0 : Deviation / Exact;

    /// <summary>The error over several stages.</summary>
    public static FitError Sum(IEnumerable<FitError> errors) =>
        errors.Aggregate((a, b) => new FitError(a.Deviation + b.Deviation, a.Exact + b.Exact));

    public static FitError Mean(IEnumerable<(double Exact, double Approximate)> pairs)
    {
        double deviation = 0;
        double total = 0;
        int count = 0;
        foreach (var (exact, approximate) in pairs)
        {
            deviation += Math.Abs(approximate - exact);
            total += exact;
            count++;
        }
        return new FitError(deviation / count, total / count);
    }
}
