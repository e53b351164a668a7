namespace HydroDsl.Compiler.Tables;

internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>What a case states about how a table was saved. What it leaves out is detected.</summary>
/// <param name="Header">The line of the header.</param>
/// <param name="Footer">How many rows at the end are not data.</param>
internal sealed record TableOptions(string? Sheet = null, int? Header = null, int? Footer = null, char? Separator = null, string? Encoding = null, char? Decimal = null, DateOrder? Dates = null);
