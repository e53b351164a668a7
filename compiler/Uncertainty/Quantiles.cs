using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>
/// Inflows that are uniform between their quantiles. Each quantile is a scenario, whose probability is its weight in an
/// expectation: half the chances of the blocks beside it.
/// </summary>
internal static class Quantiles
{
    /// <summary>Those that a case gives; null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline)
    {
        List<Entity> given = scenarios.Body.Children;
        Dictionary<Slot, Data>[] inflows = [.. given.Select(Overrides.Of)];
        if (timeline is null || scenarios.Body.IsIncomplete || given.Exists(quantile => quantile.MayHave("level") || quantile.Get("level") is ErrorValue))
            return null;
        double[] levels = [.. given.Select((quantile, k) => quantile.Number("level") ?? k / (given.Count - 1.0))];
        if (levels is not [0, .., > 1 - 1e-9] || levels.Zip(levels.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            scenarios.Site.Report(Problems.Lacking($"{scenarios.Name} needs two or more quantiles, whose levels rise from 0 % to 100 %.", $"Declare them from the driest on, as in {Schema.Kinds.Quantile.Example}."));
            return null;
        }
        foreach (Slot slot in inflows.SelectMany(some => some.Keys).Distinct())
        {
            Data In(int k) => inflows[k].GetValueOrDefault(slot) ?? slot.Entity.Get(slot.Attribute) as Data ?? Quantity.Zero;
            if (Enumerable.Range(1, given.Count - 1).FirstOrDefault(k => Series.Combine(In(k - 1), In(k), default, (a, b) => Evaluation.Comparison.Order(a, b)).Highest > 0) is > 0 and var k)
                given[k].Site.Report(Problems.Conflict($"{slot} is at some time less in {given[k].Name} than in {given[k - 1].Name}.", "Declare the quantiles from the driest to the wettest, and set it in each."));
        }
        return Of([.. given.Select((quantile, k) => new Outcome(quantile.Name, 0, timeline.Stages - 1, inflows[k]))], levels, timeline.Stages);
    }

    /// <summary>
    /// Those of each inflow in each stage of other scenarios, at equal steps of chance. The first and last are the extremes, which would
    /// overstate the mean of a skewed record. So the distances from the driest are scaled to keep the mean.
    /// </summary>
    public static ScenarioSet From(Entity scenarios, ScenarioSet set, int count, Horizon horizon)
    {
        double[] levels = [.. Enumerable.Range(0, count).Select(k => k / (count - 1.0))], weights = Weights(levels);
        Dictionary<Slot, Data>[] inflows = Array.ConvertAll(levels, _ => new Dictionary<Slot, Data>());
        foreach (Slot slot in set.Outcomes.SelectMany(outcome => outcome.Overrides.Keys).Distinct())
        {
            Data own = slot.Entity.Get(slot.Attribute) as Data ?? Quantity.Zero;
            double[][] byStage = [.. Enumerable.Range(0, horizon.Stages).Select(t =>
            {
                // The years of history are as likely in every stage as in the first.
                (double Value, double Chance)[] sample =
                [
                    .. set.Branches[scenarios.Variant == "history" ? 0 : t][0]
                        .Select(way => (Sampler.StageMean(horizon.Merge(set.Draws[t][way.Draw] is >= 0 and var o ? set.Outcomes[o].Overrides.GetValueOrDefault(slot) ?? own : own), t), way.Probability))
                        .Order(),
                ];
                double[] values = Array.ConvertAll(levels, level => At(sample, level));
                double spread = values.Zip(weights, (value, weight) => weight * (value - values[0])).Sum(), wanted = sample.Sum(x => x.Chance * (x.Value - values[0]));
                return Array.ConvertAll(values, value => spread > 0 ? values[0] + (value - values[0]) * wanted / spread : value);
            })];
            foreach (var (k, some) in inflows.Index())
                some[slot] = new Series(horizon.Timeline, Level.Stage, 1, Array.ConvertAll(byStage, values => values[k]), Measure.Of(slot.Entity.Kind.Attribute(slot.Attribute)!.Units[0]));
        }
        return Of([.. levels.Select((level, k) => new Outcome($"Quantile[{Phrase.Number(Math.Round(100 * level, 2))}]", 0, horizon.Stages - 1, inflows[k]))], levels, horizon.Stages) with
        {
            Decisions = [new Decision(scenarios.Name, "quantiles", $"{count} of each inflow in each stage, scaled to keep its mean", "an htcoor study takes its inflows as quantiles")],
        };
    }

    /// <summary>Linear between the values of a sorted sample, each of which stands at the middle of its chance.</summary>
    private static double At((double Value, double Chance)[] sample, double level)
    {
        double place = sample[0].Chance / 2;
        for (int i = 1; i < sample.Length && level > place; i++)
        {
            double width = (sample[i - 1].Chance + sample[i].Chance) / 2;
            if (level <= place + width)
                return sample[i - 1].Value + (sample[i].Value - sample[i - 1].Value) * (level - place) / width;
            place += width;
        }
        return level > place ? sample[^1].Value : sample[0].Value;
    }

    private static double[] Weights(double[] levels) => [.. levels.Select((_, k) => (levels[Math.Min(k + 1, levels.Length - 1)] - levels[Math.Max(k - 1, 0)]) / 2)];

    private static ScenarioSet Of(Outcome[] outcomes, double[] levels, int stages)
    {
        int[] all = [.. Enumerable.Range(0, outcomes.Length)];
        Branch[][] onward = Array.ConvertAll(all, k => new Branch[] { new(k, 1, k) });
        return new ScenarioSet(outcomes, [.. Enumerable.Repeat(all, stages)], [[[.. Weights(levels).Select((weight, k) => new Branch(k, weight, k))]], .. Enumerable.Repeat(onward, stages - 1)])
        {
            Nodes = [.. Enumerable.Repeat(Array.ConvertAll(outcomes, outcome => outcome.Name), stages)],
            IsEnumerable = true,
        };
    }
}
