using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Reads the probabilities of outcomes, states or nodes that are alternatives to one another.</summary>
internal static class Probabilities
{
    /// <summary>How far a sum may be from 1, so that thirds typed to seven digits pass. The parts are then scaled to sum to 1.</summary>
    public const double SumTolerance = 1e-6;

    /// <summary>Alternatives that state no probability share equally what the others leave. Null after an error.</summary>
    /// <param name="subject">What a message calls these probabilities.</param>
    public static double[]? Of(IReadOnlyList<Entity> alternatives, int stage, Site site, string subject)
    {
        if (alternatives.Any(entity => entity.IsFaulty("probability")))
            return null;
        double?[] stated = [.. alternatives.Select(entity => StatedBy(entity, stage))];
        double sum = stated.Sum() ?? 0;
        int unstated = stated.Count(probability => probability is null);

        bool isBadSum = unstated == 0 ? Math.Abs(sum - 1) > SumTolerance : sum > 1 + SumTolerance;
        if (isBadSum)
        {
            site.Report(Problems.BadSum(subject, sum, "Mend them, or leave one out: it then takes what the others leave."));
            return null;
        }
        if (unstated == 0)
            return Array.ConvertAll(stated, probability => probability!.Value / sum);
        if (sum > 1 - SumTolerance)
        {
            Entity starved = alternatives[Array.IndexOf(stated, null)];
            string message = $"{subject} leave nothing for {starved.Name}, which states none.";
            site.Report(Problems.Conflict(message, "Give it a probability, even if 0."));
            return null;
        }
        return Array.ConvertAll(stated, probability => probability ?? (1 - sum) / unstated);
    }

    private static double? StatedBy(Entity entity, int stage) =>
        entity.Get("probability") is Data probability ? Sampler.StageMean(probability, stage) : null;
}
