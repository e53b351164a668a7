namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>
/// How far each column may move in one step. An LP answers with a vertex, so a column whose optimum is not at one swings about
/// it: its radius shrinks at each turn that costs something, while one that keeps pushing the same way gains room.
/// </summary>
internal sealed class TrustRegion(double[] spans, double share)
{
    private const double Least = 1e-7;

    private readonly double[] lastMove = new double[spans.Length];

    public double[] Radii { get; } = Array.ConvertAll(spans, span => share * span);

    public void Widen(double factor)
    {
        for (int j = 0; j < Radii.Length; j++)
            Radii[j] *= factor;
    }

    /// <summary>After a step that the tangents misjudged. The columns that are most to blame lose room.</summary>
    /// <param name="errors">Each column's part in the tangents' error.</param>
    public void Reject(double[] from, double[] to, double[] errors)
    {
        double typical = 0.1 * errors.Sum(error => error * error) / errors.Sum();
        for (int j = 0; j < Radii.Length; j++)
        {
            if (spans[j] > 0 && to[j] != from[j] && !(errors[j] < typical))
                Radii[j] = Math.Max(Least * spans[j], 0.4 * Math.Abs(to[j] - from[j]));
        }
    }

    /// <param name="promised">The gain that the tangents promised.</param>
    /// <param name="ratio">The share of it that came.</param>
    public void Accept(double[] from, double[] to, double[] errors, double promised, double ratio)
    {
        bool Moved(int j) => spans[j] > 0 && Math.Abs(to[j] - from[j]) >= 0.1 * Radii[j];
        double harmless = 0.5 * promised / Math.Max(1, Enumerable.Range(0, spans.Length).Count(Moved)), growth = ratio > 0.75 ? 2 : ratio > 0.25 ? 1.5 : 1;
        for (int j = 0; j < Radii.Length; j++)
        {
            if (!Moved(j))
                continue;
            double move = to[j] - from[j], trend = move * lastMove[j];
            bool isHeld = Math.Abs(move) > 0.99 * Radii[j], harms = errors[j] > harmless;
            double factor = trend < 0 && harms ? 0.5 : isHeld && trend > 0 ? growth : 1;
            (Radii[j], lastMove[j]) = (Math.Clamp(factor * Radii[j], Least * spans[j], Math.Max(Radii[j], spans[j])), move);
        }
    }
}
