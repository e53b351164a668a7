namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>A stage's decisions and duals in one of its draws.</summary>
internal readonly record struct StageAnswer(int Draw, double[] Incoming, double[] Values, double[] Duals)
{
    /// <summary>The stage's own share of the solver's objective, where the solver gives one.</summary>
    public double? Cost { get; init; }

    public double Evaluate(in Linear expression)
    {
        double sum = expression.Constant[Draw];
        foreach (ref readonly Term term in expression.Terms)
        {
            double[] values = term.Kind == SymbolKind.Column ? Values : Incoming;
            sum += term.Coefficient[Draw] * values[term.Index];
        }
        return sum;
    }
}
