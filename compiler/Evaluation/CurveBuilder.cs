using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Defines and calls curves. A body is evaluated once, on symbols, so it is checked even if it is never called.</summary>
internal static class CurveBuilder
{
    private const int MaxArguments = 8;

    public static Value Define(Signature signature, Expression body, Scope scope)
    {
        var site = new Site(body.Span, scope);
        string[] names = [.. signature.Parameters.Select(parameter => parameter.Name.Text)];
        if (WithSymbols(signature, names, site) is not { } inner)
            return ErrorValue.Instance;
        return ToCurve(Evaluator.Evaluate(body, inner), signature, names, site);
    }

    public static Value Call(CurveValue curve, CallExpression call, Site site)
    {
        if (call.Arguments.Length != curve.Arguments.Length || Array.Exists(call.Arguments, argument => !argument.IsPlain))
            return site.Report(WrongArguments(curve, call));
        Value[] values = Array.ConvertAll(call.Arguments, argument => Evaluator.Evaluate(argument.Value!, site.Scope));
        if (values is [ListValue list])
            return new ListValue(Array.ConvertAll(list.Items, item => Apply(curve, [item], call, site)));
        return Apply(curve, values, call, site);
    }

    /// <summary>The scope of a curve's body, in which each parameter is a symbol; null after an error.</summary>
    private static Scope? WithSymbols(Signature signature, string[] names, Site site)
    {
        if (names.Length > MaxArguments)
        {
            site.At(signature.Span).Report(Problems.Limit("This curve has too many arguments", MaxArguments, "Split it."));
            return null;
        }
        Scope inner = site.Scope;
        for (int k = 0; k < names.Length; k++)
        {
            int first = Array.IndexOf(names, names[k]);
            if (first < k)
            {
                Problem duplicate = Problems.DuplicateName(names[k], signature.Parameters[first].Name.Span, inLoop: false);
                site.At(signature.Parameters[k].Name.Span).Report(duplicate);
                return null;
            }
            inner = inner.With(names[k], new FormulaValue(Formula.Argument(k), default));
        }
        return inner;
    }

    private static Value ToCurve(Value body, Signature signature, string[] names, Site site)
    {
        if (body is not Amount amount)
            return site.RejectAsNumber(body, "A curve", "a number");

        // A unit that is not written is plain. One that is faulty is null, and has been reported.
        Unit? UnitOf(UnitSyntax? written) => written is null ? ModelUnits.Plain : site.Workspace.Currency.Resolve(written.Unit);
        Unit?[] arguments = [.. signature.Parameters.Select(parameter => UnitOf(parameter.Unit))];
        Unit? result = UnitOf(signature.Result);
        if (result is null || arguments.Contains(null) || Arithmetic.Formulas([amount], site) is not [var formula])
            return ErrorValue.Instance;
        if (amount.Measure.IsPlain)
            return new CurveValue(names, arguments!, result, formula);

        // A body that carries its own unit, such as one that calls another curve, is converted.
        if (amount.Measure.Dimension == result.Dimension)
            return new CurveValue(names, arguments!, result, formula.Times(1 / result.Scale));
        const string Remedy = "State the result's unit with 'as', after the arguments.";
        string expected = $"a plain number or {Measure.Of(result)}";
        return site.Report(Problems.WrongDimension("This curve", expected, amount.Measure.ToString(), Remedy));
    }

    private static Problem WrongArguments(CurveValue curve, CallExpression call)
    {
        string example = string.Join(", ", curve.Arguments.Select(unit => unit.Format(unit.Scale)));
        string message = $"This curve takes {Phrase.Count(curve.Arguments.Length, "argument")}.";
        return Problems.BadCall(message, $"{call.Target.Span.Text}({example})");
    }

    private static Value Apply(CurveValue curve, Value[] values, CallExpression call, Site site)
    {
        List<Amount> arguments = [];
        for (int k = 0; k < values.Length; k++)
        {
            if (CheckArgument(curve, k, values[k], site.At(call.Arguments[k].Span)) is Amount amount)
                arguments.Add(amount);
        }
        if (arguments.Count < values.Length)
            return ErrorValue.Instance;

        var measure = Measure.Of(curve.Result);
        if (arguments.TrueForAll(argument => argument is Data))
            return Arithmetic.Combine([.. arguments.Cast<Data>()], measure, point => curve.At(point), 4 * curve.Body.Size, site);

        // A call within another curve's body is inlined.
        if (Arithmetic.Formulas([.. arguments], site) is not { } formulas)
            return ErrorValue.Instance;
        site.Workspace.Charge(curve.Body.Size, site);
        Formula[] inOwnUnits = [.. formulas.Select((formula, k) => formula.Times(1 / curve.Arguments[k].Scale))];
        Formula body = curve.Body.Substitute(inOwnUnits);
        return Arithmetic.Bounded(body.Times(curve.Result.Scale), measure, site);
    }

    private static Value CheckArgument(CurveValue curve, int position, Value value, Site site)
    {
        Unit unit = curve.Arguments[position];
        if (value is Amount fitting && fitting.Measure.Fits(unit))
            return value;

        string subject = $"The argument '{curve.Parameters[position]}'";
        string expected = Measure.Of(unit).ToString();
        if (value is not Amount amount)
            return site.RejectAsNumber(value, subject, expected);
        string remedy = $"Give it a unit, as in x * 1 {unit.Text}.";
        return site.Report(Problems.WrongDimension(subject, expected, amount.Measure.ToString(), remedy));
    }
}
