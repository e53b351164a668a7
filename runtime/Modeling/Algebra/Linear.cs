namespace HydroDsl.Runtime.Modeling;

internal enum SymbolKind : byte
{
    /// <summary>A decision of this stage.</summary>
    Column,

    /// <summary>A state that the previous stage decided.</summary>
    Incoming,

    /// <summary>The sum of what other parts send to one part, known once the whole stage is formulated.</summary>
    Account,
}

internal readonly record struct Term(SymbolKind Kind, int Index, Number Coefficient);

/// <summary>A linear expression in the variables of one stage.</summary>
public readonly struct Linear
{
    private readonly Term[]? terms;

    internal Linear(Term[]? terms, Number constant)
    {
        this.terms = terms;
        Constant = constant;
    }

    internal Linear(SymbolKind kind, int index) => terms = [new Term(kind, index, 1)];

    internal ReadOnlySpan<Term> Terms => terms;

    internal Number Constant { get; }

    public static implicit operator Linear(Number constant) => new(null, constant);

    public static implicit operator Linear(double constant) => new(null, constant);

    public static Linear operator +(Linear a, Linear b) =>
        new(a.terms is null ? b.terms : b.terms is null ? a.terms : [.. a.terms, .. b.terms], a.Constant + b.Constant);

    public static Linear operator -(Linear a, Linear b) => a + -b;

    public static Linear operator -(Linear a) => -1 * a;

    public static Linear operator *(Linear a, Number factor) => factor * a;

    public static Linear operator /(Linear a, Number divisor) => 1 / divisor * a;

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

    public static Relation operator <=(Linear a, Linear b) => new(a - b, Sense.AtMost);

    public static Relation operator >=(Linear a, Linear b) => new(a - b, Sense.AtLeast);

    public static Relation operator ==(Linear a, Linear b) => new(a - b, Sense.Equal);

    /// <summary>C# demands it beside <c>==</c>, but it is no linear relation.</summary>
    [Obsolete("'!=' is not a linear relation.", error: true)]
    public static Relation operator !=(Linear a, Linear b) => throw new NotSupportedException();

    public override bool Equals(object? obj) => obj is Linear other && terms == other.terms && Constant.Equals(other.Constant);

    public override int GetHashCode() => HashCode.Combine(terms, Constant);
}

internal enum Sense : byte
{
    AtMost,
    AtLeast,
    Equal,
}

/// <summary>An equation or inequality between two linear expressions.</summary>
public readonly struct Relation
{
    internal Relation(Linear difference, Sense sense)
    {
        Difference = difference;
        Sense = sense;
    }

    /// <summary>The left side less the right side.</summary>
    internal Linear Difference { get; }

    internal Sense Sense { get; }
}
