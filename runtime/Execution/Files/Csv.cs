using System.Globalization;

namespace HydroDsl.Runtime.Execution.Files;

internal static class Csv
{
    /// <summary>Quotes text where needed, and puts an apostrophe before text that a spreadsheet would take for a formula.</summary>
    public static string Text(string text)
    {
        text = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "'" + text : text;
        return text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>Writes a comma and a number, by default to twelve digits, which hides the solvers' rounding. NaN leaves the cell empty.</summary>
    public static void WriteCell(TextWriter to, double value, string format = "G12")
    {
        Span<char> text = stackalloc char[32];
        text[0] = ',';
        int length = 0;
        if (Math.Abs(value) < 1e9 && value == (int)value)
            ((int)value).TryFormat(text[1..], out length, default, CultureInfo.InvariantCulture);
        else if (double.IsFinite(value))
            value.TryFormat(text[1..], out length, format, CultureInfo.InvariantCulture);
        to.Write(text[..(length + 1)]);
    }
}
