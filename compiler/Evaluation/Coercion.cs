using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Checks a value against its attribute's shape. <see cref="AmountCoercion"/> checks dimensions and ranges.</summary>
internal static class Coercion
{
    /// <summary>What is wrong with the way in which a setting gives data; null if nothing is.</summary>
    public static (TextSpan, Problem)? FormFault(AttributeSpec spec, Setting setting)
    {
        string Rewrite() => $"Write {spec.Name} = {spec.Example}.";
        if (setting.Operator.Text != "=")
            return (setting.Operator.Span, Problems.Misplaced($"'{spec.Name}' is data, and only a variable has bounds.", Rewrite()));
        if (setting.Penalty is { } penalty)
        {
            string message = $"'{spec.Name}' is data, and only a bound or a constraint has a penalty.";
            return (penalty.Span, Problems.Misplaced(message, "Remove the penalty."));
        }
        if (setting.Signature is { } signature && spec.Arguments.Length == 0)
            return (signature.Span, Problems.Misplaced($"'{spec.Name}' cannot be a curve.", Rewrite()));
        return null;
    }

    /// <summary>Evaluates a setting, and checks its value.</summary>
    public static Value ValueOf(AttributeSpec spec, Setting setting, Scope scope)
    {
        var site = new Site(setting.Value.Span, scope);
        if (setting.Signature is { } signature)
            return Coerce(spec, CurveBuilder.Define(signature, setting.Value, scope), site.At(signature.Span));
        if (spec.Shape == Shape.Option && OptionWord(spec, setting.Value, site) is { } word)
            return Coerce(spec, new TextValue(word), site);
        if (spec.Shape == Shape.Local && LocalName(setting.Value, scope) is { } local)
            return local;

        Value value = Evaluator.Evaluate(setting.Value, scope);
        if (spec.Name == "tailrace" && LevelOfReservoir(setting.Value, value, scope) is { } level)
            return level;
        return Coerce(spec, value, site);
    }

    public static Value Coerce(AttributeSpec spec, Value value, Site site)
    {
        if (value is CurveValue curve && spec.Arguments.Length > 0)
            return Curve(spec, curve, site);
        return spec.Shape switch
        {
            Shape.Date => value is MomentValue ? value : Reject(spec, value, "a date", site),
            Shape.Zone => Zone(spec, value, site),
            Shape.Currency => CaseCurrency.Coerce(value, site),
            Shape.Truth => value is TruthValue ? value : Reject(spec, value, "true or false", site),
            Shape.Risk => value is RiskValue ? value : Reject(spec, value, "a risk measure", site),
            Shape.Policy => Policy(spec, value, site),
            Shape.Local => Reject(spec, value, "a name", site),
            Shape.Option => Option(spec, value, site),
            Shape.Reference => Reference(spec, value, $"'{spec.Name}'", site),
            Shape.References => EntitySet.Bind(spec, value, site),
            Shape.Integer => AmountCoercion.Integer(spec, value, site),
            Shape.Stages => StageSet.Bind(value, site, $"'{spec.Name}'"),
            Shape.Spans when value is ListValue spans => AmountCoercion.Each(spec, spans, site),
            Shape.PerStage or Shape.PerStep => AmountCoercion.Varying(spec, value, site),
            _ => AmountCoercion.Amount(spec, value, site),
        };
    }

    /// <summary>The value, if it is an entity of a kind that the attribute may name.</summary>
    public static Value Reference(AttributeSpec spec, Value value, string subject, Site site)
    {
        if (value is EntityValue named && spec.Choices.Contains(named.Entity.Kind.Name))
            return value;
        return site.Reject(value, subject, $"the name of {Phrase.List(spec.Choices.Select(Phrase.A))}", Example(spec));
    }

    private static string Example(AttributeSpec spec) => $"Write it as in {spec.Name} = {spec.Example}.";

    private static ErrorValue Reject(AttributeSpec spec, Value value, string expected, Site site) =>
        site.Reject(value, $"'{spec.Name}'", expected, Example(spec));

    /// <summary>A bare name is an option's word, unless it is none of the choices and a param or a let has that name.</summary>
    private static string? OptionWord(AttributeSpec spec, Expression expression, Site site)
    {
        if (expression is not NameExpression word)
            return null;
        return spec.Choices.Contains(word.Name) || site.Scope.Find(word.Name, site) is null ? word.Name : null;
    }

    /// <summary>The name of a node or state as text, with its index; null if the expression is not a name.</summary>
    private static Value? LocalName(Expression expression, Scope scope)
    {
        var indexed = expression as IndexExpression;
        if ((indexed?.Target ?? expression) is not NameExpression local)
            return null;
        string? name = Texts.Indexed(local.Name, indexed?.Indices ?? [], scope);
        return name is null ? ErrorValue.Instance : new TextValue(name);
    }

    /// <summary>What <c>Lower.forebay</c> means as a tailrace, if it is a curve; null for any other expression.</summary>
    private static ReservoirLevel? LevelOfReservoir(Expression expression, Value value, Scope scope)
    {
        if (expression is not MemberExpression { Member.Text: "forebay" } member || value is not CurveValue forebay)
            return null;
        return Evaluator.Evaluate(member.Target, scope) is EntityValue below ? new ReservoirLevel(below.Entity, forebay) : null;
    }

    private static Value Zone(AttributeSpec spec, Value value, Site site)
    {
        if (value is not TextValue name)
            return Reject(spec, value, "a time zone's name in quotes", site);
        return LocalTimes.FaultOf(name.Text) is { } fault ? site.Report(fault) : value;
    }

    private static Value Policy(AttributeSpec spec, Value value, Site site)
    {
        bool isStudy = value is EntityValue named && named.Entity.Kind == Kinds.Study;
        return isStudy || value is TextValue ? value : Reject(spec, value, "a study or a path in quotes", site);
    }

    private static Value Option(AttributeSpec spec, Value value, Site site)
    {
        if (value is not TextValue word)
            return Reject(spec, value, Phrase.List(spec.Choices), site);
        return spec.Choices.Contains(word.Text) ? value : site.Report(Problems.UnknownOption(spec.Name, word.Text, spec.Choices));
    }

    private static Value Curve(AttributeSpec spec, CurveValue curve, Site site)
    {
        Unit[] arguments = Array.ConvertAll(spec.Arguments, argument => argument.Unit);
        Unit result = spec.Units[0];
        bool argumentsFit = curve.Arguments.Select(unit => unit.Dimension).SequenceEqual(arguments.Select(unit => unit.Dimension));
        if (argumentsFit && curve.Result.Dimension == result.Dimension)
            return curve;

        string signature = string.Join(", ", spec.Arguments.Select(argument => $"{argument.Name} as {argument.Unit.Text}"));
        string remedy = $"Write {spec.Name}({signature}) as {result.Text} = …";
        string expected = DescribeCurve(arguments, result);
        return site.Report(Problems.WrongDimension($"'{spec.Name}'", expected, DescribeCurve(curve.Arguments, curve.Result), remedy));
    }

    private static string DescribeCurve(Unit[] arguments, Unit result)
    {
        string from = Phrase.List(arguments.Select(unit => Measure.Of(unit).ToString()), "and");
        return $"a curve from {from} to {Measure.Of(result)}";
    }
}
