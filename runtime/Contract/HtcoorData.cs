namespace HydroDsl.Runtime.Contract;

/// <summary>What an htcoor study needs besides its stages, whose draws are the quantiles of the inflows from the driest on.</summary>
internal sealed record HtcoorData(IntervalData[] Intervals)
{
    /// <summary>True to cover the load on the report's fitted curves, as a baseline, and not by the convolution itself.</summary>
    public bool? UsesFittedCurves { get; init; }
}

/// <param name="Hours">How long each of the loads lasts, in any order.</param>
/// <param name="Loads">In MW.</param>
/// <param name="HydroCapacity">The most that all hydro plants can give at once, in MW.</param>
internal sealed record IntervalData(double[] Hours, double[] Loads, double HydroCapacity);
