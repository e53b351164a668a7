using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables.Cells;
using HydroDsl.Compiler.Text;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The named arguments of <c>csv(…)</c>.</summary>
internal static class TableOptionsBinder
{
    private const int MaxLines = 1_000_000;

    private static readonly NamedOptions<TableOptions> All = new("csv(…)")
    {
        { "sheet", "a sheet's name in quotes", (o, v) => Text(v) is { } name ? o with { Sheet = name } : null },
        { "header", "the number of a line", (o, v) => Count(v) is > 0 and var line ? o with { Header = line } : null },
        { "footer", "a number of rows", (o, v) => Count(v) is { } rows ? o with { Footer = rows } : null },
        { "separator", "\",\", \";\", \"|\" or \"tab\"", (o, v) => Separator(v) is { } mark ? o with { Separator = mark } : null },
        { "decimal", "\".\" or \",\"", (o, v) => Text(v) is [('.' or ',') and var mark] ? o with { Decimal = mark } : null },
        { "dates", "\"dmy\", \"mdy\" or \"ymd\"", (o, v) => Order(v) is { } order ? o with { Dates = order } : null },
        { "encoding", "a name such as \"windows-1252\"", (o, v) => Encoding(v) is { } name ? o with { Encoding = name } : null },
        { "missing", "text, a plain number, or a list of these", (o, v) => Marks(v) is { } marks ? o with { Missing = marks } : null },
        { "merged", "\"repeat\" or \"empty\"", (o, v) => Repeats(v) is { } repeats ? o with { RepeatsMerged = repeats } : null },
        { "may_be_empty", "true or false", (o, v) => v is TruthValue truth ? o with { MayBeEmpty = truth.IsTrue } : null },
    };

    /// <summary>Null after an error.</summary>
    public static TableOptions? Bind(CallExpression call, Scope scope) => All.Bind(new TableOptions(), call, scope);

    private static string? Text(Value value) => (value as TextValue)?.Text;

    private static int? Count(Value value) =>
        value is Quantity { Measure.IsPlain: true, Number: >= 0 and <= MaxLines and var number } && double.IsInteger(number)
            ? (int)number
            : null;

    private static char? Separator(Value value) =>
        Text(value) switch
        {
            "tab" => '\t',
            [(',' or ';' or '|') and var mark] => mark,
            _ => null,
        };

    private static DateOrder? Order(Value value) =>
        Text(value) switch
        {
            "dmy" => DateOrder.Dmy,
            "mdy" => DateOrder.Mdy,
            "ymd" => DateOrder.Ymd,
            _ => null,
        };

    private static string? Encoding(Value value) => Text(value) is { } name && TextDecoder.Named(name) is not null ? name : null;

    private static bool? Repeats(Value value) =>
        Text(value) switch
        {
            "repeat" => true,
            "empty" => false,
            _ => null,
        };

    private static MissingMarks? Marks(Value value)
    {
        Value[] marks = Lists.ItemsOrSelf(value);
        string[] texts = [.. marks.OfType<TextValue>().Select(mark => mark.Text)];
        double[] numbers = [.. marks.OfType<Quantity>().Where(mark => mark.Measure.IsPlain).Select(mark => mark.Number)];
        return texts.Length + numbers.Length == marks.Length ? new MissingMarks(texts, numbers) : null;
    }
}
