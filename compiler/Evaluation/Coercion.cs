using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Checks a value against its attribute's shape, dimension and range.</summary>
internal static class Coercion
{
    /// <summary>What is wrong with the way in which a setting gives data; null if nothing is.</summary>
    public static (TextSpan, Problem)? FormFault(AttributeSpec spec, Setting setting) =>
        setting.Operator.Text != "=" ? (setting.Operator.Span, Problems.Misplaced($"'{spec.Name}' is data, and only a variable has bounds.", $"Write {spec.Name} = {spec.Example}."))
        : setting.Penalty is { } penalty ? (penalty.Span, Problems.Misplaced($"'{spec.Name}' is data, and only a bound or a constraint has a penalty.", "Remove the penalty."))
        : setting.Signature is { } signature && spec.Arguments.Length == 0 ? (signature.Span, Problems.Misplaced($"'{spec.Name}' cannot be a curve.", $"Write {spec.Name} = {spec.Example}."))
        : null;

    public static Value ValueOf(AttributeSpec spec, Setting setting, Scope scope)
    {
        var site = new Site(setting.Value.Span, scope);
        if (setting.Signature is { } signature)
            return Coerce(spec, CurveBuilder.Define(signature, setting.Value, scope), site.At(signature.Span));

        // An option's word is its attribute's to resolve. Any other name must be a text param or a let.
        if (spec.Shape == Shape.Option && setting.Value is NameExpression word && (spec.Choices.Contains(word.Name) || scope.Find(word.Name, site) is null))
            return Coerce(spec, new TextValue(word.Name), site);
        if (spec.Shape == Shape.Local && ((setting.Value as IndexExpression)?.Target ?? setting.Value) is NameExpression local)
            return Texts.Indexed(local.Name, (setting.Value as IndexExpression)?.Indices ?? [], scope) is { } name ? new TextValue(name) : ErrorValue.Instance;
        Value value = Evaluator.Evaluate(setting.Value, scope);
        return (spec.Name, setting.Value, value) is ("tailrace", MemberExpression { Member.Text: "forebay" } member, CurveValue forebay) && Evaluator.Evaluate(member.Target, scope) is EntityValue below
            ? new ReservoirLevel(below.Entity, forebay)
            : Coerce(spec, value, site);
    }

    public static Value Coerce(AttributeSpec spec, Value value, Site site)
    {
        string subject = $"'{spec.Name}'", example = $"Write it as in {spec.Name} = {spec.Example}.";
        return (spec.Shape, value) switch
        {
            (_, CurveValue curve) when spec.Arguments.Length > 0 => Curve(spec, curve, site),
            (Shape.PerStage or Shape.PerStep, LinearValue sum) when sum.Terms.TrueForAll(term => term.Variable.IsLagged) => WithInflows(spec, sum, site),
            (Shape.Date, DateValue) or (Shape.Truth, TruthValue) or (Shape.Risk, RiskValue) or (Shape.Policy, TextValue) => value,
            (Shape.Policy, EntityValue { Entity.Kind.Name: "study" }) => value,
            (Shape.Truth, _) => site.Reject(value, subject, "true or false", example),
            (Shape.Risk, _) => site.Reject(value, subject, "a risk measure", example),
            (Shape.Policy, _) => site.Reject(value, subject, "a study or a path in quotes", example),
            (Shape.Local, _) => site.Reject(value, subject, "a name", example),
            (Shape.Date, _) => site.Reject(value, subject, "a date", example),
            (Shape.Option, TextValue text) => spec.Choices.Contains(text.Text) ? value : site.Report(Problems.UnknownOption(spec.Name, text.Text, spec.Choices)),
            (Shape.Option, _) => site.Reject(value, subject, Phrase.List(spec.Choices), example),
            (Shape.Reference, EntityValue named) when spec.Choices.Contains(named.Entity.Kind.Name) => value,
            (Shape.Reference, _) => site.Reject(value, subject, $"the name of {Phrase.List(spec.Choices.Select(Phrase.A))}", example),
            (Shape.References, _) => EntitySet.Bind(spec, value, site),
            (Shape.Integer, _) => Lists.Whole(value, site, subject) is { } whole ? InRange(spec, new Quantity(whole), site) : ErrorValue.Instance,
            (Shape.Stages, _) => StageSet.Bind(value, site, subject),
            (Shape.Spans, ListValue list) => Array.ConvertAll(list.Items, item => Amount(spec, item, site)) is var items && !items.Contains(ErrorValue.Instance) ? new ListValue(items) : ErrorValue.Instance,
            (Shape.PerStage or Shape.PerStep, ListValue) => Amount(spec, Lists.PerStage(value, site), site),
            _ => Amount(spec, value, site),
        };
    }

