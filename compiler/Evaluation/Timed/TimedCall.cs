using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Timed;

/// <summary>A call of <c>by_time</c> as the case wrote it, from which remedies are written out in full.</summary>
internal sealed class TimedCall(CallExpression syntax, Site site)
{
    /// <summary>The first thing in the times that has a column taken from it: t, in <c>by_time(t.time, t.load)</c>.</summary>
    private Expression? Source => Owners(syntax.Arguments[0].Value!).FirstOrDefault();

    /// <summary>The text of the table or list of rows that the times come from; null if they come from elsewhere.</summary>
    public string? SourceText => Source?.Span.Text;

    public string TimesText => syntax.Arguments[0].Span.Text;

    /// <summary>The rows behind the times, if there is one for each.</summary>
    public RowValue[]? Rows(int count)
    {
        Value? source = Source is null ? null : Evaluator.Evaluate(Source, site.Scope);
        if (source is not (TableValue or ListValue))
            return null;
        RowValue[] rows = [.. Lists.Walk(source, site, "by_time(…)")!.OfType<RowValue>()];
        return rows.Length == count ? rows : null;
    }

    /// <summary>The names of the columns that the call takes.</summary>
    public IEnumerable<string> Columns() =>
        syntax.Arguments.SelectMany(argument => Parts(argument.Value!)).Select(ColumnName).OfType<string>();

    public string With(string options) => Write([.. syntax.Arguments.Select(argument => argument.Span.Text), options]);

    public string WithTimes(string times) => Write([times, .. syntax.Arguments.Skip(1).Select(argument => argument.Span.Text)]);

    public string Renaming(string option, string name)
    {
        string Renamed(Argument argument) => argument.Name?.Text == option ? $"{name} = {argument.Value!.Span.Text}" : argument.Span.Text;
        return Write(syntax.Arguments.Select(Renamed));
    }

    /// <summary>The call with its columns taken from other rows. Null if some argument does not take them from the same source.</summary>
    public string? WithSource(string rows)
    {
        string? source = SourceText;
        List<string> arguments = [];
        foreach (Argument argument in syntax.Arguments)
        {
            TextSpan[] uses = [.. Owners(argument.Value!).Select(owner => owner.Span).Where(span => span.Text == source)];
            if (uses.Length == 0 && argument.Name?.Text is null or "hour" or "hour_ending")
                return null;
            string text = argument.Span.Text;
            foreach (TextSpan use in uses.OrderByDescending(use => use.Start))
            {
                int position = use.Start - argument.Span.Start;
                text = text.Remove(position, use.Length).Insert(position, rows);
            }
            arguments.Add(text);
        }
        return Write(arguments);
    }

    private static string Write(IEnumerable<string> arguments) => $"by_time({string.Join(", ", arguments).ReplaceLineEndings(" ")})";

    private static string? ColumnName(Expression expression) =>
        expression switch
        {
            MemberExpression member => member.Member.Text,
            IndexExpression { Indices: [TextExpression text] } => text.Pieces[0],
            _ => null,
        };

    private static IEnumerable<Expression> Owners(Expression expression) =>
        Parts(expression)
            .Where(part => ColumnName(part) is not null)
            .Select(part => (part as MemberExpression)?.Target ?? ((IndexExpression)part).Target);

    /// <summary>The operands of arithmetic and the arguments of calls, from left to right.</summary>
    private static IEnumerable<Expression> Parts(Expression expression) =>
        expression switch
        {
            ChainExpression chain => chain.Rest.Select(rest => rest.Operand).Prepend(chain.First).SelectMany(Parts),
            UnaryExpression unary => Parts(unary.Operand),
            CallExpression call => call.Arguments.Select(argument => argument.Value).OfType<Expression>().SelectMany(Parts),
            _ => [expression],
        };
}
