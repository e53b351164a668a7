namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>One coordinate of a cubic Bézier curve, whose four control points do not fall.</summary>
internal readonly record struct Cubic(DualNumber P0, DualNumber P1, DualNumber P2, DualNumber P3)
{
    private const int MaxNewtonSteps = 60;

    /// <summary>A residual below this share of the last point is rounding.</summary>
    private const double ResidualTolerance = 4e-16;

    private const double MinBracket = 1e-15;

    public DualNumber At(double t)
    {
        double s = 1 - t;
        return s * s * s * P0 + 3 * s * s * t * P1 + 3 * s * t * t * P2 + t * t * t * P3;
    }

    public double Slope(double t)
    {
        double s = 1 - t;
        return 3 * (s * s * (P1.Value - P0.Value) + 2 * s * t * (P2.Value - P1.Value) + t * t * (P3.Value - P2.Value));
    }

    /// <summary>
    /// The one t from 0 to 1 at which it has a value. Cardano's formula loses digits where the cubic term is small, so Newton's method
    /// restores them, with bisection as a safeguard.
    /// </summary>
    public double Root(double value)
    {
        // The residual is at³ + bt² + ct + d.
        double a = P3.Value - 3 * P2.Value + 3 * P1.Value - P0.Value;
        double b = 3 * (P2.Value - 2 * P1.Value + P0.Value);
        double c = 3 * (P1.Value - P0.Value);
        double d = P0.Value - value;

        double t = Cardano(b / a, c / a, d / a);
        double low = 0;
        double high = 1;
        double tolerance = ResidualTolerance * Math.Abs(P3.Value);
        for (int step = 0; step < MaxNewtonSteps; step++)
        {
            bool isInBracket = t >= low && t <= high;
            if (!isInBracket)
                t = (low + high) / 2;
            double residual = ((a * t + b) * t + c) * t + d;
            if (Math.Abs(residual) <= tolerance || high - low < MinBracket)
                break;
            if (residual < 0)
                low = t;
            else
                high = t;
            t -= residual / Slope(t);
        }
        return Math.Clamp(t, 0, 1);
    }

    /// <summary>The real root of t³ + bt² + ct + d that is nearest to a half.</summary>
    public static double Cardano(double b, double c, double d)
    {
        // With t = u − b/3, the cubic becomes u³ + 3pu + 2q.
        double p = (c - b * b / 3) / 3;
        double q = (d + b * (2 * b * b / 27 - c / 3)) / 2;
        double discriminant = q * q + p * p * p;
        if (discriminant >= 0)
            return Math.Cbrt(-q + Math.Sqrt(discriminant)) + Math.Cbrt(-q - Math.Sqrt(discriminant)) - b / 3;

        // There are three real roots, which the trigonometric form gives.
        double radius = Math.Sqrt(-p);
        double angle = Math.Acos(Math.Clamp(q / (p * radius), -1, 1));
        double nearest = double.PositiveInfinity;
        for (int k = 0; k < 3; k++)
        {
            double root = 2 * radius * Math.Cos((angle + 2 * Math.PI * k) / 3) - b / 3;
            if (Math.Abs(root - 0.5) < Math.Abs(nearest - 0.5))
                nearest = root;
        }
        return nearest;
    }
}
