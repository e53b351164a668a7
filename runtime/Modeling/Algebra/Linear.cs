namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// A linear expression in the variables of one stage: a constant, plus variables times coefficients. Each of its numbers may differ
/// between the stage's outcomes. It never changes, and its default value is zero.
/// </summary>
/// <remarks>Comparing two expressions gives a <see cref="Relation"/>, not a truth value.</remarks>
public readonly struct Linear
{
    private readonly Term[]? terms;

    internal Linear(Term[]? terms, Number constant)
    {
        this.terms = terms;
        Constant = constant;
    }

    internal Linear(SymbolKind kind, int index) => terms = [new Term(kind, index, 1)];

    /// <summary>A symbol may be in several terms. They are merged when the stage is built.</summary>
    internal ReadOnlySpan<Term> Terms => terms;

    internal Number Constant { get; }

    /// <summary>An expression without variables, whose value may differ between outcomes.</summary>
    public static implicit operator Linear(Number constant) => new(null, constant);

    /// <summary>An expression without variables.</summary>
    public static implicit operator Linear(double constant) => new(null, constant);

    /// <summary>The sum of two expressions. To add one up over a stage's steps, <see cref="Stage.Sum"/> is faster.</summary>
    public static Linear operator +(Linear a, Linear b)
    {
        Number constant = a.Constant + b.Constant;
        if (a.terms is null || b.terms is null)
            return new Linear(a.terms ?? b.terms, constant);
        return new Linear([.. a.terms, .. b.terms], constant);
    }

    /// <summary>The first expression less the second.</summary>
    public static Linear operator -(Linear a, Linear b) => a + -b;

    /// <summary>The expression with every sign turned.</summary>
    public static Linear operator -(Linear a) => -1 * a;

    /// <summary>The expression times a number.</summary>
    public static Linear operator *(Linear a, Number factor) => factor * a;

    /// <summary>The expression divided by a number.</summary>
    public static Linear operator /(Linear a, Number divisor) => 1 / divisor * a;

    /// <summary>A number times the expression. A factor that is zero in every outcome leaves no term.</summary>
    public static Linear operator *(Number factor, Linear a)
    {
        if (factor.IsZero)
            return default;
        if (a.terms is null)
            return factor * a.Constant;
        var scaled = new Term[a.terms.Length];
        for (int i = 0; i < scaled.Length; i++)
            scaled[i] = a.terms[i] with { Coefficient = factor * a.terms[i].Coefficient };
        return new(scaled, factor * a.Constant);
    }

    /// <summary>The relation that the left side is at most the right.</summary>
    public static Relation operator <=(Linear a, Linear b) => new(a - b, Sense.AtMost);

    /// <summary>The relation that the left side is at least the right.</summary>
    public static Relation operator >=(Linear a, Linear b) => new(a - b, Sense.AtLeast);

    /// <summary>The relation that both sides are equal.</summary>
    public static Relation operator ==(Linear a, Linear b) => new(a - b, Sense.Equal);

    /// <summary>C# demands it beside <c>==</c>, but it is no linear relation.</summary>
    [Obsolete("'!=' is not a linear relation.", error: true)]
    public static Relation operator !=(Linear a, Linear b) => throw new NotSupportedException();

    /// <summary>Whether the other is a copy of this very expression. Two that were built apart differ, even with the same terms.</summary>
    public override bool Equals(object? obj) => obj is Linear other && terms == other.terms && Constant.Equals(other.Constant);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(terms, Constant);
}
