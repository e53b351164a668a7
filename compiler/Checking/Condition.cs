using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>A comparison of variables within a condition. It is true wherever their sum is below the threshold.</summary>
/// <param name="Threshold">The least that the sum is where the comparison is false, in base units.</param>
internal sealed record Trigger(VariableTerm[] Terms, Data Threshold, Unit Unit, Site Site)
{
    /// <summary>Whether the case counts the threshold itself as true, although no solver can tell it from just above.</summary>
    public bool IncludesEdge { get; init; }

    /// <summary>The least that the sum can be, by the bounds of its variables.</summary>
    public double Lowest { get; init; }
}

/// <summary>One way in which a condition can be true: all these triggers are, at a time when its data is.</summary>
/// <param name="Mask">Above zero where the clause's comparisons of data are true.</param>
/// <param name="Triggers">Indices into <see cref="Condition.Triggers"/>.</param>
internal sealed record Clause(Data Mask, int[] Triggers);

/// <summary>The <c>if</c> of a constraint, in disjunctive normal form: it is true where any clause is.</summary>
internal sealed record Condition(Trigger[] Triggers, Clause[] Clauses, Site Site)
{
    /// <summary>The least and the most that the constraint's own sum can be, in base units. They give its big-M values.</summary>
    public Extent Extent { get; init; }

    /// <summary>All that it compares, but for its variables.</summary>
    public IEnumerable<Data> Data => Triggers.Select(trigger => trigger.Threshold).Concat(Clauses.Select(clause => clause.Mask));

    public IEnumerable<VariableTerm> Terms => Triggers.SelectMany(trigger => trigger.Terms);
}
