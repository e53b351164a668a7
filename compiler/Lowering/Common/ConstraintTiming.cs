using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>How often a constraint of the case holds.</summary>
internal static class ConstraintTiming
{
    /// <summary>One on rates holds in every step. One on stocks does only if some storage in it balances in every step.</summary>
    public static bool HoldsEveryStep(LoweringContext context, Entity constraint)
    {
        var (terms, bound) = context.Case.Constraints[constraint];
        Condition? condition = context.Case.General.Conditions.GetValueOrDefault(constraint);
        if (condition is null && !Array.Exists(terms, Timing.IsGeneral))
        {
            VariableSpec sum = bound.Variable;
            return !sum.IsStock || (!sum.IsFinal && Array.Exists(terms, term => context.Timing.Of(term) == Pace.Step));
        }

        return context.Timing.HoldsEveryStep([.. terms, .. condition?.Terms ?? []], [bound.Lower, bound.Upper, .. condition?.Data ?? []]);
    }
}
