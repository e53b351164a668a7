using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Studies;

/// <summary>
/// Holds the weights to the definition of CVaR by Rockafellar and Uryasev: the minimum over a threshold of
/// threshold + mean of (value − threshold)⁺ / tail. That shares nothing with the sorting by which the weights are found.
/// </summary>
public sealed class RiskWeightTests
{
    private const double Tolerance = 1e-10;

    private static readonly double[] Probabilities = [0.4, 0.1, 0.3, 0.2];
    private static readonly double[] Costs = [10, 100, 20, 50];

    /// <summary>The mean is 30. The worst quarter is all 0.1 of the cost 100, and 0.15 of the cost 50, with a mean of 70.</summary>
    [Theory]
    [InlineData(0.25, 1, new[] { 0, 0.4, 0, 0.6 }, 70)]
    [InlineData(0.25, 0.5, new[] { 0.2, 0.25, 0.15, 0.4 }, 50)]
    [InlineData(0.25, 0, new[] { 0.4, 0.1, 0.3, 0.2 }, 30)]
    [InlineData(1, 1, new[] { 0.4, 0.1, 0.3, 0.2 }, 30)]
    [InlineData(0.05, 1, new[] { 0.0, 1, 0, 0 }, 100)]
    public void Weights_and_measure_are_those_worked_by_hand(double tail, double weight, double[] expectedWeights, double expectedMeasure)
    {
        var risk = new Risk(tail, weight);
        double[] weights = [.. Probabilities];

        RiskWeights.Adjust(risk, weights, Costs);

        Near.Equal(expectedWeights, weights, Tolerance);
        Near.Equal(expectedMeasure, RiskWeights.Measure(risk, Probabilities, Costs), Tolerance);
    }

    [Fact]
    public void Without_a_risk_the_measure_is_the_mean() => Near.Equal(30, RiskWeights.Measure(null, Probabilities, Costs), Tolerance);

    [Fact]
    public void An_infeasible_outcome_makes_the_measure_infinite_even_without_weight()
    {
        double[] costs = [double.PositiveInfinity, double.PositiveInfinity, 1];

        Assert.Equal(double.PositiveInfinity, RiskWeights.Measure(new Risk(Tail: 0.1, Weight: 1), [0.3, 0.3, 0.4], costs));
    }

    /// <summary>The values are few integers, so many are tied. The largest count does not fit on the stack.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(300)]
    public void The_measure_of_random_values_is_that_of_the_definition(int outcomes)
    {
        var random = new Random(outcomes);
        for (int trial = 0; trial < 50; trial++)
        {
            Risk risk = RandomRisk(random);
            double[] probabilities = RandomProbabilities(random, outcomes);
            double[] values = Array.ConvertAll(probabilities, _ => (double)random.Next(-5, 6));
            double[] weights = [.. probabilities];

            RiskWeights.Adjust(risk, weights, values);

            Near.Equal(ByDefinition(risk, probabilities, values), RiskWeights.Measure(risk, probabilities, values), Tolerance);
            Near.Equal(1, weights.Sum(), Tolerance);
            Assert.All(weights, weight => Assert.True(weight >= 0));
        }
    }

    [Fact]
    public void A_combined_cut_weighs_the_cuts_by_their_values_at_the_state()
    {
        Cut[] cuts = [new Cut(100, [-2]), new Cut(60, [-1])];
        var risk = new Risk(Tail: 0.5, Weight: 0.5);

        // The first cut is the worse below 40, and the second above. The worse one weighs 3/4.
        Cut low = CutMixture.Combine(cuts, [0.5, 0.5], risk, state: [10]);
        Cut high = CutMixture.Combine(cuts, [0.5, 0.5], risk, state: [50]);

        Near.Equal([90, -1.75], [low.Constant, low.Slopes[0]], Tolerance);
        Near.Equal([70, -1.25], [high.Constant, high.Slopes[0]], Tolerance);
    }

    [Fact]
    public void A_tangent_touches_the_measure_of_the_future_costs_and_is_nowhere_above_it()
    {
        const double Floor = -3;
        var random = new Random(5);
        double Signed() => 10 * random.NextDouble() - 5;
        Cut[] RandomCuts(int count) => [.. Enumerable.Range(0, count).Select(_ => new Cut(Signed(), [Signed(), Signed()]))];

        for (int trial = 0; trial < 50; trial++)
        {
            Risk risk = RandomRisk(random);
            double[] probabilities = RandomProbabilities(random, 4);
            Cut[][] cuts = [RandomCuts(0), RandomCuts(1), RandomCuts(3), RandomCuts(6)];
            var mixture = new CutMixture(Array.ConvertAll(cuts, own => FutureOf(own, Floor)), probabilities, risk);
            double MeasureAt(double[] state) =>
                ByDefinition(risk, probabilities, Array.ConvertAll(cuts, own => Highest(own, Floor, state)));

            double[] touched = [Signed(), Signed()];
            Cut tangent = mixture.TangentAt(touched);

            Near.Equal(MeasureAt(touched), tangent.At(touched), Tolerance);
            for (int probe = 0; probe < 20; probe++)
            {
                double[] other = [Signed(), Signed()];
                Assert.True(tangent.At(other) <= MeasureAt(other) + Tolerance);
            }
        }
    }

    /// <summary>The function of the threshold is convex and bends only at the values, so one of them gives its minimum.</summary>
    private static double ByDefinition(Risk risk, double[] probabilities, double[] values)
    {
        double MeanOf(Func<double, double> f) => probabilities.Zip(values, (probability, value) => probability * f(value)).Sum();

        double cvar = values.Distinct().Min(threshold => threshold + MeanOf(value => Math.Max(0, value - threshold)) / risk.Tail);
        return (1 - risk.Weight) * MeanOf(value => value) + risk.Weight * cvar;
    }

    private static double Highest(Cut[] cuts, double floor, double[] state) => cuts.Select(cut => cut.At(state)).Append(floor).Max();

    private static FutureCost FutureOf(Cut[] cuts, double floor)
    {
        var future = new FutureCost(2, 1, floor);
        foreach (Cut cut in cuts)
            future.Keep(cut);
        return future;
    }

    private static Risk RandomRisk(Random random) => new(Tail: 0.01 + 0.99 * random.NextDouble(), Weight: random.NextDouble());

    private static double[] RandomProbabilities(Random random, int count)
    {
        double[] sizes = [.. Enumerable.Range(0, count).Select(_ => 0.01 + random.NextDouble())];
        double total = sizes.Sum();
        return Array.ConvertAll(sizes, size => size / total);
    }
}
