using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Tables.Cells;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The value of one cell, and why it has none.</summary>
internal static class CellReader
{
    /// <summary>How far from the end a row may be to count as a footer.</summary>
    private const int LongestFooter = 20;

    private const string SkipFirstRow = "If this row belongs to the header, take the others, as in csv(…)[2 ..].";

    /// <summary>Warns of a cell that may not be what it is read as.</summary>
    public static Value Read(TableValue owner, int row, int column, Site site)
    {
        Value value = Peek(owner, row, column);
        Table table = owner.Table;
        if (value is TextValue text && owner.Readings[column].IsDate)
            return site.Report(NotADate(new Cell(owner, row, column), text.Text));
        if (table.FlawAt(row, column) is { IsExpected: false } flaw)
            WarnOnce(table.WarningOf(flaw, column), site);

        // A number such as -999 often marks a gap in a record. In a table without dates, it is more likely a limit that should not bind.
        bool isInRecord =
            value is Quantity
            && table.Cell(row, column) is ['-', '9', '9', '9', ..]
            && Array.Exists(owner.Readings, reading => reading.IsDate);
        if (isInRecord && NumberIn(owner, row, column, table.Cell(row, column)) is { } number && MissingMarks.IsSentinel(number))
            WarnOnce(Problems.Sentinel(table.Path, table.NameOf(column), number), site);
        return value;
    }

    /// <summary>Reports nothing. A cell that is not the number or date that was asked for is text.</summary>
    public static Value Peek(TableValue owner, int row, int column)
    {
        ReadOnlySpan<char> text = owner.Table.Cell(row, column);
        var cell = new Cell(owner, row, column);
        var (unit, isText, _, isDate) = owner.Readings[column];
        MissingMarks? missing = owner.Table.Options.Missing;
        if (text is "" or "NA" || IsMark(text, owner, column) || missing?.Has(text) == true)
            return new EmptyCell(cell);
        if (isText)
            return new TextValue(text.ToString());
        if (isDate)
        {
            return owner.Table.DatesIn(column).Style.Read(text) is { } time
                ? DateArithmetic.ValueOf(time.Moment, cell)
                : new TextValue(text.ToString(), cell);
        }

        ReadOnlySpan<char> digits = text;
        if (text.EndsWith('%') && (unit is null || unit == ModelUnits.Share))
        {
            digits = digits[..^1].TrimEnd();
            unit = ModelUnits.Share;
        }
        if (NumberIn(owner, row, column, digits) is not { } number || !double.IsFinite(number * (unit?.Scale ?? 1)))
            return new TextValue(text.ToString(), cell);
        if (missing?.Numbers.Contains(number) == true)
            return new EmptyCell(cell);
        return unit is null ? new Quantity(number) : Quantity.Of(number, unit);
    }

    public static Problem WhyEmpty(Cell cell)
    {
        if (cell.Table.FlawAt(cell.Row, cell.Column) is { } flaw)
            return Problems.FlawedCell(cell.ToString(), flaw);
        Problem problem = Problems.EmptyCell(cell.ToString(), cell.Table.Cell(cell.Row, cell.Column).ToString());
        bool mayBeHeader = cell is { Row: 0, Table.Rows.Length: > 1 } && cell.Owner.Readings[cell.Column].IsDate;
        return mayBeHeader ? problem with { Remedy = $"{problem.Remedy} {SkipFirstRow}" } : problem;
    }

    /// <summary>Why a cell's text cannot serve as a number.</summary>
    public static Problem NotANumber(Cell cell, string text)
    {
        bool fitsAnotherStyle = (NumberStyle.Point.Read(text) ?? NumberStyle.Comma.Read(text)) is not null;
        Problem problem = Problems.TextCell(cell.ToString(), text, cell.Owner.Numbers.DecimalMark, fitsAnotherStyle);
        if (HourRemedy(cell, text) is { } remedy)
            return problem with { Remedy = remedy };
        return text.Any(char.IsDigit) ? problem : problem with { Remedy = $"{problem.Remedy} {Problems.StateMissing(text)}" };
    }

    /// <summary>A column of names may have a unit from <c>* as MW</c>, and there a dash is a name like the others.</summary>
    private static bool IsMark(ReadOnlySpan<char> text, TableValue owner, int column) =>
        owner.Readings[column] switch
        {
            { IsDate: true } => MissingMarks.IsUsual(text),
            { Unit: not null } => MissingMarks.IsUsual(text) && (text is "N/A" or "n/a" or "#N/A" || !owner.Table.HoldsNames(column)),
            _ => false,
        };

    private static string? HourRemedy(Cell cell, string text)
    {
        if (HourColumn.Read(new TextValue(text)) is not { IsNumbered: false })
            return null;
        string column = Spelling.ColumnOf("t", cell.Table.NameOf(cell.Column));
        return $"A time of day needs no 'as'. Give it beside its date, as in by_time(…, hour = {column}).";
    }

    private static void WarnOnce(Problem warning, Site site)
    {
        bool isNew = site.Workspace.CellWarnings.Add(warning);
        if (isNew)
            site.Report(warning);
    }

    private static double? NumberIn(TableValue owner, int row, int column, ReadOnlySpan<char> digits) =>
        (owner.Table.IsStoredNumber(row, column) ? NumberStyle.Point : owner.Numbers).Read(digits);

    /// <summary>Rows without dates at either end of a table are likely a second line of its header, or its footer.</summary>
    private static Problem NotADate(Cell cell, string text)
    {
        Problem problem = Problems.DateCell(cell.ToString(), text);
        Table table = cell.Table;
        bool IsDate(int row) => table.DatesIn(cell.Column).Style.Read(table.Cell(row, cell.Column)) is not null;
        int rest = table.Rows.Length - cell.Row;
        int footer = rest + (table.Options.Footer ?? 0);
        if (char.IsDigit(text[0]))
            return problem with { Remedy = HourRemedy(cell, text) ?? problem.Remedy };
        if (cell.Row > 0 && rest <= LongestFooter && IsDate(cell.Row - 1) && !Enumerable.Range(cell.Row, rest).Any(IsDate))
            return problem with { Remedy = $"If the table ends above this row, write csv(…, footer = {footer})." };
        if (cell.Row == 0 && rest > 1 && IsDate(1))
            return problem with { Remedy = SkipFirstRow };
        return problem;
    }
}
