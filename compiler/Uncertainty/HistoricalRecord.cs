using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>One datum's past values, in base units. A gap is NaN.</summary>
internal sealed record HistoricalRecord(Slot Slot, AttributeSpec Spec, Setting Setting, double[] Values, Site Site)
{
    public Unit Unit => Spec.Units[0];

    public bool IsInflow => Slot.Attribute == DataKeys.Inflow;

    /// <summary>Reads a list of consecutive values, or a list of years that are lists themselves. Null after an error.</summary>
    public static HistoricalRecord? Read(OverrideSetting given, bool takesPenalty)
    {
        var (slot, spec, setting, site) = given;
        Setting form = takesPenalty ? setting with { Penalty = null } : setting;
        if (Coercion.FormFault(spec, form) is var (span, problem))
        {
            site.At(span).Report(problem);
            return null;
        }
        if (Lists.Items(Evaluator.Evaluate(setting.Value, site.Scope), site, "A record of history") is not { } items)
            return null;
        if (UnevenYears(items) is { } uneven)
        {
            site.Report(uneven);
            return null;
        }

        List<double> values = [];
        AttributeSpec single = spec with { Shape = Shape.Constant };
        foreach (Value item in items.SelectMany(Lists.ItemsOrSelf))
        {
            site.Workspace.Charge(1, site);
            if (item is EmptyCell)
                values.Add(double.NaN);
            else if (Coercion.Coerce(single, item, site) is Quantity known)
                values.Add(known.Number);
            else
                return null;
        }
        return new HistoricalRecord(slot, spec, setting, [.. values], site);
    }

    private static Problem? UnevenYears(Value[] years)
    {
        if (years is not [ListValue first, ..])
            return null;
        if (years.OfType<ListValue>().FirstOrDefault(year => year.Items.Length != first.Items.Length) is not { } other)
            return null;
        const string Remedy = "Give every year the same number of values, with NA cells for those that are missing.";
        return Problems.UnequalLists(first.Items.Length, other.Items.Length) with { Remedy = Remedy };
    }
}
