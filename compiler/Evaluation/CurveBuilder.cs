using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Defines and calls curves. A body is evaluated once, on symbols, so it is checked even if it is never called.</summary>
internal static class CurveBuilder
{
    private const int MostArguments = 8;

    public static Value Define(Signature signature, Expression body, Scope scope)
    {
        var site = new Site(body.Span, scope);
        string[] names = [.. signature.Parameters.Select(p => p.Name.Text)];
        if (names.Length > MostArguments)
            return site.At(signature.Span).Report(Problems.Limit("This curve has too many arguments", MostArguments, "Split it."));
        Scope inner = scope;
        foreach (var (k, (name, _)) in signature.Parameters.Index())
        {
            if (Array.IndexOf(names, name.Text) is var first && first < k)
                return site.At(name.Span).Report(Problems.DuplicateName(name.Text, signature.Parameters[first].Name.Span, inLoop: false));
            inner = inner.With(name.Text, new FormulaValue(Formula.Argument(k), default));
        }

        Value value = Evaluator.Evaluate(body, inner);
        Unit?[] units = [.. signature.Parameters.Select(p => p.Unit).Append(signature.Result).Select(unit => unit is null ? ModelUnits.Plain : unit.Unit)];
        if (value is not Amount amount)
            return site.RejectAsNumber(value, "A curve", "a number");
        if (units.Contains(null) || Arithmetic.Formulas([amount], site) is not [var formula])
            return ErrorValue.Instance;

        // A body that carries its own unit, such as one that calls another curve, is converted.
        Unit result = units[^1]!;
        if (!amount.Measure.IsPlain && amount.Measure.Dimension != result.Dimension)
            return site.Report(Problems.WrongDimension("This curve", $"a plain number or {Measure.Of(result)}", amount.Measure.ToString(), "State the result's unit with 'as', after the arguments."));
        return new CurveValue(names, units[..^1]!, result, amount.Measure.IsPlain ? formula : formula.Times(1 / result.Scale));
    }

    public static Value Call(CurveValue curve, CallExpression call, Site site)
    {
        if (call.Arguments.Length != curve.Arguments.Length || Array.Exists(call.Arguments, a => !a.IsPlain))
            return site.Report(Problems.BadCall($"This curve takes {Phrase.Count(curve.Arguments.Length, "argument")}.", $"{call.Target.Span.Text}({string.Join(", ", curve.Arguments.Select(unit => unit.Format(unit.Scale)))})"));
        Value[] values = Array.ConvertAll(call.Arguments, argument => Evaluator.Evaluate(argument.Value!, site.Scope));
        return values is [ListValue list] ? new ListValue(Array.ConvertAll(list.Items, item => Apply(curve, [item], call, site))) : Apply(curve, values, call, site);
    }

    private static Value Apply(CurveValue curve, Value[] values, CallExpression call, Site site)
    {
        List<Amount> arguments = [];
        foreach (var (k, value) in values.Index())
        {
            Site at = site.At(call.Arguments[k].Span);
            string subject = $"The argument '{curve.Parameters[k]}'", expected = Measure.Of(curve.Arguments[k]).ToString();
            if (value is not Amount amount)
                at.RejectAsNumber(value, subject, expected);
            else if (!amount.Measure.Fits(curve.Arguments[k]))
                at.Report(Problems.WrongDimension(subject, expected, amount.Measure.ToString(), $"Give it a unit, as in x * 1 {curve.Arguments[k].Text}."));
            else
                arguments.Add(amount);
        }
        if (arguments.Count < values.Length)
            return ErrorValue.Instance;
        if (arguments.TrueForAll(argument => argument is Data))
            return Arithmetic.Combine([.. arguments.Cast<Data>()], Measure.Of(curve.Result), point => curve.At(point), 4 * curve.Body.Size, site);
        if (Arithmetic.Formulas([.. arguments], site) is not { } formulas)
            return ErrorValue.Instance;
        site.Workspace.Charge(curve.Body.Size, site);
        Formula body = curve.Body.Substitute([.. formulas.Select((formula, k) => formula.Times(1 / curve.Arguments[k].Scale))]);
        return Arithmetic.Bounded(body.Times(curve.Result.Scale), Measure.Of(curve.Result), site);
    }
}
