using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Functions;

/// <summary>
/// <c>cvar(tail = …, weight = …)</c>. The arguments must be named, since the literature orders and defines them in every way.
/// </summary>
internal static class RiskFunction
{
    private static readonly AttributeSpec[] Arguments =
    [
        new("tail", Shape.PerStage, "25 %", "") { Units = [ModelUnits.Share], Range = Interval.Positive },
        new("weight", Shape.PerStage, "35 %", "") { Units = [ModelUnits.Share] },
    ];

    public static Value Cvar(CallExpression call, Scope scope)
    {
        var site = new Site(call.Span, scope);
        Argument? Given(AttributeSpec spec) => Array.Find(call.Arguments, argument => argument.Name?.Text == spec.Name);
        if (call.Arguments.Length != Arguments.Length || Array.Exists(Arguments, spec => Given(spec) is null))
            return site.Report(Problems.BadCall("cvar(…) takes a tail and a weight, by name.", "cvar(tail = 25 %, weight = 35 %)"));

        Value ValueOf(AttributeSpec spec)
        {
            Expression expression = Given(spec)!.Value!;
            return Coercion.Coerce(spec, Evaluator.Evaluate(expression, scope), site.At(expression.Span));
        }

        Value[] values = Array.ConvertAll(Arguments, ValueOf);
        return values is [Data tail, Data weight] ? new RiskValue(tail, weight) : ErrorValue.Instance;
    }
}
