using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Evaluation.Temporal;

/// <summary>The part of a window that lies within the horizon, in hours from the start.</summary>
/// <param name="BeganEarlier">Whether the horizon's start cuts it.</param>
/// <param name="GoesOn">Whether the horizon's end does.</param>
internal readonly record struct TimeWindow(double From, double To, bool BeganEarlier = false, bool GoesOn = false)
{
    public double Hours => To - From;

    public double Overlap(double from, double to) => Math.Max(0, Math.Min(To, to) - Math.Max(From, from));

    /// <summary>The part of a span that lies between two hours; null if none does.</summary>
    public static TimeWindow? Clip(double from, double to, TimeWindow limits, double horizonEnd)
    {
        double start = Math.Max(from, limits.From);
        double end = Math.Min(to, limits.To);
        double startWithin = Math.Max(start, 0);
        double endWithin = Math.Min(end, horizonEnd);
        if (endWithin < startWithin + Timeline.Tolerance)
            return null;
        return new TimeWindow(startWithin, endWithin, start < -Timeline.Tolerance, end > horizonEnd + Timeline.Tolerance);
    }
}