    private static string Expected(AttributeSpec spec) => Phrase.List(spec.Units.Select(unit => Measure.Of(unit).ToString()));

    private static Value Amount(AttributeSpec spec, Value value, Site site)
    {
        string subject = $"'{spec.Name}'";
        bool varies = spec.Shape is Shape.PerStage or Shape.PerStep;
        if (value is not Data data || (value is Series && !varies))
            return site.RejectAsNumber(value, subject, varies ? Expected(spec) : $"one value, {Expected(spec)}");
        if (value is Series { Blocks: > 1 } && spec.Shape != Shape.PerStep)
            return site.Report(Problems.WrongType(subject, "one value per stage", "given by block", "Remove by_block(…)."));
        if (Array.Find(spec.Units, data.Measure.Fits) is not { } unit)
            return site.Report(Problems.WrongDimension(subject, Expected(spec), data.Measure.ToString(), DimensionRemedy(spec, data, site)));
        return InRange(spec, data.With(Measure.Of(unit)), site);
    }

    /// <summary>A sum with inflows that are states. Its range is not known.</summary>
    private static Value WithInflows(AttributeSpec spec, LinearValue sum, Site site)
    {
        AttributeSpec amount = spec with { Range = Interval.Any, Units = Array.FindAll(spec.Units, unit => !unit.IsShare) };
        if (amount.Units.Length == 0 || !sum.Measure.Fits(amount.Units[0]))
            return site.Report(Problems.NotLinear());
        return Amount(amount, sum.Constant.With(sum.Measure), site) is Data constant
            ? new LinearValue(sum.Terms, constant, constant.Measure)
            : ErrorValue.Instance;
    }

    private static string DimensionRemedy(AttributeSpec spec, Data data, Site site)
    {
        Unit unit = spec.Units[0];
        if (!data.Measure.IsPlain)
        {
            return data.Measure.Dimension == unit.Dimension * ModelUnits.Hours.Dimension ? $"Give it in {unit.Text}, or divide it by a duration."
                : data.Measure.Dimension * ModelUnits.Hours.Dimension == unit.Dimension ? $"Give it in {unit.Text}, or multiply it by a duration."
                : $"Give it as in {spec.Example}.";
        }
        if (data is Quantity { Number: var number } && site.Span.Length < 30 && char.IsAsciiDigit(site.Span.Text.TrimStart('-')[0]))
            return $"Write {Phrase.List(spec.Units.Select(u => $"{Phrase.Number(u == ModelUnits.Share && number <= 1 ? 100 * number : number)} {u.Text}"))}.";
        return unit == ModelUnits.Share ? "Multiply it by 100 %." : $"Multiply it by 1 {unit.Text}, or give the column a unit, as in csv(…, COLUMN as {unit.Text}).";
    }

    private static Value InRange(AttributeSpec spec, Data data, Site site)
    {
        Unit unit = data.Measure.Unit;
        foreach (double x in (ReadOnlySpan<double>)[data.Lowest, data.Highest])
        {
            string? range = unit == ModelUnits.Share && x is < 0 or > 1 + 1e-12 ? "from 0 to 100 %"
                : !spec.Range.Contains(x) ? spec.Range.Text
                : Math.Abs(x / unit.Scale) >= Limits.Magnitude ? $"less than {unit.Format(Limits.Magnitude * unit.Scale)} in size"
                : spec.IsDivisor && x != 0 && Math.Abs(x / unit.Scale) < Limits.MinDivisor ? $"at least {unit.Format(Limits.MinDivisor * unit.Scale)} in size"
                : null;
            if (range is not null)
                return site.Report(Problems.OutOfRange($"'{spec.Name}'", range, unit.Format(x) + (data is Series series ? $" in stage {series.StageOf(Array.IndexOf(series.Values, x)) + 1}" : "")));
        }
        return data;
    }

    private static Value Curve(AttributeSpec spec, CurveValue curve, Site site)
    {
        if (curve.Arguments.Select(unit => unit.Dimension).SequenceEqual(spec.Arguments.Select(a => a.Unit.Dimension)) && spec.Units[0].Dimension == curve.Result.Dimension)
            return curve;
        static string Show(IEnumerable<Unit> from, Unit to) => $"a curve from {Phrase.List(from.Select(unit => Measure.Of(unit).ToString()), "and")} to {Measure.Of(to)}";
        string arguments = string.Join(", ", spec.Arguments.Select(a => $"{a.Name} as {a.Unit.Text}"));
        return site.Report(Problems.WrongDimension(
            $"'{spec.Name}'", Show(spec.Arguments.Select(a => a.Unit), spec.Units[0]), Show(curve.Arguments, curve.Result), $"Write {spec.Name}({arguments}) as {spec.Units[0].Text} = …"));
    }
}
