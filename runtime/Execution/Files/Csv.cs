using System.Globalization;

namespace HydroDsl.Runtime.Execution.Files;

/// <summary>The cells of result tables.</summary>
internal static class Csv
{
    /// <summary>An integer below this is written as an int, which is much faster than formatting a double.</summary>
    private const double MaxPlainInteger = 1e9;

    /// <summary>Quotes text where needed, and puts an apostrophe before text that a spreadsheet would take for a formula.</summary>
    public static string Text(string text)
    {
        bool looksLikeFormula = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
        string safe = looksLikeFormula ? "'" + text : text;
        bool needsQuotes = safe.AsSpan().ContainsAny(",\"\r\n");
        if (!needsQuotes)
            return safe;
        string escaped = safe.Replace("\"", "\"\"", StringComparison.Ordinal);
        return $"\"{escaped}\"";
    }

    /// <summary>Ends a row, after one more cell unless that is null.</summary>
    public static void EndRow(TextWriter to, string? lastCell)
    {
        if (lastCell is not null)
        {
            to.Write(',');
            to.Write(lastCell);
        }
        to.Write('\n');
    }

    /// <summary>
    /// Writes a comma and a number, by default to twelve digits, which hides the solvers' rounding. NaN leaves the cell empty.
    /// </summary>
    public static void WriteCell(TextWriter to, double value, string format = "G12")
    {
        Span<char> text = stackalloc char[32];
        text[0] = ',';
        int length = 0;
        if (Math.Abs(value) < MaxPlainInteger && value == (int)value)
            ((int)value).TryFormat(text[1..], out length, default, CultureInfo.InvariantCulture);
        else if (double.IsFinite(value))
            value.TryFormat(text[1..], out length, format, CultureInfo.InvariantCulture);
        to.Write(text[..(length + 1)]);
    }
}
