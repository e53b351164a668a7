namespace HydroDsl.Compiler.Ir;

// The handles that declarations return. A handle holds a name and not its component, so that components which are formulated alike
// have equal instructions and can share their code. IrValidator checks that each one is declared where it is used.

/// <summary>A component's link to another, such as a plant's to its area.</summary>
internal sealed record LinkRef(string Name);

/// <summary>A sum in each step to which other components add, such as the power that reaches an area.</summary>
internal sealed record AccountRef(string Name);

/// <summary>A component's constraint, of which a result may report the dual.</summary>
internal sealed record RowRef(string Name);

/// <summary>One of a component's curves.</summary>
internal sealed record CurveRef(string Name) : Expr;

/// <summary>Numbers from the data file.</summary>
/// <param name="Owner">The link to the component that has them; null for this one.</param>
internal sealed record DataRef(string Name, LinkRef? Owner = null) : Expr
{
    /// <summary>The same datum, as a component reads it that has this link to its owner.</summary>
    public DataRef Through(LinkRef? link) => this with { Owner = link };
}

/// <summary>A decision, or a named expression of decisions.</summary>
/// <param name="Owner">The link to the component that has it; null for this one.</param>
internal sealed record VariableRef(string Name, LinkRef? Owner = null) : Expr
{
    /// <summary>The same variable, as a component reads it that has this link to its owner.</summary>
    public VariableRef Through(LinkRef link) => this with { Owner = link };
}
