namespace HydroDsl.Runtime.Contract;

/// <summary>One datum of some part.</summary>
internal sealed record StatedDatum(int Part, string Name);

/// <summary>What a call of <c>previous</c> or <c>change</c> asks for.</summary>
/// <param name="BySteps">Whether it counts steps, rather than stages.</param>
/// <param name="TakesMeans">Whether a stage's value is the mean over its load blocks, rather than that of its last step.</param>
/// <param name="IsStock">Whether the operand's values are at the periods' ends, rather than at their middles.</param>
/// <param name="Before">The values before the horizon, the latest first; null if they are unknown.</param>
internal sealed record StatedLag(int Count, bool BySteps, bool TakesMeans, bool IsChange, bool IsStock, double[]? Before);

/// <summary>What a call of <c>total</c> or <c>average</c> asks for.</summary>
/// <param name="Spans">For each window that closes, the hours of its start and its end.</param>
/// <param name="PerHour">What one unit of the operand adds in an hour; null if its values are summed as they are.</param>
/// <param name="CountsOncePerStage">Whether such a sum takes only each stage's last step.</param>
internal sealed record StatedWindows(double[][] Spans, double? PerHour, bool IsAverage, bool CountsOncePerStage);
