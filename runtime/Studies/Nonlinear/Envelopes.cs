using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>McCormick's relaxation: each product gives way to the four planes that enclose it over its factors' ranges.</summary>
internal static class Envelopes
{
    /// <summary>An LP whose optimum no feasible point of the program can beat; null unless every term is a product of bounded factors.</summary>
    /// <param name="outputs">For each term, the column that its row sets equal to it.</param>
    public static LinearProgram? Relax(NonlinearProgram program, int[] outputs)
    {
        LinearProgram lp = Programs.Copy(program.Lp, program.Terms.Select(term => term.Row));
        foreach (var (term, output) in program.Terms.Zip(outputs))
        {
            if (!term.Function.IsBilinear || SecondFactor(term, lp) is not { } second)
                return null;
            Affine first = term.Arguments[0], product = Affine.Of(output);
            var ((a, b), (c, d)) = (first.Range(lp), second.Range(lp));
            if (!double.IsFinite(b - a) || c < 0)
                return null;
            void Corner(double x, double y, double lower, double upper) => (product - y * first - x * second + x * y).Constrain(lp, lower, upper);
            Corner(a, c, 0, double.PositiveInfinity);
            Corner(b, d, 0, double.PositiveInfinity);
            Corner(a, d, double.NegativeInfinity, 0);
            Corner(b, c, double.NegativeInfinity, 0);
        }
        return lp;
    }

    /// <summary>It is linear wherever it is above zero, so its tangent in the middle of the ranges is the factor itself.</summary>
    private static Affine? SecondFactor(NonlinearTerm term, LinearProgram lp)
    {
        double[] middle = [1, .. term.Arguments.Skip(1).Select(argument => argument.Range(lp) is var (low, high) ? (low + high) / 2 : 0)], gradient = new double[middle.Length];
        if (!Array.TrueForAll(middle, double.IsFinite))
            return null;
        double value = term.Function.Evaluate(middle, gradient);
        return value > 0 ? Affine.Sum([value, .. Enumerable.Range(1, middle.Length - 1).Select(k => gradient[k] * (term.Arguments[k] - middle[k]))]) : null;
    }
}
