namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A shortage in one simulated operation.</summary>
internal readonly record struct Observation(double Guaranteed, double Idle, double Value, double Weight);

/// <summary>Emergency energy or loss of load as A × idle² / (guaranteed − B) + C, where idle is the unused capacity.</summary>
internal sealed record ShortageFit(double A, double B, double C)
{
    /// <summary>B is tried at distances below the lowest generation from 2^-6 to 2^6 times its range.</summary>
    private const int Octaves = 6;

    private const int TrialsPerOctave = 4;

    /// <summary>A regressor whose variance is below this share of its mean square counts as constant.</summary>
    private const double MinRelativeVariance = 1e-12;

    public DualNumber At(DualNumber guaranteed, DualNumber idle) => A * idle * idle / (guaranteed - B) + C;

    /// <summary>The same, but no less than zero.</summary>
    public DualNumber Positive(DualNumber guaranteed, DualNumber idle) => DualNumber.Max(At(guaranteed, idle), 0);

    /// <summary>Weighted least squares. The function is linear in A and C, so only B is searched for, on a geometric grid.</summary>
    /// <param name="lowest">The lowest guaranteed generation, which B stays below.</param>
    /// <param name="range">The width of the generation's range.</param>
    public static ShortageFit Of(IReadOnlyList<Observation> observations, double lowest, double range)
    {
        if (range <= 0)
            return Regress(observations, lowest - 1);
        const int LastTrial = Octaves * TrialsPerOctave;
        var trials = Enumerable.Range(-LastTrial, 2 * LastTrial + 1).Select(k => lowest - range * Math.Pow(2, (double)k / TrialsPerOctave));
        return trials.Select(b => Regress(observations, b)).MinBy(fit => fit.SumOfSquares(observations))!;
    }

    /// <summary>Weighted linear regression on idle² / (guaranteed − B), with a slope that is not negative.</summary>
    private static ShortageFit Regress(IReadOnlyList<Observation> observations, double b)
    {
        double sumOfWeights = 0;
        double sumX = 0;
        double sumY = 0;
        double sumXX = 0;
        double sumXY = 0;
        foreach (var (guaranteed, idle, y, weight) in observations)
        {
            double x = idle * idle / (guaranteed - b);
            sumOfWeights += weight;
            sumX += weight * x;
            sumY += weight * y;
            sumXX += weight * x * x;
            sumXY += weight * x * y;
        }

        double determinant = sumOfWeights * sumXX - sumX * sumX;
        bool hasSlope = determinant > MinRelativeVariance * sumOfWeights * sumXX;
        double slope = hasSlope ? Math.Max(0, (sumOfWeights * sumXY - sumX * sumY) / determinant) : 0;
        double intercept = (sumY - slope * sumX) / sumOfWeights;
        return new ShortageFit(slope, b, intercept);
    }

    private double SumOfSquares(IReadOnlyList<Observation> observations) =>
        observations.Sum(seen => seen.Weight * Math.Pow(At(seen.Guaranteed, seen.Idle).Value - seen.Value, 2));
}
