using System.Globalization;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Values as text.</summary>
internal static class Texts
{
    /// <summary>What a value becomes in a hole of a text; null if it has no such form.</summary>
    public static string? Plain(Value value) =>
        value switch
        {
            TextValue text => text.Text,
            Quantity { Measure.IsPlain: true } number => Digits(number),
            Quantity quantity => quantity.ToString(),
            TruthValue truth => truth.IsTrue ? "true" : "false",
            MomentValue time => DateStyle.Show(time.Moment),
            EntityValue entity => entity.Entity.Name,
            _ => null,
        };

    /// <summary>A value as the case would write it, or else a description.</summary>
    public static string Show(Value value) =>
        value switch
        {
            TextValue text => $"\"{Phrase.Visible(text.Text).Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
            RowValue row => $"row {row.Index + 1} of {row.Table.Table.Path} (line {row.Table.Table.Rows[row.Index].Line})",
            _ => Plain(value) ?? value.Sort,
        };

    /// <summary>An entity's name with its index, such as <c>Line["a", 2]</c>; null after an error.</summary>
    public static string? Indexed(string name, Expression[] indices, Scope scope)
    {
        if (indices.Length == 0)
            return name;
        string?[] parts = Array.ConvertAll(indices, index => IndexText(index, scope));
        return parts.Contains(null) ? null : $"{name}[{string.Join(", ", parts)}]";
    }

    private static string Digits(Quantity plain)
    {
        double rounded = plain.Measure.Unit.Express(plain.Number);
        return rounded.ToString("0.###############", CultureInfo.InvariantCulture);
    }

    private static string? IndexText(Expression index, Scope scope)
    {
        Value value = Evaluator.Evaluate(index, scope);
        if (value is TextValue or Quantity { Measure.IsPlain: true })
            return Show(value);
        new Site(index.Span, scope).Reject(value, "An index", "a plain number or text");
        return null;
    }
}
