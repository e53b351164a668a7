namespace HydroDsl.Runtime.Modeling.Algebra;

/// <summary>The product of two numbers, of which the second is never negative.</summary>
internal sealed class Product : IDifferentiable
{
    public static readonly Product Instance = new();

    public bool IsBilinear => true;

    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        gradient[0] = x[1];
        gradient[1] = x[0];
        return x[0] * x[1];
    }
}
