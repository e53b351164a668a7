namespace HydroDsl.Runtime.Modeling.Algebra;

/// <summary>A column of a stage that is truly a function of other expressions. Its row in the stage's LP holds a linear stand-in.</summary>
internal sealed record CurvedRow(int Output, IDifferentiable Function, Linear[] Arguments)
{
    public int Row { get; init; }

    /// <summary>The term for one copy of the stage within a larger program.</summary>
    /// <param name="symbol">What each of the stage's columns and incoming states is there.</param>
    public NonlinearTerm Place(int row, int draw, Func<SymbolKind, int, Affine> symbol) => new(row, -1, Function, Array.ConvertAll(
        Arguments, argument => Affine.Sum([argument.Constant[draw], .. argument.Terms.ToArray().Select(term => term.Coefficient[draw] * symbol(term.Kind, term.Index))])));
}
