namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>A running mean and variance by Welford's method, with Student's 95% confidence interval.</summary>
internal sealed class SampleMean
{
    /// <summary>The 97.5% quantile of Student's t for 1 to 5 degrees of freedom, where the series below is too rough.</summary>
    private static readonly double[] TabledQuantiles = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706];

    private int count;
    private double mean;
    private double squaredDeviations;

    public void Add(double value)
    {
        count++;
        double deviation = value - mean;
        mean += deviation / count;
        squaredDeviations += deviation * (value - mean);
    }

    /// <param name="isDeterministic">Whether there is only one scenario, so that one sample tells all.</param>
    public SimulationEstimate Estimate(bool isDeterministic)
    {
        if (count < 2)
        {
            double? spread = isDeterministic ? 0 : null;
            return new SimulationEstimate(count, mean, spread, spread);
        }
        double variance = squaredDeviations / (count - 1);
        double standardError = Math.Sqrt(variance / count);
        return new SimulationEstimate(count, mean, standardError, StudentQuantile(count - 1) * standardError);
    }

    private static double StudentQuantile(int degrees)
    {
        if (degrees <= TabledQuantiles.Length)
            return TabledQuantiles[degrees - 1];

        // Fisher's expansion around the normal quantile, which is within 0.05% from six degrees on.
        double x = 1.0 / degrees;
        return 1.959964 + x * (2.372272 + x * (2.822499 + x * (2.555850 + x * 1.589534)));
    }
}
