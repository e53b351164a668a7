using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Whatever can be walked: lists, ranges, tables and indexed entities. A null result has been reported.</summary>
internal static class Lists
{
    public static bool IsWalkable(Value value) => value is ListValue or RangeValue or TableValue or FamilyValue;

    public static IEnumerable<Value>? Walk(Value value, Site site, string subject)
    {
        switch (value)
        {
            case ListValue list:
                site.Workspace.Charge(list.Items.Length, site);
                return list.Items;
            case TableValue table:
                site.Workspace.Charge(table.Table.Rows.Length, site);
                return Enumerable.Range(0, table.Table.Rows.Length).Select(row => new RowValue(table, row));
            case FamilyValue family:
                site.Workspace.Charge(family.Members.Count, site);
                return [.. family.Members.Values.OrderBy(entity => entity.Order).Select(entity => new EntityValue(entity))];
            case RangeValue { To: { } end } range:
                if (Whole(range.From, site) is not { } from || Whole(end, site) is not { } to)
                    return null;
                double count = Math.Max(0, to - from + 1);
                CheckLength(count, site);
                site.Workspace.Charge((long)count, site);
                return Enumerable.Range(0, (int)count).Select(k => new Quantity(from + k));
            default:
                site.Reject(value, subject, "a list, a closed range or a table");
                return null;
        }
    }

    public static Value[]? Items(Value value, Site site, string subject) => Walk(value, site, subject) is { } items ? items as Value[] ?? [.. items] : null;

    public static void CheckLength(double count, Site site)
    {
        if (count > Limits.ListLength)
            throw site.Abort(Problems.Limit($"This gives {Phrase.Number(count)} values", Limits.ListLength, "Check the ends of the range."));
    }

    public static double? Whole(Value value, Site site, string subject = "Each end of a range that is walked")
    {
        if (value is Quantity { Measure.IsPlain: true } quantity && Math.Abs(quantity.Number - Math.Round(quantity.Number)) <= 1e-9)
            return Math.Round(quantity.Number);
        _ = value is Quantity { Measure.IsPlain: true } ? site.Report(Problems.OutOfRange(subject, "a whole number", value.ToString()!)) : site.RejectAsNumber(value, subject, "a whole number");
        return null;
    }

    /// <summary>Single numbers of one dimension.</summary>
    public static (double[] Numbers, Measure Measure)? Numbers(ReadOnlySpan<Value> items, Site site, string subject)
    {
        var numbers = new double[items.Length];
        Measure measure = Quantity.Zero.Measure;
        bool sound = true;
        for (int i = 0; i < items.Length; i++)
        {
            if (items[i] is not Quantity quantity)
            {
                sound = false;
                site.RejectAsNumber(items[i], subject, "single numbers");
            }
            else if (measure.IsBareZero || quantity.Measure == measure || quantity.Measure.Fits(measure.Unit))
            {
                (numbers[i], measure) = (quantity.Number, measure.IsBareZero ? quantity.Measure : measure);
            }
            else
            {
                site.Report(Problems.MixedDimensions("mix", measure.ToString(), $"{quantity.Measure} in one list"));
                return null;
            }
        }
        return sound ? (numbers, measure) : null;
    }

    /// <summary>A list as data: exactly one value per stage.</summary>
    public static Value PerStage(Value list, Site site)
    {
        if (Items(list, site, "Data") is not { } items || site.Workspace.Horizons.Timeline(site) is not { } timeline)
            return ErrorValue.Instance;
        if (items.Length != timeline.Stages)
            return site.Report(Problems.ListPerStage(items.Length, timeline.Stages));
        return Numbers(items, site, "A list of data") is var (numbers, measure) ? new Series(timeline, Level.Stage, 1, numbers, measure) : ErrorValue.Instance;
    }
}
