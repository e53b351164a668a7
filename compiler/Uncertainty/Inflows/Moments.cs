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

    /// <summary>NaN if either record is constant.</summary>
    public static double Correlation(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double n = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
        for (int i = 0; i < a.Length; i++)
        {
            if (!double.IsNaN(a[i] + b[i]))
                (n, x, y, xx, yy, xy) = (n + 1, x + a[i], y + b[i], xx + a[i] * a[i], yy + b[i] * b[i], xy + a[i] * b[i]);
        }
        return (n * xy - x * y) / Math.Sqrt((n * xx - x * x) * (n * yy - y * y));
    }
}
