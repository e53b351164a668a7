using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

internal static class Probabilities
{
    /// <summary>How far a sum may be from 1, so that thirds typed to seven digits pass. The parts are then scaled to sum to 1 exactly.</summary>
    public const double SumTolerance = 1e-6;

    /// <summary>Whether no error stands in the way of these alternatives' probabilities.</summary>
    public static bool AreKnown(IEnumerable<Entity> alternatives) => !alternatives.Any(entity => entity.Get("probability") is ErrorValue || entity.MayHave("probability"));

    /// <summary>The chances of alternatives. Those that state none share equally what the others leave. Null after an error.</summary>
    public static double[]? Of(IReadOnlyList<Entity> alternatives, int stage, Site site, string what)
    {
        if (!AreKnown(alternatives))
            return null;
        double?[] given = [.. alternatives.Select(entity => entity.Get("probability") is Data p ? Sampler.StageMean(p, stage) : (double?)null)];
        double sum = given.Sum() ?? 0;
        int open = given.Count(p => p is null);
        if (open == 0 ? Math.Abs(sum - 1) > SumTolerance : sum > 1 - SumTolerance)
        {
            site.Report(open == 0 || sum > 1 + SumTolerance
                ? Problems.BadSum(what, sum, "Mend them, or leave one out: it then takes what the others leave.")
                : Problems.Conflict($"{what} leave nothing for {alternatives[Array.IndexOf(given, null)].Name}, which states none.", "Give it a probability, even if 0."));
            return null;
        }
        return Array.ConvertAll(given, p => p is null ? (1 - sum) / open : p.Value / (open == 0 ? sum : 1));
    }
}
