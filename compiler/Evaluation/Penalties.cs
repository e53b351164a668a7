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
        Unit priceUnit = UnitOf(unit, isStock);
        Shape shape = isStock ? Shape.PerStage : Shape.PerStep;
        var spec = new AttributeSpec("penalty", shape, $"1000 {priceUnit.Text}", "") { Units = [priceUnit], Range = Interval.NotNegative };
        return Coercion.Coerce(spec, Evaluator.Evaluate(price, scope), new Site(price.Span, scope));
    }

    public static Unit UnitOf(Unit unit, bool isStock) => ModelUnits.Per(ModelUnits.Money, isStock ? unit : ModelUnits.OverTime(unit));
}
