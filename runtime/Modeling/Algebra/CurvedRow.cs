namespace HydroDsl.Runtime.Modeling.Algebra;

/// <summary>A column that is truly a nonlinear function of other expressions. Its row in the stage's LP holds a linear stand-in.</summary>
/// <param name="Output">The column.</param>
internal sealed record CurvedRow(int Output, IDifferentiable Function, Linear[] Arguments)
{
    /// <summary>The row of the stand-in, once the stage is built.</summary>
    public int Row { get; init; }

    /// <summary>The term for one copy of the stage within a larger program, whose row says that output − function = 0.</summary>
    /// <param name="symbol">What each of the stage's columns and incoming states is there.</param>
    public NonlinearTerm Place(int row, int draw, Func<SymbolKind, int, Affine> symbol)
    {
        Affine[] arguments = Array.ConvertAll(Arguments, argument => Translate(argument, draw, symbol));
        return new NonlinearTerm(row, Factor: -1, Function, arguments);
    }

    private static Affine Translate(Linear expression, int draw, Func<SymbolKind, int, Affine> symbol)
    {
        List<Affine> summands = [expression.Constant[draw]];
        foreach (Term term in expression.Terms)
            summands.Add(term.Coefficient[draw] * symbol(term.Kind, term.Index));
        return Affine.Sum(summands);
    }
}
