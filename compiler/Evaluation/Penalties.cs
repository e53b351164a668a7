using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The prices of soft limits.</summary>
internal static class Penalties
{
    /// <summary>The price of passing a limit in some unit: per amount for a stock, and per amount and time for a rate.</summary>
    public static Value Bind(Expression price, Scope scope, Unit unit, bool isStock)
    {
        Unit per = UnitOf(unit, isStock);
        var spec = new AttributeSpec("penalty", Shape.PerStep, $"1000 {per.Text}", "") { Units = [per], Range = Interval.NotNegative };
        return Coercion.Coerce(isStock ? spec with { Shape = Shape.PerStage } : spec, Evaluator.Evaluate(price, scope), new Site(price.Span, scope));
    }

    public static Unit UnitOf(Unit unit, bool isStock) => ModelUnits.Per(ModelUnits.Money, isStock ? unit : ModelUnits.OverTime(unit));
}
