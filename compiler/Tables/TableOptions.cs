namespace HydroDsl.Compiler.Tables;

internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>What a case states about how a table was saved. What it leaves out is detected.</summary>
/// <param name="Header">The line of the header.</param>
internal sealed record TableOptions(string? Sheet = null, int? Header = null, char? Separator = null, string? Encoding = null, char? Decimal = null, DateOrder? Dates = null);
