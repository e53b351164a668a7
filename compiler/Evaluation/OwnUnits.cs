using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The <c>value</c> of a variable or of an uncertain value has the unit that the case gives it, not one from the schema.</summary>
internal static class OwnUnits
{
    /// <summary>A variable's decision, in the unit of the first of its bounds that has one; null after an error.</summary>
    public static VariableSpec? DecisionOf(Entity variable, Site use)
    {
        Cache cache = variable.Derived<Cache>();
        cache.Unit ??= new Deferred($"the unit of {variable.Name}", variable.Site, () => OneUnitOf(variable), ReadsAre.Ignored);
        if (cache.Unit.Force(use) is not Quantity one)
            return null;
        cache.Decision ??= Describe(variable, IntegerUnitOf(variable, one.Measure) ?? ModelUnits.For(one.Measure.Dimension));
        return cache.Decision;
    }

    /// <summary>An uncertain value's attribute, in the unit of its base data.</summary>
    public static AttributeSpec DatumOf(Entity uncertain, AttributeSpec declared)
    {
        if (uncertain.Body.Data.GetValueOrDefault(declared.Name)?.Peek() is not Data data)
            return declared;
        Unit unit = data.Measure.Unit;
        return declared with { Units = [unit], Example = $"100 {unit.Text}".TrimEnd() };
    }

    /// <summary>An integer counts the unit in which its bounds are written, such as GW. Null for any other variable.</summary>
    private static Unit? IntegerUnitOf(Entity variable, Measure measure)
    {
        static Unit? WrittenUnit(Expression? limit) =>
            limit switch
            {
                RangeExpression range => WrittenUnit(range.To ?? range.From),
                NumberExpression number => number.Unit?.Unit,
                _ => null,
            };

        if (variable.Get("integer") is not TruthValue { IsTrue: true } || measure.Dimension.IsNone || measure.Dimension.Money != 0)
            return null;
        IEnumerable<Unit?> written = variable.Body.Bounds.Select(bound => WrittenUnit(bound.Setting.Value));
        return written.FirstOrDefault(unit => unit?.Dimension == measure.Dimension);
    }

    private static VariableSpec Describe(Entity variable, Unit unit)
    {
        Pace pace = variable.Option("per") switch
        {
            "horizon" => Pace.Horizon,
            "stage" => Pace.Stage,
            _ => Pace.Step,
        };

        // A size is charged for as it is. Any other rate is charged for the amount that it comes to.
        bool isAmount = pace == Pace.Horizon || !ModelUnits.IsRate(unit.Dimension);
        return new VariableSpec(Kinds.ValueMember, unit, "", isAmount) { IsTotal = isAmount, Pace = pace };
    }

    private static Value OneUnitOf(Entity variable)
    {
        foreach (var (_, setting, scope) in variable.Body.Bounds)
        {
            foreach (Value end in EndsOf(setting, scope))
            {
                if (end is ErrorValue)
                    return end;
                if (end is Amount { Measure.IsBareZero: false } amount)
                    return new Quantity(1, amount.Measure);
            }
        }
        return variable.MayHave(Kinds.ValueMember) ? ErrorValue.Instance : new Quantity(1);
    }

    /// <summary>The values that a bound's statement gives, the upper end first. A list gives each of its items.</summary>
    private static IEnumerable<Value> EndsOf(Setting setting, Scope scope)
    {
        Value value = Evaluator.Evaluate(setting.Value, scope);
        Value[] ends = value is RangeValue range ? [range.To ?? range.From, range.From] : [value];
        return ends.SelectMany(Lists.ItemsOrSelf);
    }

    private sealed class Cache
    {
        public Deferred? Unit { get; set; }

        public VariableSpec? Decision { get; set; }
    }
}
