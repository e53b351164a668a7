using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Variables with their coefficients, plus data, in base units. Both may follow the outcome.</summary>
internal sealed record LinearSum(VariableTerm[] Terms, Data Constant)
{
    public bool HasConstant => Constant.Lowest != 0 || Constant.Highest != 0;

    /// <param name="value">Data, or a <see cref="LinearValue"/>.</param>
    public static LinearSum Of(Value value) =>
        value is LinearValue linear ? new([.. linear.Terms], linear.Constant.With(linear.Measure)) : new([], (Data)value);

    /// <summary>Evaluates a sum on the base data and in each outcome that changes it; null after an error.</summary>
    /// <param name="evaluate">Gives data, a <see cref="LinearValue"/> or an error.</param>
    public static LinearSum? Follow(Site site, Func<Value> evaluate)
    {
        RandomReads tracker = site.Workspace.Catalog.Reads;
        Value onBase = tracker.Capture(view: null, evaluate, out ReadSet? reads);
        if (onBase is ErrorValue)
            return null;
        if (tracker.Follower is not { } follower || !follower.Changes(reads))
            return Of(onBase);
        if (follower.InEach(onBase, reads, _ => evaluate()) is not { } byOutcome)
            return null;
        var (constant, terms) = follower.Split(onBase, byOutcome);
        return new LinearSum(terms, constant);
    }

    public static VariableTerm[] Scaled(IEnumerable<VariableTerm> terms, Data factor) =>
        [.. terms.Select(term => term with { Coefficient = Series.Combine(term.Coefficient, factor, default, (a, b) => a * b) })];

    public static VariableTerm[] Negated(IEnumerable<VariableTerm> terms) => Scaled(terms, new Quantity(-1));

    public LinearSum Negated() => new(Negated(Terms), Series.Negated(Constant));
}
