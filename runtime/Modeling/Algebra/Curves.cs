namespace HydroDsl.Runtime.Modeling;

/// <summary>The language's functions that the formula of a <see cref="Curve"/> or of its derivative may use, and .NET lacks.</summary>
public static class Curves
{
    /// <summary>The remainder of a division, with the sign of the divisor.</summary>
    public static double Mod(double x, double divisor) => x - divisor * Math.Floor(x / divisor);

    /// <summary>The value of a polynomial, by Horner's rule.</summary>
    /// <param name="x">The argument.</param>
    /// <param name="coefficients">By rising power, so the constant comes first.</param>
    public static double Polynomial(double x, ReadOnlySpan<double> coefficients)
    {
        double sum = 0;
        for (int k = coefficients.Length - 1; k >= 0; k--)
            sum = sum * x + coefficients[k];
        return sum;
    }

    /// <summary>Linear interpolation between points. The first and last segments continue past the ends.</summary>
    /// <param name="x">The argument.</param>
    /// <param name="xs">The points' arguments: two or more, in rising order.</param>
    /// <param name="ys">The points' values.</param>
    public static double Interpolate(double x, ReadOnlySpan<double> xs, ReadOnlySpan<double> ys)
    {
        int k = Segment(x, xs);
        return ys[k] + (ys[k + 1] - ys[k]) * (x - xs[k]) / (xs[k + 1] - xs[k]);
    }

    /// <summary>The derivative of <see cref="Interpolate"/>; at one of the points, that on its right.</summary>
    /// <inheritdoc cref="Interpolate" path="/param"/>
    public static double Slope(double x, ReadOnlySpan<double> xs, ReadOnlySpan<double> ys)
    {
        int k = Segment(x, xs);
        return (ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k]);
    }

    /// <summary>1 if the first is at least the second, and 0 if not. The derivatives of min and max choose a side by it.</summary>
    public static double AtLeast(double x, double y) => x >= y ? 1 : 0;

    /// <summary>The derivative of a power by its exponent: x^exponent × ln x, and 0 where x is 0.</summary>
    public static double PowerLog(double x, double exponent) => x == 0 ? 0 : Math.Pow(x, exponent) * Math.Log(x);

    private static int Segment(double x, ReadOnlySpan<double> xs)
    {
        int found = xs.BinarySearch(x);
        int lastNotAbove = found >= 0 ? found : ~found - 1;
        return Math.Clamp(lastNotAbove, 0, xs.Length - 2);
    }
}
