using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>How often a constraint of the case holds.</summary>
internal static class ConstraintTiming
{
    /// <summary>One on rates holds in every step. One on stocks does only if some storage in it balances in every step.</summary>
    public static bool HoldsEveryStep(LinearConstraint constraint, Entity study)
    {
        bool ChangesEveryStep(VariableTerm term) =>
            term.Variable is { IsTotal: false, IsLagged: false } && Reservoirs.BalancesEveryStep(term.Entity, study);
        VariableSpec sum = constraint.Bound.Variable;
        return !sum.IsStock || (!sum.IsFinal && constraint.Terms.Any(ChangesEveryStep));
    }
}
