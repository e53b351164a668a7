using System.Globalization;
using System.Text.RegularExpressions;
using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>What a cell says of a time.</summary>
/// <param name="Offset">How far its clock is ahead of UTC, if the cell or the header says so.</param>
/// <param name="End">Where an interval ends, by the clock of that moment.</param>
/// <param name="IsSummer">Whether it is in summer time, if a label such as (CEST) says so.</param>
internal readonly record struct CellTime(DateTime Moment, TimeSpan? Offset, DateTime? End, bool? IsSummer);

/// <summary>How one column writes its dates.</summary>
internal sealed partial record DateStyle(DateOrder Order)
{
    /// <summary>Whether any cell says more than a date and a time of day.</summary>
    public bool HasDetails { get; private init; }

    /// <summary>The first row whose time is 24:00.</summary>
    public int? RowAtHour24 { get; private init; }

    /// <summary>The offset that the header gives, as in "Time (UTC)".</summary>
    public TimeSpan? HeaderOffset { get; private init; }

    /// <summary>The offset in winter of the European zone that the header names, as in "MTU (CET/CEST)".</summary>
    public TimeSpan? WinterOffset { get; private init; }

    /// <summary>The zone, other than UTC, that the header or the first cell's label shows, as a case would name it.</summary>
    public string? LocalZone { get; private init; }

    /// <summary>The first cell's offset, if the cells are in several zones and so are converted to it.</summary>
    private TimeSpan? CommonOffset { get; init; }

    public static string Show(DateTime moment)
    {
        string format = moment switch
        {
            { TimeOfDay.Ticks: 0 } => "yyyy-MM-dd",
            { Second: 0 } => "yyyy-MM-dd HH:mm",
            _ => "yyyy-MM-dd HH:mm:ss",
        };
        return moment.ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>Lets the column's dates decide, unless the case states the order. A date such as 03/04/2026 has no say.</summary>
    public static (DateStyle Style, Problem? Problem) Detect(Table table, int column)
    {
        var seen = new DateEvidence(table, column);
        string? zone = ZoneOf(table.Columns[column]);
        var style = new DateStyle(table.Options.Dates ?? seen.Order)
        {
            HasDetails = seen.HasDetails,
            RowAtHour24 = seen.RowAtHour24,
            CommonOffset = seen.CommonOffset,
            HeaderOffset = zone is "UTC" or "GMT" ? TimeSpan.Zero : null,
            WinterOffset = WinterOffsetOf(zone),
            LocalZone = WinterOffsetOf(zone) is null ? OtherZoneOf(table, column) : zone,
        };
        return (style, seen.Problem());
    }

    /// <summary>Null if the text is not a date in this style.</summary>
    public CellTime? Read(ReadOnlySpan<char> text)
    {
        if (WrittenDate.ReadUsual(text) is { } usual)
            return new CellTime(usual, Offset: null, End: null, IsSummer: null);
        if (WrittenInterval.Read(text) is not var (start, end) || start.In(Order) is not { } moment)
            return null;
        DateTime? until = end?.In(Order);
        if (end is not null && until is null)
            return null;
        if (CommonOffset is not { } common)
            return new CellTime(moment, start.Time.Offset, until, start.Time.IsSummer);

        // The column has several zones, so both ends are converted to the common one.
        TimeSpan startAhead = (start.Time.Offset - common) ?? TimeSpan.Zero;
        TimeSpan endAhead = (end?.Time.Offset - common) ?? startAhead;
        return new CellTime(moment - startAhead, common, until - endAhead, IsSummer: null);
    }

    /// <summary>The zone that a header names, in capitals; null unless it names exactly one.</summary>
    private static string? ZoneOf(TableColumn column)
    {
        string header = $"{column.Name} {column.Unit}".Replace('_', ' ');
        return ZoneName().Matches(header) is [var only] ? only.Groups[1].Value.ToUpperInvariant() : null;
    }

    /// <summary>From a header such as "Time (UTC+1)" or "GMT/BST", or else from a label such as (CEST) in the first cell.</summary>
    private static string? OtherZoneOf(Table table, int column)
    {
        string header = $"{table.Columns[column].Name} {table.Columns[column].Unit}".Replace('_', ' ');
        if (FixedOffset().Matches(header) is [{ Groups: var parts }])
        {
            char sign = parts["sign"].Value == "+" ? '+' : '-';
            return $"UTC{sign}{parts["hours"].Value.PadLeft(2, '0')}:{parts["minutes"].Value.PadLeft(2, '0')}";
        }
        if (header.Contains("GMT/BST", StringComparison.OrdinalIgnoreCase))
            return "Europe/London";
        string first = table.Rows.Length > 0 ? table.Cell(0, column).ToString() : "";
        return EuropeanLabel().Match(first) is { Success: true } label ? label.Groups[1].Value + "T" : null;
    }

    private static TimeSpan? WinterOffsetOf(string? zone) =>
        zone switch
        {
            "WET" => TimeSpan.Zero,
            "CET" => TimeSpan.FromHours(1),
            "EET" => TimeSpan.FromHours(2),
            _ => null,
        };

    /// <summary>A zone with an offset, as in "UTC+1", is another one.</summary>
    [GeneratedRegex(@"\b(UTC|GMT|WET|CET|EET)\b(?! ?[+\-−/] ?(\d|BST))", RegexOptions.IgnoreCase)]
    private static partial Regex ZoneName();

    [GeneratedRegex(@"\b(UTC|GMT) ?(?<sign>[+\-−]) ?(?<hours>[0-9]{1,2})(:?(?<minutes>[0-9]{2}))?\b", RegexOptions.IgnoreCase)]
    private static partial Regex FixedOffset();

    [GeneratedRegex(@"\b([WCE]E)S?T\b")]
    private static partial Regex EuropeanLabel();
}
