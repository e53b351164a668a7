namespace HydroDsl.Runtime.Modeling.Algebra;

/// <summary>A function of a few numbers, with its first derivatives.</summary>
internal interface IDifferentiable
{
    /// <summary>Whether it is its first argument times the larger of zero and a linear function of the others.</summary>
    bool IsBilinear => false;

    /// <summary>Returns the value at a point, and writes the derivative by each argument.</summary>
    double Evaluate(ReadOnlySpan<double> x, Span<double> gradient);
}

/// <summary>A function of some linear expressions, which a row's activity gains <paramref name="Factor"/> times.</summary>
internal sealed record NonlinearTerm(int Row, double Factor, IDifferentiable Function, Affine[] Arguments)
{
    public const int MaxArguments = 8;

    public IEnumerable<int> Columns => Arguments.SelectMany(argument => argument.Terms).Select(term => term.Column);

    /// <summary>The function's value, without the factor.</summary>
    public double At(ReadOnlySpan<double> x, Span<double> gradient)
    {
        Span<double> point = stackalloc double[Arguments.Length];
        for (int a = 0; a < point.Length; a++)
            point[a] = Arguments[a].At(x);
        return Function.Evaluate(point, gradient);
    }
}
