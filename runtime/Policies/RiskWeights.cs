using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// The mix of mean and conditional value at risk (CVaR), in its dual representation: as a mean under changed probabilities, which
/// give more weight to the costliest outcomes. So risk-averse SDDP needs no extra state or variable.
/// </summary>
internal static class RiskWeights
{
    private const int MaxOutcomesOnStack = 256;

    /// <summary>
    /// Turns probabilities into the weights under which the mean of the values is their risk measure. The same weights
    /// make a valid cut of the values' cuts.
    /// </summary>
    public static void Adjust(Risk? risk, Span<double> probabilities, ReadOnlySpan<double> values)
    {
        if (risk is null || values.Length == 1)
            return;
        Span<double> keys = values.Length <= MaxOutcomesOnStack ? stackalloc double[values.Length] : new double[values.Length];
        Span<int> worstFirst = values.Length <= MaxOutcomesOnStack ? stackalloc int[values.Length] : new int[values.Length];
        for (int k = 0; k < values.Length; k++)
        {
            keys[k] = -values[k];
            worstFirst[k] = k;
        }
        keys.Sort(worstFirst);

        // The outcome at the tail's edge is in it with only a part of its probability.
        double tailLeft = risk.Tail;
        foreach (int k in worstFirst)
        {
            double inTail = Math.Min(tailLeft, probabilities[k]);
            tailLeft -= inTail;
            probabilities[k] = (1 - risk.Weight) * probabilities[k] + risk.Weight * inTail / risk.Tail;
        }
    }

    /// <summary>
    /// The risk measure of some values; without a risk, their mean. It is infinite if any of them is, whatever its weight.
    /// </summary>
    public static double Measure(Risk? risk, double[] probabilities, double[] values)
    {
        if (Array.Exists(values, double.IsPositiveInfinity))
            return double.PositiveInfinity;
        double[] weights = [.. probabilities];
        Adjust(risk, weights, values);
        double measure = 0;
        for (int k = 0; k < weights.Length; k++)
            measure += weights[k] * values[k];
        return measure;
    }
}
