namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>Statistics of records with gaps, which are NaN. Deviations divide by the count, as those of a set of openings do.</summary>
internal static class Moments
{
    public static (double Mean, double Deviation) Of(IEnumerable<double> values)
    {
        double[] known = [.. values.Where(x => !double.IsNaN(x))];
        double mean = known.Sum() / known.Length;
        return (mean, Math.Sqrt(known.Sum(x => (x - mean) * (x - mean)) / known.Length));
    }

    /// <summary>Pearson's correlation, over the times at which both records have a value. NaN if either is constant.</summary>
    public static double Correlation(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double count = 0;
        double sumA = 0;
        double sumB = 0;
        double sumAA = 0;
        double sumBB = 0;
        double sumAB = 0;
        for (int i = 0; i < a.Length; i++)
        {
            if (double.IsNaN(a[i] + b[i]))
                continue;
            count++;
            sumA += a[i];
            sumB += b[i];
            sumAA += a[i] * a[i];
            sumBB += b[i] * b[i];
            sumAB += a[i] * b[i];
        }

        // Each of these is count squared times its statistic, which cancels.
        double covariance = count * sumAB - sumA * sumB;
        double varianceA = count * sumAA - sumA * sumA;
        double varianceB = count * sumBB - sumB * sumB;
        return covariance / Math.Sqrt(varianceA * varianceB);
    }
}
