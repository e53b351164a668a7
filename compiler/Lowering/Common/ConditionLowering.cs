using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>
/// A constraint with a condition, in the big-M formulation. Each comparison of variables has a binary that may be 0 only where the
/// comparison is false. The constraint is moved out of reach unless all the binaries of some clause are 1.
/// </summary>
internal sealed class ConditionLowering(Component constraint, Condition condition, When when, Gate gate)
{
    private TextSpan At => condition.Site.Span;

    public void Apply(Bound bound, VariableRef value)
    {
        if (condition.Triggers.Length == 0)
        {
            ApplyWhereDataHolds(bound, value);
            return;
        }
        VariableRef[] mayBeTrue = Array.ConvertAll(condition.Triggers, AddTrigger);
        VariableRef applies = Applies(mayBeTrue);
        constraint.AddResult(applies.Name, ModelUnits.Plain, applies, when.LastStageOnly);
        if (bound.Lower is { } lower)
            ApplyRelaxed(bound with { Upper = null }, Excess(lower, condition.Extent.Low, sign: -1), applies, value);
        if (bound.Upper is { } upper)
            ApplyRelaxed(bound with { Lower = null }, Excess(upper, condition.Extent.High, sign: 1), applies, value);

        constraint.Explain(
            "condition",
            Phrase.Count(mayBeTrue.Length, "binary variable"),
            "in each step; the bounds give the big-M values"
        );
        if (!constraint.Context.KeepsIntegers)
        {
            constraint.Notice(
                At,
                $"The condition of {NoticeText.Names} is relaxed, so the constraint may be broken in part where the condition is true. "
                    + "To keep it exactly, use a commitment study, or an sddp study with integers = exact."
            );
        }
    }

    /// <summary>The big-M value: how far a limit must move, in the direction of a sign, to be out of reach.</summary>
    private static Data Excess(Data limit, double farthest, int sign) =>
        Series.Combine([limit], limit.Measure, x => sign * Math.Max(0, sign * (farthest - x[0])));

    private void ApplyWhereDataHolds(Bound bound, VariableRef value)
    {
        Data mask = condition.Clauses.Aggregate((Data)Quantity.Zero, (any, clause) => Series.Combine(any, clause.Mask, default, Math.Max));
        DataRef applies = Indicator(ResultColumns.Applies, mask);
        constraint.AddResult(ResultColumns.Applies, ModelUnits.Plain, applies, when.LastStageOnly);
        BoundLowering.Apply(constraint, bound, value, when, gate: gate.And(constraint, applies));
    }

    /// <summary>1 in each period in any part of which a mask is above zero.</summary>
    private DataRef Indicator(string name, Data mask)
    {
        static Profile RoundUp(Profile profile) => profile with { Values = Array.ConvertAll(profile.Values, Math.Ceiling) };

        Datum shares = constraint.Context.Sample(mask, ModelUnits.Plain, when.PerStep);
        var datum = new Datum(
            RoundUp(shares.Base),
            shares.ByOutcome?.ToDictionary(outcome => outcome.Key, outcome => RoundUp(outcome.Value))
        );
        return constraint.Data(name, datum, ModelUnits.Plain, At);
    }

    /// <summary>The sum may fall below the threshold only by the margin, which is zero unless the binary is 1.</summary>
    private VariableRef AddTrigger(Trigger trigger)
    {
        TextSpan at = trigger.Site.Span;
        VariableRef mayBeTrue = constraint.AddBinary(Role.Other, "may_be_true", at);
        Data depth = Series.Negated(Excess(trigger.Threshold, trigger.Lowest, sign: -1));
        DataRef bigM = constraint.Data("depth", depth, trigger.Unit, when.PerStep, at);
        VariableRef margin = constraint.Define("margin", trigger.Unit, bigM * mayBeTrue);
        constraint.AddResult(margin.Name, trigger.Unit, margin, when.LastStageOnly);

        var variable = new VariableSpec("condition", trigger.Unit, "");
        var bound = new Bound(variable, trigger.Threshold, Upper: null, Penalty: null, trigger.Site)
        {
            Terms = LinearSum.Negated(trigger.Terms),
        };
        BoundLowering.Apply(constraint, bound, margin, when, gate: gate);
        return mayBeTrue;
    }

    private VariableRef Applies(VariableRef[] mayBeTrue)
    {
        if (condition.Clauses is [{ Mask: Quantity { Number: 1 }, Triggers: [int only] }])
            return constraint.Define(ResultColumns.Applies, ModelUnits.Plain, mayBeTrue[only]);

        var period = new When(when.PerStep);
        VariableRef applies = constraint.AddVariable(Role.Other, ResultColumns.Applies, ModelUnits.Plain, period, at: At);
        constraint.AddLimit("max_applies", ModelUnits.Plain, applies <= 1, period, At);
        foreach (Clause clause in condition.Clauses)
        {
            Expr mask = clause.Mask is Quantity { Number: 1 } ? 1 : Indicator("clause", clause.Mask);
            Expr areAllTrue = clause.Triggers.Aggregate((Expr)(1 - clause.Triggers.Length), (sum, trigger) => sum + mayBeTrue[trigger]);
            constraint.AddPhysics(Role.Other, "clause", ModelUnits.Plain, applies >= mask * areAllTrue, period, At);
        }
        return applies;
    }

    /// <summary>The limit is moved by the big-M value times 1 - applies.</summary>
    private void ApplyRelaxed(Bound side, Data bigM, VariableRef applies, VariableRef value)
    {
        var term = new VariableTerm(constraint.Entity, new VariableSpec(applies.Name, ModelUnits.Plain, ""), Series.Negated(bigM));
        Bound moved = side.WithEnds(end => Series.Combine(end, bigM, end.Measure, (limit, room) => limit + room));
        BoundLowering.Apply(constraint, moved with { Terms = [term] }, value, when, gate: gate);
    }
}
