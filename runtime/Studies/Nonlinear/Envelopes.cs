using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>McCormick envelopes: each product is replaced by the four planes that enclose it over its factors' ranges.</summary>
internal static class Envelopes
{
    /// <summary>An LP whose optimum is a lower bound for the program; null unless every term is a product of bounded factors.</summary>
    /// <param name="outputs">For each term, the column that its row sets equal to it.</param>
    public static LinearProgram? Relax(NonlinearProgram program, int[] outputs)
    {
        LinearProgram lp = Programs.CopyWithoutRows(program.Lp, program.Terms.Select(term => term.Row));
        foreach (var (term, output) in program.Terms.Zip(outputs))
        {
            if (!term.Function.IsBilinear || SecondFactor(term, lp) is not { } second)
                return null;
            Affine first = term.Arguments[0];
            var (firstLow, firstHigh) = first.Range(lp);
            var (secondLow, secondHigh) = second.Range(lp);
            if (!double.IsFinite(firstHigh - firstLow) || secondLow < 0)
                return null;

            // This is (first − x) × (second − y), whose sign is known at each corner (x, y) of the ranges.
            Affine FromCorner(double x, double y) => Affine.Of(output) - y * first - x * second + x * y;
            FromCorner(firstLow, secondLow).Constrain(lp, 0, double.PositiveInfinity);
            FromCorner(firstHigh, secondHigh).Constrain(lp, 0, double.PositiveInfinity);
            FromCorner(firstLow, secondHigh).Constrain(lp, double.NegativeInfinity, 0);
            FromCorner(firstHigh, secondLow).Constrain(lp, double.NegativeInfinity, 0);
        }
        return lp;
    }

    /// <summary>
    /// The second factor is linear wherever it is positive. So it equals the term's tangent in the middle of the ranges, with the first
    /// factor at 1. Null if a range has no middle, or the factor is not positive there.
    /// </summary>
    private static Affine? SecondFactor(NonlinearTerm term, LinearProgram lp)
    {
        var middle = new double[term.Arguments.Length];
        middle[0] = 1;
        for (int k = 1; k < middle.Length; k++)
        {
            var (low, high) = term.Arguments[k].Range(lp);
            middle[k] = (low + high) / 2;
        }
        if (!Array.TrueForAll(middle, double.IsFinite))
            return null;

        var gradient = new double[middle.Length];
        double value = term.Function.Evaluate(middle, gradient);
        var changes = Enumerable.Range(1, middle.Length - 1).Select(k => gradient[k] * (term.Arguments[k] - middle[k]));
        return value > 0 ? Affine.Sum([value, .. changes]) : null;
    }
}
