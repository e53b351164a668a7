using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Computes with dates, as for a table that gives the parts of a timestamp in several columns.</summary>
internal static class DateArithmetic
{
    private const string Subject = "date(…)";
    private const int FirstYear = 2;
    private const int LastYear = 9998;

    private static readonly DateTime Earliest = new(FirstYear, 1, 1);
    private static readonly DateTime Latest = new(LastYear, 12, 31);

    /// <summary>A date plus or minus a span, or the time between two dates. Null for any other operation.</summary>
    public static Value? Apply(Operation operation, Value a, Value b, Site site) =>
        (operation, a, b) switch
        {
            (Operation.Add, MomentValue date, Quantity span) => Move(date, span, 1, site),
            (Operation.Add, Quantity span, MomentValue date) => Move(date, span, 1, site),
            (Operation.Add, MomentValue, TextValue { Cell: not null }) => site.RejectAsNumber(b, "Moving a date", "a duration"),
            (Operation.Subtract, MomentValue date, Quantity span) => Move(date, span, -1, site),
            (Operation.Subtract, MomentValue to, MomentValue from) => TimeBetween(from, to),
            _ => null,
        };

    /// <summary><c>date(year, month, day)</c>. It maps over lists.</summary>
    public static Value FromParts(Value[] parts, Site site)
    {
        int[] lengths = [.. parts.OfType<ListValue>().Select(list => list.Items.Length).Distinct()];
        if (lengths.Length == 0)
            return FromNumbers(parts, site);
        if (lengths.Length > 1)
            return site.Report(Problems.UnequalLists(lengths[0], lengths[1]));

        site.Workspace.Charge(lengths[0], site);
        var dates = new Value[lengths[0]];
        for (int k = 0; k < dates.Length; k++)
        {
            dates[k] = FromNumbers(Array.ConvertAll(parts, part => part is ListValue list ? list.Items[k] : part), site);
            if (dates[k] is ErrorValue)
                return dates[k];
        }
        return new ListValue(dates);
    }

    /// <summary>A moment as a value: a date if it is midnight.</summary>
    public static MomentValue ValueOf(DateTime moment, Cell? cell) =>
        moment.TimeOfDay == TimeSpan.Zero ? new DateValue(DateOnly.FromDateTime(moment), cell) : new MomentValue(moment, cell);

    private static Quantity TimeBetween(MomentValue from, MomentValue to) =>
        new((to.Moment - from.Moment).TotalSeconds, Measure.Of(ModelUnits.Hours));

    private static Value FromNumbers(Value[] parts, Site site)
    {
        double?[] integers = Array.ConvertAll(parts, part => Lists.Integer(part, site, Subject));
        if (integers is not [{ } year, { } month, { } day])
            return ErrorValue.Instance;
        bool isMonth = year is >= FirstYear and <= LastYear && month is >= 1 and <= 12;
        if (isMonth && day >= 1 && day <= DateTime.DaysInMonth((int)year, (int)month))
            return new DateValue(new DateOnly((int)year, (int)month, (int)day));
        string written = $"date({Phrase.Number(year)}, {Phrase.Number(month)}, {Phrase.Number(day)})";
        return site.Report(Problems.BadCall($"{written} is not a day of the calendar.", "date(year, month, day)"));
    }

    private static Value Move(MomentValue date, Quantity span, int sign, Site site)
    {
        Dimension dimension = span.Measure.Dimension;
        double amount = sign * span.Number;
        if (span.Measure.IsBareZero)
            return date;
        if (dimension == ModelUnits.Hours.Dimension)
        {
            bool fits = amount >= (Earliest - date.Moment).TotalSeconds && amount <= (Latest - date.Moment).TotalSeconds;
            return fits ? ValueOf(date.Moment.AddSeconds(Math.Round(amount)), date.Cell) : OutsideCalendar(site);
        }
        if (dimension != ModelUnits.Months.Dimension && dimension != ModelUnits.Years.Dimension)
        {
            const string Remedy = "Give it a unit of time, as in t.day + (t.hour - 1) * 1 h.";
            return site.Report(Problems.WrongDimension("Moving a date", "a duration", span.Measure.ToString(), Remedy));
        }

        double months = dimension == ModelUnits.Years.Dimension ? 12 * amount : amount;
        if (!double.IsInteger(months))
            return site.Report(Problems.OutOfRange("A calendar span", "a whole number of months", span.ToString()));
        double year = Math.Floor(date.Moment.Year + (date.Moment.Month - 1 + months) / 12);
        return year is >= FirstYear and <= LastYear ? ValueOf(date.Moment.AddMonths((int)months), date.Cell) : OutsideCalendar(site);
    }

    private static ErrorValue OutsideCalendar(Site site) =>
        site.Report(Problems.OutOfRange("A date", $"in the years {FirstYear} to {LastYear}", "beyond them"));
}
