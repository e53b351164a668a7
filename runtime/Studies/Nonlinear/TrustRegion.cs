namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// A box with its own radius for each column. An LP answers with a vertex, so a column whose optimum is not at one oscillates about it.
/// Its radius shrinks at each reversal that costs something, while that of a column that keeps pushing the same way grows.
/// </summary>
/// <param name="spans">The scale of each column; zero for one that may move freely.</param>
/// <param name="share">The first radii, as a share of the spans.</param>
internal sealed class TrustRegion(double[] spans, double share)
{
    /// <summary>As a share of the span.</summary>
    private const double MinRadius = 1e-7;

    /// <summary>A column is blamed for a rejected step if its error is at least this share of the error-weighted mean error.</summary>
    private const double BlameShare = 0.1;

    /// <summary>The radius of a column that is blamed, as a share of its rejected move.</summary>
    private const double RejectionShrink = 0.4;

    private const double ReversalShrink = 0.5;

    /// <summary>A move of less than this share of the radius leaves the radius as it is.</summary>
    private const double MinMove = 0.1;

    /// <summary>A move of more than this share of the radius was stopped by it.</summary>
    private const double FullMove = 0.99;

    /// <summary>The share of the predicted gain that the errors of all columns together may cost without harm.</summary>
    private const double HarmlessShare = 0.5;

    private readonly double[] lastMoves = new double[spans.Length];

    public double[] Radii { get; } = Array.ConvertAll(spans, span => share * span);

    public void Scale(double factor)
    {
        for (int j = 0; j < Radii.Length; j++)
            Radii[j] *= factor;
    }

    /// <summary>After a step that the linearisation misjudged, shrinks the radii of the columns that are most to blame.</summary>
    /// <param name="errors">Each column's part in the error of the linearisation.</param>
    public void Reject(double[] from, double[] to, double[] errors)
    {
        // This is NaN if no column has an error, and then all that moved are blamed.
        double blameThreshold = BlameShare * errors.Sum(error => error * error) / errors.Sum();
        for (int j = 0; j < Radii.Length; j++)
        {
            bool isBlameless = errors[j] < blameThreshold;
            if (spans[j] > 0 && to[j] != from[j] && !isBlameless)
                Radii[j] = Math.Max(MinRadius * spans[j], RejectionShrink * Math.Abs(to[j] - from[j]));
        }
    }

    /// <summary>Adjusts the radii after a step that is kept.</summary>
    /// <param name="predicted">The gain that the linearisation predicted.</param>
    /// <param name="ratio">The actual gain over the predicted.</param>
    public void Accept(double[] from, double[] to, double[] errors, double predicted, double ratio)
    {
        bool HasMoved(int j) => spans[j] > 0 && Math.Abs(to[j] - from[j]) >= MinMove * Radii[j];
        int movedCount = Enumerable.Range(0, spans.Length).Count(HasMoved);
        double harmlessError = HarmlessShare * predicted / Math.Max(1, movedCount);
        for (int j = 0; j < Radii.Length; j++)
        {
            if (!HasMoved(j))
                continue;
            double move = to[j] - from[j];
            double trend = move * lastMoves[j];
            double factor = 1;
            if (trend < 0 && errors[j] > harmlessError)
                factor = ReversalShrink;
            else if (trend > 0 && Math.Abs(move) > FullMove * Radii[j])
                factor = Growth(ratio);

            Radii[j] = Math.Clamp(factor * Radii[j], MinRadius * spans[j], Math.Max(Radii[j], spans[j]));
            lastMoves[j] = move;
        }
    }

    /// <summary>The more of the predicted gain came true, the faster a radius grows.</summary>
    private static double Growth(double ratio) =>
        ratio switch
        {
            > 0.75 => 2,
            > 0.25 => 1.5,
            _ => 1,
        };
}
