using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Tables.Cells;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary><c>csv(…)</c>, and the columns of tables and rows.</summary>
internal static class TableAccess
{
    public const string Usage = "csv(\"plants.csv\", PMAX as MW, NAME as text, * as $/MWh)";

    public static Value Csv(CallExpression call, Scope scope)
    {
        var site = new Site(call.Span, scope);
        if (call.Arguments is not [{ Value: { } path, IsPlain: true }, ..])
            return site.Report(Problems.BadCall("csv(…) takes a path first.", Usage));
        Site pathSite = site.At(path.Span);
        Value name = Evaluator.Evaluate(path, scope);
        if (name is not TextValue text)
            return pathSite.Reject(name, "csv(…)", "a path in quotes");
        if (TableOptionsBinder.Bind(call, scope) is not { } options)
            return ErrorValue.Instance;
        if (Load(call.Span.File.Resolve(text.Text), options, pathSite) is not { } table)
            return ErrorValue.Instance;
        IEnumerable<Argument> columns = call.Arguments.Skip(1).Where(argument => argument.Name is null);
        if (new ColumnBinder(table, site).Bind(columns) is not { } readings)
            return ErrorValue.Instance;

        IEnumerable<int> numeric = Enumerable.Range(0, readings.Length).Where(k => readings[k] is { IsText: false, IsDate: false });
        var (numbers, doubt) = NumberStyle.Detect(table, numeric);
        if (doubt is not null)
            pathSite.Report(doubt);
        return doubt is { IsError: true } ? ErrorValue.Instance : new TableValue(table, readings, numbers);
    }

    /// <summary><c>known(…)</c>. A workbook's formula whose value was not saved may be empty or not, so that is an error.</summary>
    public static Value Known(Value value, Site site)
    {
        if (Lists.IsWalkable(value) || value is RowValue)
            return site.Reject(value, "known(…)", "one cell");
        if (value is EmptyCell { Cell: var cell } && cell.Table.FlawAt(cell.Row, cell.Column) == CellFlaw.UnsavedFormula)
            return site.Report(CellReader.WhyEmpty(cell));
        return new TruthValue(value is not EmptyCell);
    }

    /// <summary>Whether a value is a table, a row or a list of rows.</summary>
    public static bool HasColumns(Value value) =>
        value is TableValue or RowValue || (value is ListValue list && Array.TrueForAll(list.Items, item => item is RowValue));

    /// <summary>A column of a table or of a list of rows, or a row's cell.</summary>
    public static Value Named(Value target, string name, Site site)
    {
        if (target is ListValue rows)
            return Gather(rows.Items.Length, k => Named(rows.Items[k], name, site), site);
        TableValue table = (target as RowValue)?.Table ?? (TableValue)target;
        if (ColumnOf(table, name, site) is not { } column)
            return ErrorValue.Instance;
        if (target is RowValue row)
            return CellReader.Read(table, row.Index, column, site);
        if (table.ColumnCache[column] is { } known)
            return known;
        Value cells = Gather(table.Table.Rows.Length, k => CellReader.Read(table, k, column, site), site);
        table.ColumnCache[column] = cells as ListValue;
        return cells;
    }

    /// <summary>Null after an error.</summary>
    private static int? ColumnOf(TableValue table, string name, Site site)
    {
        var (column, problem) = table.Table.Find(name);
        problem ??= table.Readings[column].Problem ?? (table.Readings[column].IsDate ? table.Table.DatesIn(column).Problem : null);
        if (problem is not null)
        {
            site.Report(problem);
            return null;
        }
        if (table.Readings[column] is not { Unit: { } written, IsResolved: false } reading)
            return column;
        CaseCurrency currency = site.Workspace.Currency;
        if (currency.Resolve(written) is not { } unit)
            return null;
        table.Readings[column] = reading with { Unit = unit, IsResolved = true };
        bool isFirstUse = site.Workspace.ColumnUnits.Add((table.Table, column, unit));
        if (isFirstUse && ColumnBinder.DoubtOf(table.Table, column, written, currency) is { } doubt)
            site.Report(doubt);
        return column;
    }

    /// <summary>Stops at the first error.</summary>
    private static Value Gather(int count, Func<int, Value> cellAt, Site site)
    {
        site.Workspace.Charge(count, site);
        var cells = new Value[count];
        for (int k = 0; k < count; k++)
        {
            cells[k] = cellAt(k);
            if (cells[k] is ErrorValue)
                return cells[k];
        }
        return new ListValue(cells);
    }

    /// <summary>Reads a file once for each set of options. Null after an error.</summary>
    private static Table? Load(string path, TableOptions options, Site site)
    {
        Workspace workspace = site.Workspace;
        string identity = workspace.Files.Identify(path);
        if (!workspace.Tables.TryGetValue(identity, out var readings))
        {
            readings = [];
            workspace.Tables[identity] = readings;
        }
        if (readings.TryGetValue(options, out Table? table))
            return table;
        if (workspace.Tables.Count + readings.Count > Limits.Files)
            throw site.Abort(Problems.Limit("The case reads too many tables", Limits.Files, "Join them."));
        IReadOnlyList<Problem> problems;
        try
        {
            (table, problems) = TableReader.Read(path, workspace.Files.Read(path, Limits.TableBytes), options);
        }
        catch (IOException e)
        {
            problems = [Problems.Unreadable(path, e.Message)];
        }
        foreach (Problem problem in problems)
            site.Report(problem);
        readings[options] = table;
        return table;
    }
}
