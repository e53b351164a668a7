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
        double[] weights = [.. probabilities], slopes = new double[state.Length];
        if (risk is not null)
            RiskWeights.Adjust(risk, weights, Array.ConvertAll(cuts, cut => cut.At(state)));
        double constant = 0;
        for (int k = 0; k < cuts.Length; k++)
        {
            constant += weights[k] * cuts[k].Constant;
            for (int s = 0; s < slopes.Length; s++)
                slopes[s] += weights[k] * cuts[k].Slopes[s];
        }
        return new Cut(constant, slopes);
    }

    public Cut TangentAt(double[] state) => Combine(
        Array.ConvertAll(parts, part => part.Highest(state, out double value) is >= 0 and int id && value > part.LowerBound ? part[id] : new Cut(part.LowerBound, new double[state.Length])),
        probabilities,
        risk,
        state);
}
