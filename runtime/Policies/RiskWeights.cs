using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Policies;

internal static class RiskWeights
{
    /// <summary>
    /// Turns probabilities into the weights under which the mean of the values is their risk measure. The same weights
    /// make a valid cut of the values' cuts.
    /// </summary>
    public static void Adjust(Risk? risk, Span<double> probabilities, ReadOnlySpan<double> values)
    {
        if (risk is null || values.Length == 1)
            return;
        Span<double> keys = values.Length <= 256 ? stackalloc double[values.Length] : new double[values.Length];
        Span<int> order = values.Length <= 256 ? stackalloc int[values.Length] : new int[values.Length];
        for (int k = 0; k < values.Length; k++)
            (keys[k], order[k]) = (-values[k], k);
        keys.Sort(order);

        double left = risk.Tail;
        foreach (int k in order)
        {
            double inTail = Math.Min(left, probabilities[k]);
            left -= inTail;
            probabilities[k] = (1 - risk.Weight) * probabilities[k] + risk.Weight * inTail / risk.Tail;
        }
    }

    public static double Measure(Risk? risk, double[] probabilities, double[] values)
    {
        double[] weights = [.. probabilities];
        Adjust(risk, weights, values);
        return Array.Exists(values, double.IsPositiveInfinity) ? double.PositiveInfinity : weights.Select((weight, k) => weight * values[k]).Sum();
    }
}
