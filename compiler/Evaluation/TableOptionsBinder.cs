using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The named arguments of <c>csv(…)</c>.</summary>
internal static class TableOptionsBinder
{
    /// <summary>Each option: what it takes, and how a value sets it. A value that it does not take gives null.</summary>
    private static readonly OrderedDictionary<string, (string Takes, Func<TableOptions, Value, TableOptions?> Set)> All = new()
    {
        ["sheet"] = ("a sheet's name in quotes", (o, v) => v is TextValue text ? o with { Sheet = text.Text } : null),
        ["header"] = ("the number of a line", (o, v) => v is Quantity { Measure.IsPlain: true, Number: >= 1 and <= 1e6 } line && double.IsInteger(line.Number) ? o with { Header = (int)line.Number } : null),
        ["footer"] = ("a number of rows", (o, v) => v is Quantity { Measure.IsPlain: true, Number: >= 0 and <= 1e6 } rows && double.IsInteger(rows.Number) ? o with { Footer = (int)rows.Number } : null),
        ["separator"] = ("\",\", \";\", \"|\" or \"tab\"", (o, v) => v is TextValue { Text: "," or ";" or "|" or "tab" } text ? o with { Separator = text.Text == "tab" ? '\t' : text.Text[0] } : null),
        ["decimal"] = ("\".\" or \",\"", (o, v) => v is TextValue { Text: "." or "," } text ? o with { Decimal = text.Text[0] } : null),
        ["dates"] = ("\"dmy\", \"mdy\" or \"ymd\"", (o, v) => v is TextValue { Text: "dmy" or "mdy" or "ymd" } text ? o with { Dates = Enum.Parse<DateOrder>(text.Text, ignoreCase: true) } : null),
        ["encoding"] = ("a name such as \"windows-1252\"", (o, v) => v is TextValue text && TextDecoder.Named(text.Text) is not null ? o with { Encoding = text.Text } : null),
    };

    /// <summary>Null after an error.</summary>
    public static TableOptions? Bind(CallExpression call, Scope scope)
    {
        TableOptions options = new();
        HashSet<string> given = [];
        foreach (Argument argument in call.Arguments)
        {
            if (argument is not { Name: { } name, Value: { } expression })
                continue;
            Value value = Evaluator.Evaluate(expression, scope);
            Site site = new(name.Span, scope), valueSite = site.At(expression.Span);
            if (!All.TryGetValue(name.Text, out var option))
                site.Report(new Problem(Code.BadCall, $"csv(…) has no option {Phrase.Quote(name.Text)}.", Phrase.Suggest(name.Text, All.Keys, $"Its options are {Phrase.List(All.Keys, "and")}.")));
            else if (!given.Add(name.Text))
                site.Report(Problems.Conflict($"'{name.Text}' is given twice.", "Keep one of the two."));
            else if (valueSite.Unusable(value) is null)
            {
                if (option.Set(options, value) is { } next)
                {
                    options = next;
                    continue;
                }
                valueSite.Report(Problems.OutOfRange($"'{name.Text}'", option.Takes, Texts.Show(value)));
            }
            return null;
        }
        return options;
    }
}
