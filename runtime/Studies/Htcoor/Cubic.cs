namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>One coordinate of a Bézier curve whose four points do not fall.</summary>
internal readonly record struct Cubic(Dual P0, Dual P1, Dual P2, Dual P3)
{
    public Dual At(double t) => (1 - t) * (1 - t) * (1 - t) * P0 + 3 * (1 - t) * (1 - t) * t * P1 + 3 * (1 - t) * t * t * P2 + t * t * t * P3;

    public double Slope(double t) => 3 * ((1 - t) * (1 - t) * (P1.Value - P0.Value) + 2 * (1 - t) * t * (P2.Value - P1.Value) + t * t * (P3.Value - P2.Value));

    /// <summary>The one t from 0 to 1 at which it has a value. Cardano's formula loses digits where the cubic term is small, so Newton's steps restore them.</summary>
    public double Root(double value)
    {
        double a = P3.Value - 3 * P2.Value + 3 * P1.Value - P0.Value, b = 3 * (P2.Value - 2 * P1.Value + P0.Value), c = 3 * (P1.Value - P0.Value), d = P0.Value - value;
        double t = Cardano(b / a, c / a, d / a), low = 0, high = 1, close = 4e-16 * Math.Abs(P3.Value);
        for (int k = 0; k < 60; k++)
        {
            t = t >= low && t <= high ? t : (low + high) / 2;
            double miss = ((a * t + b) * t + c) * t + d;
            if (Math.Abs(miss) <= close || high - low < 1e-15)
                break;
            (low, high) = miss < 0 ? (t, high) : (low, t);
            t -= miss / Slope(t);
        }
        return Math.Clamp(t, 0, 1);
    }

    /// <summary>The real root of t³ + bt² + ct + d that is nearest to a half.</summary>
    public static double Cardano(double b, double c, double d)
    {
        double p = (c - b * b / 3) / 3, q = (d + b * (2 * b * b / 27 - c / 3)) / 2, discriminant = q * q + p * p * p;
        if (discriminant >= 0)
            return Math.Cbrt(-q + Math.Sqrt(discriminant)) + Math.Cbrt(-q - Math.Sqrt(discriminant)) - b / 3;
        double radius = Math.Sqrt(-p), angle = Math.Acos(Math.Clamp(q / (p * radius), -1, 1)), best = double.PositiveInfinity;
        for (int k = 0; k < 3; k++)
        {
            double root = 2 * radius * Math.Cos((angle + 2 * Math.PI * k) / 3) - b / 3;
            best = Math.Abs(root - 0.5) < Math.Abs(best - 0.5) ? root : best;
        }
        return best;
    }
}
