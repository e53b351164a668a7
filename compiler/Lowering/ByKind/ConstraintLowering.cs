using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<ConstraintLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A linear relation that the case states between the variables of any entities.</summary>
internal sealed class ConstraintLowering() : KindLowering(Kinds.Constraint, Phase.Constraints, order: 1)
{
    public override IEnumerable<(Entity Entity, string Variable)> VariablesRead(CheckedCase @case, Entity entity) =>
        @case.Constraints[entity].Terms.Select(term => (term.Entity, term.Variable.Name));

    public override void Lower(Component constraint)
    {
        LoweringContext context = constraint.Context;
        var (terms, bound) = context.Case.Constraints[constraint.Entity];
        Condition? condition = context.Case.General.Conditions.GetValueOrDefault(constraint.Entity);
        VariableTerm[] allTerms = [.. terms, .. condition?.Terms ?? []];
        bool lastStageOnly = Array.Exists(allTerms, term => term.Variable.IsFinal);
        var when = new When(ConstraintTiming.HoldsEveryStep(context, constraint.Entity), lastStageOnly);

        var reader = new SumReader(constraint, bound.Variable.Unit, when.PerStep, bound.Site.Span);
        constraint.Record.Stated!.Terms = reader.ForAudit(terms);
        VariableRef value = constraint.Define(ResultColumns.Value, bound.Variable.Unit, reader.Read(terms), lastStageOnly);
        constraint.AddResult(ResultColumns.Value, bound.Variable.Unit, value, lastStageOnly);

        Gate gate = BoundLowering.GateOf(constraint, bound, allTerms);
        if (gate != Gate.Open)
            constraint.AddResult(ResultColumns.Holds, Units.ModelUnits.Plain, gate.Holds, lastStageOnly);
        if (allTerms.Select(TimeOperation.ClosingOf).FirstOrDefault(one => one is not null) is { } window)
            bound = ForWindow(constraint, bound, condition, window);

        if (condition is not null)
        {
            new ConditionLowering(constraint, condition, when, gate).Apply(bound, value);
            return;
        }
        if (bound is { Penalty: null, Upper: Quantity { Number: >= 0 }, IsFixed: false } && OnlyRises(context, terms))
        {
            // Such a maximum holds all along, where a decomposition sees it without a cut.
            BoundLowering.Apply(constraint, bound with { Lower = null }, value, when, gate: Gate.Open);
            bound = bound with { Upper = null };
        }
        if ((bound.Lower ?? bound.Upper) is not null)
            BoundLowering.Apply(constraint, bound, value, when, gate: gate);
    }

    /// <summary>Whether a sum is of totals that rise from zero through each window.</summary>
    private static bool OnlyRises(LoweringContext context, VariableTerm[] terms) =>
        Array.TrueForAll(terms, term =>
            term.Coefficient is Quantity { Number: > 0 }
            && TimeOperation.Of(term.Entity) is { Function: TimeFunction.Total, IsKnownAtClose: true } total
            && context.Case.General.Extents.Of(total.Operand).Low >= 0
        );

    /// <summary>A bound that is judged when windows close. The penalty on an average rate is for the whole window.</summary>
    private static Bound ForWindow(Component constraint, Bound bound, Condition? condition, TimeOperation window)
    {
        LoweringContext context = constraint.Context;
        Data?[] data = [bound.Lower, bound.Upper, .. condition?.Data ?? []];
        if (Array.Exists(data, datum => ChangesWithin(context, datum, window)))
        {
            string text =
                $"The limit or condition of {NoticeText.Names} changes within a window, and only its value at the window's end is used. "
                + "To use all of it, take its total or average over the same windows.";
            constraint.Notice(bound.Site.Span, text);
        }
        if (bound.Penalty is null || bound.Variable.IsStock)
            return bound;
        Data ratio = TimeLowering.WindowOverPeriod(context, window);
        return bound with { Penalty = Series.Combine(bound.Penalty, ratio, bound.Penalty.Measure, (price, times) => price * times) };
    }

    private static bool ChangesWithin(LoweringContext context, Data? limit, TimeOperation window)
    {
        if (limit is not Series)
            return limit is RandomData random && random.Draws.Drawn.Any(outcome => ChangesWithin(context, random.In(outcome), window));
        var periods = new Periods(context.Horizon, bySteps: true);
        double[] means = periods.Means(limit);
        bool Changes(TimeWindow span)
        {
            // A first period that is shared goes with the window before.
            int last = periods.Before(span.To);
            int first = Math.Min(last, periods.After(span.From) + (periods.IsEdge(span.From) ? 0 : 1));
            return means[first..last].Any(mean => Comparison.Order(mean, means[last]) != 0);
        }
        return Array.Exists(window.Options.Windows, Changes);
    }
}
