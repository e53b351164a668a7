using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>
/// Inflows that are uniform between their quantiles. Each quantile is a scenario, whose probability is its weight in an expectation by
/// the trapezoidal rule: half the probability of the intervals beside it.
/// </summary>
internal static class Quantiles
{
    /// <summary>100 %, with room for rounding.</summary>
    private const double MinLastLevel = 1 - 1e-9;

    /// <summary>Those that a case gives; null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline)
    {
        List<Entity> given = scenarios.Body.Children;
        Dictionary<Slot, Data>[] inflows = [.. given.Select(Overrides.Of)];
        if (timeline is null || scenarios.Body.IsIncomplete)
            return null;
        if (given.Exists(quantile => quantile.MayHave("level") || quantile.Get("level") is ErrorValue))
            return null;

        double[] levels = [.. given.Select((quantile, k) => quantile.Number("level") ?? EvenLevel(k, given.Count))];
        if (levels is not [0, .., > MinLastLevel] || levels.Zip(levels.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            string message = $"{scenarios.Name} needs two or more quantiles, whose levels rise from 0 % to 100 %.";
            scenarios.Site.Report(Problems.Lacking(message, $"Declare them from the driest on, as in {Kinds.Quantile.Example}."));
            return null;
        }
        foreach (Slot slot in inflows.SelectMany(ofQuantile => ofQuantile.Keys).Distinct())
            CheckRising(slot, given, inflows);

        Outcome[] outcomes = [.. given.Select((quantile, k) => new Outcome(quantile.Name, 0, timeline.Stages - 1, inflows[k]))];
        return ScenarioSet.Fan(outcomes, Weights(levels), timeline.Stages);
    }

    /// <summary>The quantiles of each inflow in each stage of other scenarios, at equal steps of probability.</summary>
    public static ScenarioSet From(Entity scenarios, ScenarioSet set, int count, Horizon horizon)
    {
        double[] levels = [.. Enumerable.Range(0, count).Select(k => EvenLevel(k, count))];
        double[] weights = Weights(levels);
        Dictionary<Slot, Data>[] inflows = Array.ConvertAll(levels, _ => new Dictionary<Slot, Data>());
        foreach (Slot slot in set.Slots.Distinct())
        {
            var byStage = new double[horizon.Stages][];
            for (int t = 0; t < byStage.Length; t++)
                byStage[t] = WithSameMean(SampleOf(slot, t, scenarios, set, horizon), levels, weights);

            var measure = Measure.Of(slot.Entity.Attribute(slot.Attribute)!.Units[0]);
            for (int k = 0; k < count; k++)
                inflows[k][slot] = new Series(horizon.Timeline, Level.Stage, 1, Array.ConvertAll(byStage, values => values[k]), measure);
        }

        Outcome[] outcomes = [.. levels.Select((level, k) => new Outcome(NameOf(level), 0, horizon.Stages - 1, inflows[k]))];
        string choice = $"{count} of each inflow in each stage, scaled to keep its mean";
        var decision = new Decision(scenarios.Name, "quantiles", choice, "an htcoor study takes its inflows as quantiles");
        return ScenarioSet.Fan(outcomes, weights, horizon.Stages) with { Decisions = [decision] };
    }

    private static double EvenLevel(int position, int count) => position / (count - 1.0);

    private static string NameOf(double level) => $"Quantile[{Phrase.Number(Math.Round(100 * level, 2))}]";

    /// <summary>Reports the first quantile in which a datum is less than in the one before.</summary>
    private static void CheckRising(Slot slot, List<Entity> quantiles, Dictionary<Slot, Data>[] inflows)
    {
        Data In(int k) => inflows[k].GetValueOrDefault(slot) ?? Overrides.BaseData(slot);
        for (int k = 1; k < quantiles.Count; k++)
        {
            if (!Comparison.IsEverGreater(In(k - 1), In(k)))
                continue;
            string message = $"{slot} is at some time less in {quantiles[k].Name} than in {quantiles[k - 1].Name}.";
            quantiles[k].Site.ReportConflict(message, "Declare the quantiles from the driest to the wettest, and set it in each.");
            return;
        }
    }

    /// <summary>A datum's possible means over a stage, in rising order.</summary>
    private static (double Value, double Probability)[] SampleOf(Slot slot, int stage, Entity scenarios, ScenarioSet set, Horizon horizon)
    {
        Data onBase = Overrides.BaseData(slot);
        double MeanIn(int outcome)
        {
            Data data = outcome == Draws.Base ? onBase : set.Outcomes[outcome].Overrides.GetValueOrDefault(slot) ?? onBase;
            return Sampler.StageMean(horizon.Merge(data), stage);
        }

        // The years of history are as likely in every stage as in the first.
        Branch[] branches = set.Branches[scenarios.Variant == ScenarioVariants.History ? 0 : stage][0];
        return [.. branches.Select(branch => (MeanIn(set.Draws[stage][branch.Draw]), branch.Probability)).Order()];
    }

    /// <summary>
    /// A sample's quantiles. The first and last are its extremes, which would overstate the mean of a skewed record. So the distances
    /// from the driest are scaled to keep the mean.
    /// </summary>
    private static double[] WithSameMean((double Value, double Probability)[] sample, double[] levels, double[] weights)
    {
        double[] quantiles = Array.ConvertAll(levels, level => QuantileOf(sample, level));
        double driest = quantiles[0];
        double meanExcess = quantiles.Zip(weights, (value, weight) => weight * (value - driest)).Sum();
        double sampleExcess = sample.Sum(point => point.Probability * (point.Value - driest));
        return Array.ConvertAll(quantiles, value => meanExcess > 0 ? driest + (value - driest) * sampleExcess / meanExcess : value);
    }

    /// <summary>
    /// Linear between the values of a sorted sample, each of which stands at the middle of its probability (Hazen's plotting position).
    /// </summary>
    private static double QuantileOf((double Value, double Probability)[] sample, double level)
    {
        double position = sample[0].Probability / 2;
        for (int i = 1; i < sample.Length && level > position; i++)
        {
            double width = (sample[i - 1].Probability + sample[i].Probability) / 2;
            if (level <= position + width)
                return sample[i - 1].Value + (sample[i].Value - sample[i - 1].Value) * (level - position) / width;
            position += width;
        }
        return level > position ? sample[^1].Value : sample[0].Value;
    }

    private static double[] Weights(double[] levels)
    {
        var weights = new double[levels.Length];
        for (int k = 0; k < weights.Length; k++)
        {
            double below = levels[Math.Max(k - 1, 0)];
            double above = levels[Math.Min(k + 1, levels.Length - 1)];
            weights[k] = (above - below) / 2;
        }
        return weights;
    }
}
