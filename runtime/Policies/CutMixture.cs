using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// A risk measure of several future costs, each with its own cuts. Asking it for its tangent wherever a solution lands
/// solves the multi-cut problem with one future-cost column.
/// </summary>
internal sealed class CutMixture(FutureCost[] parts, double[] probabilities, Risk? risk)
{
    public FutureCost[] Parts => parts;

    public double[] Probabilities => probabilities;

    /// <summary>The weighted sum of cuts, one for each possibility, that touches their risk measure at a state.</summary>
    public static Cut Combine(Cut[] cuts, double[] probabilities, Risk? risk, double[] state)
    {
        double[] weights = [.. probabilities];
        if (risk is not null)
            RiskWeights.Adjust(risk, weights, Array.ConvertAll(cuts, cut => cut.At(state)));

        double constant = 0;
        var slopes = new double[state.Length];
        for (int k = 0; k < cuts.Length; k++)
        {
            constant += weights[k] * cuts[k].Constant;
            for (int s = 0; s < slopes.Length; s++)
                slopes[s] += weights[k] * cuts[k].Slopes[s];
        }
        return new Cut(constant, slopes);
    }

    /// <summary>The cut that touches the risk measure at a state, and is nowhere above it.</summary>
    public Cut TangentAt(double[] state)
    {
        Cut[] tangents = Array.ConvertAll(parts, part => TangentOf(part, state));
        return Combine(tangents, probabilities, risk, state);
    }

    /// <summary>A future cost's highest cut at a state, or its flat lower bound where no cut is above that.</summary>
    private static Cut TangentOf(FutureCost part, double[] state)
    {
        int id = part.Highest(state, out double value);
        return id >= 0 && value > part.LowerBound ? part[id] : new Cut(part.LowerBound, new double[state.Length]);
    }
}
