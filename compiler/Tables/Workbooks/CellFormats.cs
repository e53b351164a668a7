using System.Text.RegularExpressions;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>What a cell's format makes of its number.</summary>
internal enum CellFormat
{
    Number,
    Percent,
    Date,
    TimeOfDay,
    Duration,
}

/// <summary>Reads the number formats of ECMA-376, part 1, 18.8.30 and 18.8.31.</summary>
internal static partial class CellFormats
{
    public static CellFormat BuiltIn(int id) =>
        id switch
        {
            9 or 10 => CellFormat.Percent,
            (>= 14 and <= 17) or 22 => CellFormat.Date,
            (>= 18 and <= 21) or 45 or 47 => CellFormat.TimeOfDay,
            46 => CellFormat.Duration,

            // The dates of East Asian editions.
            (>= 27 and <= 31) or 36 or (>= 50 and <= 58) => CellFormat.Date,
            _ => CellFormat.Number,
        };

    public static CellFormat Of(string code)
    {
        string symbols = ShownOnly().Replace(code, "").ToUpperInvariant();
        if (symbols.Contains('%', StringComparison.Ordinal))
            return CellFormat.Percent;
        bool hasDigitPlaceholder = symbols.Split(';')[0].AsSpan().ContainsAny("0#?");
        if (hasDigitPlaceholder || symbols.Contains("GENERAL", StringComparison.Ordinal))
            return CellFormat.Number;
        if (symbols.Contains('[', StringComparison.Ordinal))
            return CellFormat.Duration;
        if (symbols.AsSpan().ContainsAny('Y', 'D'))
            return CellFormat.Date;
        if (symbols.AsSpan().ContainsAny('H', 'S'))
            return CellFormat.TimeOfDay;
        return symbols.Contains('M', StringComparison.Ordinal) ? CellFormat.Date : CellFormat.Number;
    }

    /// <summary>
    /// What does not bear on the value: quoted text, an escaped character, padding as in <c>_%</c> and <c>*-</c>, a colour, condition
    /// or locale in brackets, and the decimals of seconds.
    /// </summary>
    [GeneratedRegex(
        """
            "[^"]*"|[\\_*].|\[(?![hms]+\])[^\]\[]*\]|(?<=s\]?)\.0+
            """,
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ShownOnly();
}
