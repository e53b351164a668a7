namespace HydroDsl.Compiler.Tables.Cells;

/// <summary>The order of day, month and year in a written date.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>What a case states about how a table was saved. What it leaves out is detected.</summary>
internal sealed record TableOptions
{
    public string? Sheet { get; init; }

    /// <summary>The line of the header.</summary>
    public int? Header { get; init; }

    /// <summary>How many rows at the end are not data.</summary>
    public int? Footer { get; init; }

    public char? Separator { get; init; }

    public string? Encoding { get; init; }

    public char? Decimal { get; init; }

    public DateOrder? Dates { get; init; }

    public MissingMarks? Missing { get; init; }

    /// <summary>Whether each cell of a merged range has its value, or only the first.</summary>
    public bool? RepeatsMerged { get; init; }

    public bool MayBeEmpty { get; init; }
}
