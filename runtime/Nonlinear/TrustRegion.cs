namespace HydroDsl.Runtime.Nonlinear;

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

    /// <summary>After a step that the tangents misjudged. Only the columns that moved far can be to blame.</summary>
    public void Reject(double[] from, double[] to)
    {
        double farthest = Enumerable.Range(0, spans.Length).Where(j => spans[j] > 0).Select(j => Math.Abs(to[j] - from[j]) / spans[j]).DefaultIfEmpty().Max();
        for (int j = 0; j < Radii.Length; j++)
        {
            double radius = Math.Abs(to[j] - from[j]) > 0.25 * Radii[j] ? 0.5 * Radii[j] : Radii[j];
            Radii[j] = Math.Max(Least * spans[j], Math.Min(radius, 0.5 * farthest * spans[j]));
        }
    }

    /// <param name="errors">For each column, its move times the change that the step made in its price: its part in the tangents' error.</param>
    /// <param name="promised">The gain that the tangents promised.</param>
    public void Accept(double[] from, double[] to, double[] errors, double promised, double ratio)
    {
        bool Moved(int j) => spans[j] > 0 && Math.Abs(to[j] - from[j]) >= 0.1 * Radii[j];
        double harmless = 0.1 * promised / Math.Max(1, Enumerable.Range(0, spans.Length).Count(Moved));
        for (int j = 0; j < Radii.Length; j++)
        {
            if (!Moved(j))
                continue;
            double move = to[j] - from[j];
            bool isHeld = Math.Abs(move) > 0.99 * Radii[j], turns = move * lastMove[j] < 0;
            double factor = turns && Math.Abs(errors[j]) > harmless ? 0.5 : isHeld && move * lastMove[j] > 0 && ratio > 0.25 ? 1.5 : 1;
            (Radii[j], lastMove[j]) = (Math.Clamp(factor * Radii[j], Least * spans[j], Math.Max(Radii[j], spans[j])), move);
        }
    }
}
