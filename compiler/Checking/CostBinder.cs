using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>A term of the objective that the case states.</summary>
/// <param name="Unit">Money, or money per hour, month or year.</param>
internal sealed record StatedCost(LinearSum Sum, Unit Unit)
{
    public bool IsRate => Unit != ModelUnits.Money;
}

/// <summary>Evaluates a <c>cost</c>.</summary>
internal static class CostBinder
{
    private static readonly Unit[] Units =
    [
        ModelUnits.Money,
        ModelUnits.Per(ModelUnits.Money, ModelUnits.Hours),
        ModelUnits.Per(ModelUnits.Money, ModelUnits.Months),
        ModelUnits.Per(ModelUnits.Money, ModelUnits.Years),
    ];

    /// <summary>Null after an error.</summary>
    public static StatedCost? Bind(Entity cost)
    {
        Heading heading = cost.Syntax.Heading!;
        Site site = cost.Site.At(heading.Span);
        if (heading is not { Operator: null, Penalty: null, Condition: null })
        {
            site.Report(
                Problems.Misplaced("A cost is one expression, with no limit, penalty or condition.", $"Write {Kinds.CostTerm.Example}.")
            );
            return null;
        }
        if (CostHeadings.IsTaken(cost.Syntax.Name!.Text))
        {
            cost.Site.ReportConflict($"The results have a heading '{cost.Syntax.Name.Text}' already.", "Give this cost another name.");
            return null;
        }

        if (LinearSum.Follow(site, () => Evaluate(heading.Value, site)) is not { } stated || Levels.Linearise(stated, site) is not { } sum)
            return null;
        Unit unit = UnitOf(stated.Constant.Measure)!;
        return TermRules.Check(sum.Terms, unit, site) is null ? new StatedCost(sum, unit) : null;
    }

    /// <summary>Each term is paid in its own time, so a constant needs them all to have the same. Null if nothing is wrong.</summary>
    public static Problem? FaultOfTiming(StatedCost cost, Timing timing)
    {
        VariableTerm[] terms = cost.Sum.Terms;
        double[] starts = [.. terms.Select(term => timing.KnownFrom([term])).Distinct()];
        if (starts.Length > 1)
            return Problems.Conflict("Part of this cost looks back before the horizon, and part does not.", "Give it 'before'.");

        TimeWindow[]? WindowsOf(VariableTerm term) => TimeOperation.ClosingOf(term)?.Options.Windows;
        bool IsPaidWithFirst(VariableTerm term)
        {
            bool sharesWindows = WindowsOf(term)?.SequenceEqual(WindowsOf(terms[0]) ?? []) ?? WindowsOf(terms[0]) is null;
            bool sharesPace = timing.Of(term) == timing.Of(terms[0]) && term.Variable.IsFinal == terms[0].Variable.IsFinal;
            return sharesWindows && (cost.IsRate || sharesPace);
        }
        if (!cost.Sum.HasConstant || Array.TrueForAll(terms, IsPaidWithFirst))
            return null;
        const string Message = "The variables of this cost are paid for at different times, so it is unclear when its constant is.";
        return Problems.Conflict(Message, "Declare a cost for each, as in cost Plan[1] and cost Plan[2].");
    }

    private static Unit? UnitOf(Measure measure) => Array.Find(Units, measure.Fits);

    private static Value Evaluate(Expression expression, Site site)
    {
        const string Expected = "money ($), or money per time ($/h, $/month or $/year)";
        Value value = Evaluator.Evaluate(expression, site.Scope);
        if (value is ListValue { Items: [Quantity, ..] })
            value = Lists.PerStage(value, site);
        if (value is not (Data or LinearValue))
            return site.Reject(value, "A cost", Expected, "To add up a list, use sum(…).");

        Measure measure = ((Amount)value).Measure;
        if (UnitOf(measure) is not { } unit)
            return site.Report(Problems.WrongDimension("A cost", Expected, measure.ToString(), "Multiply it by a price."));
        var spec = new AttributeSpec("cost", Shape.PerStep, $"100 {unit.Text}") { Units = [unit] };
        return Coercion.Coerce(spec, LinearSum.Of(value).Constant, site) as ErrorValue ?? value;
    }
}
