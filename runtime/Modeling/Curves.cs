namespace HydroDsl.Runtime.Modeling;

/// <summary>The language's functions that a curve may use and .NET lacks.</summary>
public static class Curves
{
    /// <summary>The remainder, with the sign of the divisor.</summary>
    public static double Mod(double x, double divisor) => x - divisor * Math.Floor(x / divisor);

    /// <summary>The coefficients start with the constant.</summary>
    public static double Polynomial(double x, ReadOnlySpan<double> coefficients)
    {
        double sum = 0;
        for (int k = coefficients.Length - 1; k >= 0; k--)
            sum = sum * x + coefficients[k];
        return sum;
    }

    /// <summary>Linear between two or more rising points, and continued past the ends.</summary>
    public static double Interpolate(double x, ReadOnlySpan<double> xs, ReadOnlySpan<double> ys)
    {
        int found = xs.BinarySearch(x), k = Math.Clamp(found >= 0 ? found : ~found - 1, 0, xs.Length - 2);
        return ys[k] + (ys[k + 1] - ys[k]) * (x - xs[k]) / (xs[k + 1] - xs[k]);
    }
}
