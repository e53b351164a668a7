using System.Collections.Immutable;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>An entity's variable times a coefficient, in base units.</summary>
internal sealed record VariableTerm(Entity Entity, VariableSpec Variable, Data Coefficient);

/// <summary>An amount within a constraint, which depends on variables.</summary>
internal sealed class LinearValue(ImmutableList<VariableTerm> terms, Data constant, Measure measure) : Amount(measure)
{
    public ImmutableList<VariableTerm> Terms => terms;

    public Data Constant => constant;

    public override string Sort => "a decision variable";

    /// <summary>One variable on its own.</summary>
    public static LinearValue Of(Entity entity, VariableSpec variable) =>
        new([new VariableTerm(entity, variable, new Quantity(1))], Quantity.Zero, Measure.Of(variable.Unit));
}
