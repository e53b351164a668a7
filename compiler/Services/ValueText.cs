using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Services;

/// <summary>Values as one line for an editor, in the model's units.</summary>
internal static class ValueText
{
    private const int MaxItems = 12;

    /// <summary>The items of a list that lies within more lists than this are left out.</summary>
    private const int MaxListDepth = 1;

    public static string Show(Value value) => Show(value, depth: 0);

    /// <summary>A curve's arguments, as its declaration writes them.</summary>
    public static string[] Parameters(CurveValue curve) =>
        [.. curve.Parameters.Zip(curve.Arguments, (name, unit) => unit.Text.Length > 0 ? $"{name} as {unit.Text}" : name)];

    private static string Show(Value value, int depth) =>
        value switch
        {
            Series series => ShowSeries(series),
            ListValue when depth > MaxListDepth => "[…]",
            ListValue list => $"[{FirstOf(list.Items.Select(item => Show(item, depth + 1)), list.Items.Length)}]",
            RangeValue { To: null } range => $"{Show(range.From, depth + 1)} ..",
            RangeValue range => $"{Show(range.From, depth + 1)} .. {Show(range.To, depth + 1)}".TrimEnd(),
            TableValue table => ShowTable(table.Table),
            RowValue row => $"row {row.Index + 1} of {Path.GetFileName(row.Table.Table.Path)}",
            FamilyValue family => FirstOf(family.Members.Keys, family.Members.Count),
            CurveValue curve => $"a curve of {string.Join(", ", Parameters(curve))} that gives {Measure.Of(curve.Result)}",
            RiskValue risk => $"cvar(tail = {Show(risk.Tail)}, weight = {Show(risk.Weight)})",
            StageSet stages => stages.ToString(),
            _ => Texts.Show(value),
        };

    private static string ShowTable(Tables.Table table)
    {
        string columns = FirstOf(table.Columns.Select(column => column.Name), table.Columns.Length);
        return $"{Path.GetFileName(table.Path)}: {Phrase.Count(table.Rows.Length, "row")} of {columns}";
    }

    private static string ShowSeries(Series series)
    {
        Units.Unit unit = series.Measure.Unit;
        string Number(double value) => Phrase.Number(unit.Express(value));

        if (series.Lowest == series.Highest)
            return unit.Format(series.Lowest);
        if (series.Values.Length <= MaxItems)
            return $"[{string.Join(", ", series.Values.Select(Number))}] {unit.Text}".TrimEnd();
        return $"{series.Values.Length:N0} values from {Number(series.Lowest)} to {unit.Format(series.Highest)}";
    }

    private static string FirstOf(IEnumerable<string> items, int count)
    {
        string first = string.Join(", ", items.Take(MaxItems));
        return count > MaxItems ? $"{first}, … ({count:N0} in all)" : first;
    }
}
