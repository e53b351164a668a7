using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Checks numbers and series against their attribute's dimension and range.</summary>
internal static class AmountCoercion
{
    /// <summary>100 %, with room for rounding.</summary>
    private const double MaxShare = 1 + 1e-12;

    /// <summary>Shorter text that starts with a digit is taken for a literal number, and its remedy is written out.</summary>
    private const int LiteralLength = 30;

    public static Value Integer(AttributeSpec spec, Value value, Site site) =>
        Lists.Integer(value, site, $"'{spec.Name}'") is { } integer ? InRange(spec, new Quantity(integer), site) : ErrorValue.Instance;

    public static Value Each(AttributeSpec spec, ListValue list, Site site)
    {
        Value[] items = Array.ConvertAll(list.Items, item => Amount(spec, item, site));
        return items.Contains(ErrorValue.Instance) ? ErrorValue.Instance : new ListValue(items);
    }

    /// <summary>Data that may vary in time. A list gives a value for each stage.</summary>
    public static Value Varying(AttributeSpec spec, Value value, Site site) =>
        value switch
        {
            LinearValue sum when sum.Terms.TrueForAll(term => term.Variable.IsLagged) => WithInflows(spec, sum, site),
            ListValue => Amount(spec, Lists.PerStage(value, site), site),
            _ => Amount(spec, value, site),
        };

    public static Value Amount(AttributeSpec spec, Value value, Site site)
    {
        string subject = $"'{spec.Name}'";
        bool mayVary = spec.Shape is Shape.PerStage or Shape.PerStep;
        if (value is LinearValue)
            return site.Reject(value, subject, Expected(spec), "Data cannot hold a variable. Use a bound, as in power <= Size, or a cost.");

        // An attribute with no unit of its own takes any.
        if (spec.Units.Length == 0 && value is Data any)
            spec = spec with { Units = [any.Measure.Unit] };
        if (value is not Data data || (value is Series && !mayVary))
            return site.RejectAsNumber(value, subject, mayVary ? Expected(spec) : $"one value, {Expected(spec)}");
        if (value is Series { Blocks: > 1 } && spec.Shape != Shape.PerStep)
            return site.Report(Problems.WrongType(subject, "one value per stage", "given by block", "Remove by_block(…)."));
        if (Array.Find(spec.Units, data.Measure.Fits) is not { } unit)
        {
            string remedy = data.Measure.IsPlain ? RemedyForNoUnit(spec, data, site) : RemedyForOtherUnit(spec, data.Measure.Dimension);
            return site.Report(Problems.WrongDimension(subject, Expected(spec), data.Measure.ToString(), remedy));
        }
        return InRange(spec, data.With(Measure.Of(unit)), site);
    }

    private static string Expected(AttributeSpec spec) =>
        spec.Units.Length == 0 ? "a quantity" : Phrase.List(spec.Units.Select(unit => Measure.Of(unit).ToString()));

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

    private static string RemedyForOtherUnit(AttributeSpec spec, Dimension given)
    {
        Unit unit = spec.Units[0];
        if (given == unit.Dimension * ModelUnits.Hours.Dimension)
            return $"Give it in {unit.Text}, or divide it by a duration.";
        if (given * ModelUnits.Hours.Dimension == unit.Dimension)
            return $"Give it in {unit.Text}, or multiply it by a duration.";
        return $"Give it as in {spec.Example}.";
    }

    private static string RemedyForNoUnit(AttributeSpec spec, Data data, Site site)
    {
        if (data is Quantity quantity && site.Span.Length < LiteralLength && char.IsAsciiDigit(site.Span.Text.TrimStart('-')[0]))
            return $"Write {Phrase.List(spec.Units.Select(choice => WithUnit(quantity.Number, choice)))}.";
        Unit unit = spec.Units[0];
        if (unit == ModelUnits.Share)
            return "Multiply it by 100 %.";
        return $"Multiply it by 1 {unit.Text}, or give the column a unit, as in csv(…, COLUMN as {unit.Text}).";
    }

    /// <summary>A share of at most 1 was likely meant as a fraction.</summary>
    private static string WithUnit(double number, Unit unit)
    {
        bool isFraction = unit == ModelUnits.Share && number <= 1;
        return $"{Phrase.Number(isFraction ? 100 * number : number)} {unit.Text}";
    }

    private static Value InRange(AttributeSpec spec, Data data, Site site)
    {
        Unit unit = data.Measure.Unit;
        foreach (double extreme in (ReadOnlySpan<double>)[data.Lowest, data.Highest])
        {
            if (ViolatedRange(spec, extreme, unit) is not { } range)
                continue;
            string when = data is Series series ? $" in stage {series.StageOf(Array.IndexOf(series.Values, extreme)) + 1}" : "";
            return site.Report(Problems.OutOfRange($"'{spec.Name}'", range, unit.Format(extreme) + when));
        }
        return data;
    }

    /// <summary>In words, the range that a number lies outside; null if there is none.</summary>
    private static string? ViolatedRange(AttributeSpec spec, double number, Unit unit)
    {
        if (unit == ModelUnits.Share && number is < 0 or > MaxShare)
            return "from 0 to 100 %";
        if (!spec.Range.Contains(number))
            return spec.Range.Text;
        double size = Math.Abs(number / unit.Scale);
        if (size >= Limits.Magnitude)
            return $"less than {unit.Format(Limits.Magnitude * unit.Scale)} in size";
        if (spec.IsDivisor && number != 0 && size < Limits.MinDivisor)
            return $"at least {unit.Format(Limits.MinDivisor * unit.Scale)} in size";
        return null;
    }
}
