using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary><c>csv(…)</c>, and the values of a table's cells.</summary>
internal static class TableAccess
{
    private const string Usage = "csv(\"plants.csv\", PMAX as MW, NAME as text, * as $/MWh)";

    public static Value Csv(CallExpression call, Scope scope)
    {
        var site = new Site(call.Span, scope);
        if (call.Arguments is not [{ Value: { } path, IsPlain: true }, ..])
            return site.Report(Problems.BadCall("csv(…) takes a path first.", Usage));
        Value name = Evaluator.Evaluate(path, scope);
        if (name is not TextValue text)
            return site.At(path.Span).Reject(name, "csv(…)", "a path in quotes");
        if (Load(call.Span.File.Resolve(text.Text), site.At(path.Span)) is not { } table)
            return ErrorValue.Instance;

        var named = new ColumnReading?[table.Columns.Length];
        ColumnReading? others = null;
        bool sound = true;
        foreach (Argument argument in call.Arguments.Skip(1))
        {
            ColumnReading? reading = Reading(argument, site);
            int column = argument.Value is null || reading is null ? -1 : ColumnOf(argument.Value, table, scope);
            if (reading is null || (argument.Value is not null && column < 0))
                sound = false;
            else if ((column < 0 ? others : named[column]) is not null)
                site.At(argument.Span).Report(Problems.Conflict("This column already has a reading.", "Keep one of the two."));
            else if (column < 0)
                others = reading;
            else
                named[column] = Agree(reading, table, column, site.At(argument.Span));
        }
        site.Workspace.Charge(named.Length, site);
        return sound ? new TableValue(table, [.. named.Select((reading, k) => reading ?? HeaderReading(table, k) ?? others ?? new(null, false))]) : ErrorValue.Instance;
    }

    /// <summary>A table's column, or a row's cell.</summary>
    public static Value Named(Value target, string name, Site site)
    {
        TableValue table = (target as RowValue)?.Table ?? (TableValue)target;
        var (column, problem) = table.Table.Find(name);
        if ((problem ?? table.Readings[column].Problem) is { } fault)
            return site.Report(fault);
        if (target is RowValue row)
            return Cell(table, row.Index, column);
        if (table.ColumnCache[column] is null)
            site.Workspace.Charge(table.Table.Rows.Length, site);
        return table.ColumnCache[column] ??= new ListValue([.. Enumerable.Range(0, table.Table.Rows.Length).Select(k => Cell(table, k, column))]);
    }

    private static Value Cell(TableValue table, int row, int column)
    {
        string text = table.Table.Cell(row, column);
        var cell = new Cell(table.Table, row, column);
        var (unit, isText, _) = table.Readings[column];
        if (text is "" or "NA")
            return new EmptyCell(cell);
        if (isText)
            return new TextValue(text);

        ReadOnlySpan<char> digits = text;
        if (text.EndsWith('%') && (unit is null || unit == ModelUnits.Share))
        {
            digits = digits[..^1].TrimEnd();
            unit = ModelUnits.Share;
        }
        return table.Table.Numbers.Read(digits) is { } number && double.IsFinite(number * (unit?.Scale ?? 1))
            ? unit is null ? new Quantity(number) : new Quantity(number * unit.Scale, Measure.Of(unit))
            : new TextValue(text, cell);
    }

    private static Table? Load(string path, Site site)
    {
        Workspace workspace = site.Workspace;
        string identity = workspace.Files.Identify(path);
        if (workspace.Tables.TryGetValue(identity, out Table? table))
            return table;
        if (workspace.Tables.Count == Limits.Files)
            throw site.Abort(Problems.Limit("The case reads too many tables", Limits.Files, "Join them."));
        var (text, problem) = TextDecoder.Read(workspace.Files, path, Limits.TableBytes);
        if (text is not null)
            (table, problem) = TableReader.Read(path, text);
        if (problem is not null)
            site.Report(problem);
        return workspace.Tables[identity] = table;
    }

    private static ColumnReading? Reading(Argument argument, Site site)
    {
        if (argument.As is not { } word)
        {
            site.At(argument.Span).Report(Problems.BadCall("A column of csv(…) needs 'as' and a unit, or 'as text'.", Usage));
            return null;
        }
        if (word.Text == "text")
            return new ColumnReading(null, true);
        var (unit, problem) = UnitParser.Read(word.Text);
        if (problem is not null)
            site.At(word.Span).Report(problem);
        return unit is null ? null : new ColumnReading(unit, false);
    }

    /// <summary>The column that a bare name or a text names; -1 after an error.</summary>
    private static int ColumnOf(Expression expression, Table table, Scope scope)
    {
        var site = new Site(expression.Span, scope);
        Value name = expression is NameExpression bare ? new TextValue(bare.Name) : Evaluator.Evaluate(expression, scope);
        if (name is not TextValue text)
        {
            site.Reject(name, "A column of csv(…)", "a name, bare or in quotes");
            return -1;
        }
        var (column, problem) = table.Find(text.Text);
        if (problem is not null)
            site.Report(problem);
        return column;
    }

    private static ColumnReading? HeaderReading(Table table, int column)
    {
        if (table.Columns[column] is not { Unit: { } text } header)
            return null;
        var (unit, problem) = UnitParser.Read(text);
        return new ColumnReading(unit, false, problem is null ? null : Problems.BadUnit(
            $"In the header of {Phrase.Quote(header.Name)} in {table.Path}, {problem.Message}", $"Mend the header, or give the unit here, as in csv(…, {header.Name} as MW)."));
    }

    private static ColumnReading Agree(ColumnReading reading, Table table, int column, Site site)
    {
        if (reading.Unit is { } given && HeaderReading(table, column)?.Unit is { } own && (own.Dimension != given.Dimension || Comparison.Order(own.Scale, given.Scale) != 0))
            site.Report(Problems.Conflict($"The header of {table.Path} gives this column in {own.Text}, not in {given.Text}.", "Leave the unit out here: conversion is automatic."));
        return reading;
    }
}
