namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>
/// Adds up the expressions of a stage that is fully formulated: it expands their accounts, and merges the terms of each symbol.
/// Terms keep the order in which their symbols first appear.
/// </summary>
/// <param name="accounts">The amounts that each account has received; null for one that has received none.</param>
internal sealed class TermCollector(int columns, int states, List<List<Linear>?> accounts)
{
    /// <summary>
    /// For each column, and then each incoming state, its position in <see cref="Terms"/> plus one; 0 if it is not there.
    /// </summary>
    private readonly int[] positionOf = new int[columns + states];

    /// <summary>The terms of the latest sum. The next one overwrites them.</summary>
    public List<Term> Terms { get; } = [];

    /// <summary>The sum of some expressions, as one of its own.</summary>
    public Linear Resolve(params ReadOnlySpan<Linear> summands)
    {
        Number constant = Collect(summands);
        return new Linear([.. Terms], constant);
    }

    /// <summary>Sums expressions into <see cref="Terms"/>, and returns the constant.</summary>
    public Number Collect(params ReadOnlySpan<Linear> summands)
    {
        Terms.Clear();
        Number constant = 0;
        foreach (Linear summand in summands)
            Add(summand, factor: 1, ref constant);
        foreach (Term term in Terms)
            positionOf[SymbolOf(term)] = 0;
        return constant;
    }

    private void Add(Linear expression, Number factor, ref Number constant)
    {
        if (!expression.Constant.IsZero)
            constant += factor * expression.Constant;
        foreach (Term term in expression.Terms)
        {
            Number coefficient = factor * term.Coefficient;
            if (term.Kind != SymbolKind.Account)
            {
                Merge(term with { Coefficient = coefficient });
                continue;
            }
            foreach (Linear amount in accounts[term.Index] ?? [])
                Add(amount, coefficient, ref constant);
        }
    }

    private void Merge(Term term)
    {
        int position = positionOf[SymbolOf(term)] - 1;
        if (position >= 0)
        {
            Terms[position] = term with { Coefficient = Terms[position].Coefficient + term.Coefficient };
            return;
        }
        Terms.Add(term);
        positionOf[SymbolOf(term)] = Terms.Count;
    }

    private int SymbolOf(Term term) => term.Kind == SymbolKind.Column ? term.Index : columns + term.Index;
}
