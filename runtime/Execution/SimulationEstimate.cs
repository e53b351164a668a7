namespace HydroDsl.Runtime;

/// <summary>A sample mean. The spread is null for a single draw from a random case.</summary>
/// <param name="HalfWidth">Half the width of the 95% confidence interval.</param>
internal readonly record struct SimulationEstimate(int Count, double Mean, double? StandardError, double? HalfWidth);
