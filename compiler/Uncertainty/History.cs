using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>One datum's past values, in base units. A gap is NaN.</summary>
internal sealed record Record(Slot Slot, AttributeSpec Spec, Setting Setting, double[] Values, Site Site)
{
    public Unit Unit => Spec.Units[0];

    /// <summary>Reads a list of consecutive values, or a list of years that are lists themselves. Null after an error.</summary>
    public static Record? Read(Slot slot, AttributeSpec spec, Setting setting, Site site, bool takesPenalty)
    {
        if (Coercion.FormFault(spec, takesPenalty ? setting with { Penalty = null } : setting) is var (span, problem))
        {
            site.At(span).Report(problem);
            return null;
        }
        if (Lists.Items(Evaluator.Evaluate(setting.Value, site.Scope), site, "A record of history") is not { } items)
            return null;
        if (items is [ListValue first, ..] && Array.Find(items, year => year is ListValue { Items.Length: var n } && n != first.Items.Length) is ListValue uneven)
        {
            site.Report(Problems.UnequalLists(first.Items.Length, uneven.Items.Length) with { Remedy = "Give every year the same number of values, with NA cells for those that are missing." });
            return null;
        }

        List<double> values = [];
        AttributeSpec single = spec with { Shape = Shape.Constant };
        foreach (Value item in items.SelectMany(item => item is ListValue year ? year.Items : [item]))
        {
            site.Workspace.Charge(1, site);
            if ((item is EmptyCell ? new Quantity(double.NaN) : Coercion.Coerce(single, item, site)) is not Quantity known)
                return null;
            values.Add(known.Number);
        }
        return new Record(slot, spec, setting, [.. values], site);
    }
}

/// <summary>Records of equal length, lined up with the horizon: by the calendar if they have a start, and otherwise from stage 1.</summary>
/// <param name="Start">The month of the first value, counted from the year 0.</param>
internal sealed record History(Record[] Records, int? Start, int Period)
{
    public int Length => Records[0].Values.Length;

    public int FirstSeason => Start % 12 ?? 0;

    public static int MonthOf(DateTime time) => 12 * time.Year + time.Month - 1;

    /// <summary>Null after an error.</summary>
    public static History? Bind(Entity scenarios, Timeline? timeline)
    {
        Record?[] records = [.. Overrides.Settings(scenarios).Select(s => Record.Read(s.Slot, s.Spec, s.Setting, s.Site, scenarios.Variant == "par" && s.Slot.Attribute == "inflow"))];
        if (scenarios.Body.Content.Count == 0 && !scenarios.Body.IsIncomplete)
            scenarios.Site.Report(Problems.MissingAttribute("set of scenarios", "a record", "Upper.inflow = history.UPPER"));
        if (timeline is null || records.Length == 0 || records.Contains(null) || scenarios.MayHave("start") || scenarios.Body.Data.Keys.Any(name => scenarios.Get(name) is ErrorValue))
            return null;

        DateOnly? start = (scenarios.Get("start") as DateValue)?.Date;
        (Site Site, Problem Problem)? fault =
            Array.Find(records, record => record!.Values.Length != records[0]!.Values.Length) is { } other ? (other.Site, Problems.UnequalLists(records[0]!.Values.Length, other.Values.Length))
            : start is not null && scenarios.Has("period") ? (scenarios.SiteOf("period"), Problems.Conflict("Records with a 'start' are monthly, and have no other period.", "Remove one of the two."))
            : start is not null && timeline.Start is null ? (scenarios.SiteOf("start"), Problems.NeedsStart("A record with a 'start'"))
            : start is null && timeline.Start is not null && !scenarios.Has("period") ? (scenarios.Site, Problems.MissingAttribute("history, to line up with the horizon's dates,", "start", "start = 1931-01-01"))
            : null;
        fault?.Site.Report(fault.Value.Problem);
        return fault is not null ? null : new History(records!, start is { } day ? MonthOf(day.ToDateTime(TimeOnly.MinValue)) : null, (int?)scenarios.Number("period") ?? 12);
    }
}
