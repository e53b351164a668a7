using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Whatever can be walked: lists, ranges, tables and indexed entities. A null result has been reported.</summary>
internal static class Lists
{
    /// <summary>How far rounding may have moved a number that is meant to be an integer.</summary>
    private const double IntegerTolerance = 1e-9;

    public static bool IsWalkable(Value value) => value is ListValue or RangeValue or TableValue or FamilyValue;

    /// <summary>A list's items. Any other value counts as a list of one.</summary>
    public static Value[] ItemsOrSelf(Value value) => value is ListValue list ? list.Items : [value];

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
                if (Integer(range.From, site) is not { } from || Integer(end, site) is not { } to)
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

    public static Value[]? Items(Value value, Site site, string subject) =>
        Walk(value, site, subject) is { } items ? items as Value[] ?? [.. items] : null;

    public static void CheckLength(double count, Site site)
    {
        if (count > Limits.ListLength)
        {
            string message = $"This gives {Phrase.Number(count)} values";
            throw site.Abort(Problems.Limit(message, Limits.ListLength, "Check the ends of the range."));
        }
    }

    public static double? Integer(Value value, Site site, string subject = "Each end of a range that is walked")
    {
        if (value is not Quantity { Measure.IsPlain: true } quantity)
        {
            site.RejectAsNumber(value, subject, "a whole number");
            return null;
        }
        double nearest = Math.Round(quantity.Number);
        if (Math.Abs(quantity.Number - nearest) <= IntegerTolerance)
            return nearest;
        site.Report(Problems.OutOfRange(subject, "a whole number", quantity.ToString()));
        return null;
    }

    /// <summary>Single numbers of one dimension.</summary>
    public static (double[] Numbers, Measure Measure)? Numbers(ReadOnlySpan<Value> items, Site site, string subject)
    {
        var numbers = new double[items.Length];
        Measure measure = Quantity.Zero.Measure;
        bool isSound = true;
        for (int i = 0; i < items.Length; i++)
        {
            if (items[i] is not Quantity quantity)
            {
                isSound = false;
                site.RejectAsNumber(items[i], subject, "single numbers");
            }
            else if (measure.IsBareZero || quantity.Measure == measure || quantity.Measure.Fits(measure.Unit))
            {
                numbers[i] = quantity.Number;
                if (measure.IsBareZero)
                    measure = quantity.Measure;
            }
            else
            {
                site.Report(Problems.MixedDimensions("mix", measure.ToString(), $"{quantity.Measure} in one list"));
                return null;
            }
        }
        return isSound ? (numbers, measure) : null;
    }

    /// <summary>A list as data: exactly one value per stage.</summary>
    public static Value PerStage(Value list, Site site)
    {
        if (Items(list, site, "Data") is not { } items || site.Workspace.Horizons.Timeline(site) is not { } timeline)
            return ErrorValue.Instance;
        if (items.Length != timeline.Stages)
            return site.Report(Problems.ListPerStage(items.Length, timeline.Stages));
        if (Numbers(items, site, "A list of data") is not var (numbers, measure))
            return ErrorValue.Instance;
        return new Series(timeline, Level.Stage, 1, numbers, measure);
    }
}
