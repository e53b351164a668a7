using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Services;

/// <summary>Values as one line for an editor, in the model's units.</summary>
internal static class ValueText
{
    private const int MostItems = 12;

    public static string Show(Value value) => Show(value, 0);

    public static string[] Parameters(CurveValue curve) => [.. curve.Parameters.Zip(curve.Arguments, (name, unit) => unit.Text.Length > 0 ? $"{name} as {unit.Text}" : name)];

    private static string Show(Value value, int depth) => value switch
    {
        Series series => Show(series),
        ListValue list => depth > 1 ? "[…]" : $"[{Some(list.Items.Select(item => Show(item, depth + 1)), list.Items.Length)}]",
        RangeValue range => $"{Show(range.From, depth + 1)} .. {(range.To is null ? "" : Show(range.To, depth + 1))}".TrimEnd(),
        TableValue { Table: var table } => $"{Path.GetFileName(table.Path)}: {Phrase.Count(table.Rows.Length, "row")} of {Some(table.Columns.Select(column => column.Name), table.Columns.Length)}",
        RowValue row => $"row {row.Index + 1} of {Path.GetFileName(row.Table.Table.Path)}",
        FamilyValue family => Some(family.Members.Keys, family.Members.Count),
        CurveValue curve => $"a curve of {string.Join(", ", Parameters(curve))} that gives {Measure.Of(curve.Result)}",
        RiskValue risk => $"cvar(tail = {Show(risk.Tail)}, weight = {Show(risk.Weight)})",
        StageSet stages => stages.ToString(),
        _ => Texts.Show(value),
    };

    private static string Show(Series series)
    {
        Units.Unit unit = series.Measure.Unit;
        return series.Lowest == series.Highest ? unit.Format(series.Lowest)
            : series.Values.Length <= MostItems ? $"[{string.Join(", ", series.Values.Select(x => Phrase.Number(unit.Express(x))))}] {unit.Text}".TrimEnd()
            : $"{series.Values.Length:N0} values from {Phrase.Number(unit.Express(series.Lowest))} to {unit.Format(series.Highest)}";
    }

    private static string Some(IEnumerable<string> items, int count) => string.Join(", ", items.Take(MostItems)) + (count > MostItems ? $", … ({count:N0} in all)" : "");
}
