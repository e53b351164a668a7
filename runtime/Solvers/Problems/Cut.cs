using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>A Benders cut. It says future cost ≥ constant + slopes · state or, for a feasibility cut, 0 ≥ the same.</summary>
internal sealed record Cut(double Constant, double[] Slopes, bool IsFeasibility = false)
{
    /// <summary>An optimality cut may be violated by this share of the future cost.</summary>
    public const double RelativeTolerance = 1e-10;

    private const double AbsoluteTolerance = 1e-12;
    private const double FeasibilityTolerance = 1e-9;

    /// <summary>The rounding error allowed for in the constant, as a share of its size.</summary>
    private const double ConstantRounding = 1e-13;

    private const double SlopeTolerance = 1e-14;

    /// <summary>The plane with these slopes that has a value at a state.</summary>
    public static Cut Through(double value, double[] slopes, ReadOnlySpan<double> state)
    {
        double constant = value;
        for (int k = 0; k < slopes.Length; k++)
            constant -= slopes[k] * state[k];
        return new Cut(constant, slopes);
    }

    public double At(ReadOnlySpan<double> state)
    {
        double value = Constant;
        for (int k = 0; k < Slopes.Length; k++)
            value += Slopes[k] * state[k];
        return value;
    }

    public bool IsParallelTo(Cut other)
    {
        for (int k = 0; k < Slopes.Length; k++)
        {
            if (Math.Abs(Slopes[k] - other.Slopes[k]) > SlopeTolerance)
                return false;
        }
        return true;
    }

    /// <summary>The violation below which the cut counts as met, at a value of the future cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Tolerance(double future)
    {
        double allowed = IsFeasibility ? FeasibilityTolerance : RelativeTolerance * Math.Abs(future) + AbsoluteTolerance;
        return ConstantRounding * Math.Abs(Constant) + allowed;
    }
}
