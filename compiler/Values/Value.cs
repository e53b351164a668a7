using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Values;

/// <summary>What an expression evaluates to.</summary>
internal abstract class Value
{
    /// <summary>What sort of value it is, for messages: "a list", "a power (MW)".</summary>
    public abstract string Sort { get; }
}

/// <summary>The result of a mistake that has been reported. Whatever uses it is an error too, with no further message.</summary>
internal sealed class ErrorValue : Value
{
    public static readonly ErrorValue Instance = new();

    public override string Sort => "an error";
}

/// <param name="cell">The table cell that it was read from, if any.</param>
internal sealed class TextValue(string text, Cell? cell = null) : Value
{
    public string Text => text;

    public Cell? Cell => cell;

    public override string Sort => "text";
}

internal sealed class TruthValue(bool isTrue) : Value
{
    public bool IsTrue => isTrue;

    public override string Sort => "true or false";
}

/// <summary>A date with a time of day. One at midnight is a <see cref="DateValue"/>.</summary>
/// <param name="cell">The table cell that it was read from, if any.</param>
internal class MomentValue(DateTime moment, Cell? cell) : Value
{
    public DateTime Moment => moment;

    public Cell? Cell => cell;

    public override string Sort => "a date with a time of day";
}

internal sealed class DateValue(DateOnly date, Cell? cell = null) : MomentValue(date.ToDateTime(TimeOnly.MinValue), cell)
{
    public DateOnly Date => DateOnly.FromDateTime(Moment);

    public override string Sort => "a date";
}

internal sealed class ListValue(Value[] items) : Value
{
    public Value[] Items => items;

    public override string Sort => "a list";
}

/// <summary>Two ends. They may be any data where it is a bound, and must be whole numbers where it is walked.</summary>
internal sealed class RangeValue(Value from, Value? to) : Value
{
    public Value From => from;

    public Value? To => to;

    public override string Sort => to is null ? "an open range" : "a range";
}

/// <summary>How a column's cells are read. With a problem, the column cannot be used.</summary>
internal sealed record ColumnReading(Unit? Unit, bool IsText, Problem? Problem = null, bool IsDate = false)
{
    /// <summary>Whether its unit is in the dimensions of the case, as it is from the column's first use on.</summary>
    public bool IsResolved { get; init; }
}

internal sealed class TableValue(Table table, ColumnReading[] readings, NumberStyle numbers) : Value
{
    public NumberStyle Numbers => numbers;

    public Table Table => table;

    public ColumnReading[] Readings => readings;

    /// <summary>The columns that have been read whole.</summary>
    public ListValue?[] ColumnCache { get; } = new ListValue?[readings.Length];

    public override string Sort => "a table";
}

internal sealed class RowValue(TableValue table, int index) : Value
{
    public TableValue Table => table;

    public int Index => index;

    public override string Sort => "a table's row";
}

internal readonly record struct Cell(TableValue Owner, int Row, int Column)
{
    public Table Table => Owner.Table;

    public override string ToString() => Table.Locate(Row, Column);
}

/// <summary>An empty or NA cell. Holding one is fine; using it is an error.</summary>
internal sealed class EmptyCell(Cell cell) : Value
{
    public Cell Cell => cell;

    public override string Sort => "an empty cell";
}

/// <summary>A function that the case defines, such as a forebay level by storage, with the units of its arguments and result.</summary>
internal sealed class CurveValue(string[] parameters, Unit[] arguments, Unit result, Formula body) : Value
{
    public string[] Parameters => parameters;

    public Unit[] Arguments => arguments;

    public Unit Result => result;

    /// <summary>From plain numbers in the arguments' units to a plain number in the result's.</summary>
    public Formula Body => body;

    public override string Sort => "a curve";

    /// <summary>Takes and gives base units.</summary>
    public double At(params ReadOnlySpan<double> values)
    {
        Span<double> plain = stackalloc double[values.Length];
        for (int i = 0; i < plain.Length; i++)
            plain[i] = values[i] / arguments[i].Scale;
        return body.Evaluate(plain) * result.Scale;
    }
}

/// <summary>A convex combination of the mean and the conditional value at risk (CVaR).</summary>
/// <param name="tail">The share of the worst outcomes that CVaR averages.</param>
/// <param name="weight">The weight of CVaR. The mean has the rest.</param>
internal sealed class RiskValue(Data tail, Data weight) : Value
{
    public Data Tail => tail;

    public Data Weight => weight;

    public override string Sort => "a risk measure";
}
