namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>A running mean and variance (Welford), with Student's 95% interval.</summary>
internal sealed class SampleMean
{
    /// <summary>The 97.5% point of Student's t for 1 to 5 degrees of freedom, where the series below is too rough.</summary>
    private static readonly double[] FewDegrees = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706];

    private int count;
    private double mean, squares;

    public void Add(double value)
    {
        double change = value - mean;
        mean += change / ++count;
        squares += change * (value - mean);
    }

    /// <param name="isCertain">Whether there is only one scenario, so that one sample tells all.</param>
    public SimulationEstimate Estimate(bool isCertain)
    {
        if (count < 2)
            return new SimulationEstimate(count, mean, isCertain ? 0 : null, isCertain ? 0 : null);
        double error = Math.Sqrt(squares / (count - 1) / count);
        return new SimulationEstimate(count, mean, error, Student(count - 1) * error);
    }

    /// <summary>Fisher's expansion around the normal quantile: within 0.05% from six degrees on.</summary>
    private static double Student(int degrees)
    {
        double x = 1.0 / degrees;
        return degrees <= FewDegrees.Length ? FewDegrees[degrees - 1] : 1.959964 + x * (2.372272 + x * (2.822499 + x * (2.555850 + x * 1.589534)));
    }
}
