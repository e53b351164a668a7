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
        int k = Segment(x, xs);
        return ys[k] + (ys[k + 1] - ys[k]) * (x - xs[k]) / (xs[k + 1] - xs[k]);
    }

    /// <summary>The derivative of <see cref="Interpolate"/>; at a point, that on its right.</summary>
    public static double Slope(double x, ReadOnlySpan<double> xs, ReadOnlySpan<double> ys)
    {
        int k = Segment(x, xs);
        return (ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k]);
    }

    /// <summary>1 if the first is at least the second, and 0 if not.</summary>
    public static double AtLeast(double x, double y) => x >= y ? 1 : 0;

    /// <summary>The derivative of a power by its exponent.</summary>
    public static double PowerLog(double x, double exponent) => x == 0 ? 0 : Math.Pow(x, exponent) * Math.Log(x);

    private static int Segment(double x, ReadOnlySpan<double> xs)
    {
        int found = xs.BinarySearch(x);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, xs.Length - 2);
    }
}
