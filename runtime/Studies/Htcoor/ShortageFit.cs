namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A shortage in one simulated operation.</summary>
internal readonly record struct Observation(double Guaranteed, double Idle, double Value, double Weight);

/// <summary>Emergency energy or loss of load as A × idle² / (guaranteed − B) + C, where idle is the capacity that is not put to use.</summary>
internal sealed record ShortageFit(double A, double B, double C)
{
    public Dual At(Dual guaranteed, Dual idle) => A * idle * idle / (guaranteed - B) + C;

    /// <summary>The same, but no less than zero.</summary>
    public Dual Positive(Dual guaranteed, Dual idle) => Dual.Max(At(guaranteed, idle), 0);

    /// <summary>Weighted least squares. It is linear in A, which is kept from being negative, and in C, so only B is searched for.</summary>
    /// <param name="lowest">The least guaranteed generation, which B stays below.</param>
    /// <param name="range">The width of its range.</param>
    public static ShortageFit Of(IReadOnlyList<Observation> seen, double lowest, double range)
    {
        ShortageFit With(double b)
        {
            double w = 0, x = 0, y = 0, xx = 0, xy = 0;
            foreach (var (guaranteed, idle, value, weight) in seen)
            {
                double term = idle * idle / (guaranteed - b);
                (w, x, y, xx, xy) = (w + weight, x + weight * term, y + weight * value, xx + weight * term * term, xy + weight * term * value);
            }
            double spread = w * xx - x * x, a = spread > 1e-12 * w * xx ? Math.Max(0, (w * xy - x * y) / spread) : 0, c = (y - a * x) / w;
            return new ShortageFit(a, b, c);
        }

        return range <= 0 ? With(lowest - 1)
            : Enumerable.Range(-24, 49).Select(k => With(lowest - range * Math.Pow(2, k / 4.0))).MinBy(fit => seen.Sum(o => o.Weight * Math.Pow(fit.At(o.Guaranteed, o.Idle).Value - o.Value, 2)))!;
    }
}
