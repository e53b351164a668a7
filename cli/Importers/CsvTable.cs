using System.Globalization;
using System.Text;

namespace HydroDsl.Cli.Importers;

/// <summary>
/// Builds the text of a table. Cells are numbers, null for empty, or text that came through <see cref="Names"/> and so needs no quotes.
/// </summary>
internal static class CsvTable
{
    public static string Of<T>(IEnumerable<T> rows, params IEnumerable<(string Header, Func<T, object?> Cell)> columns)
    {
        (string Header, Func<T, object?> Cell)[] all = [.. columns];
        var text = new StringBuilder();
        text.AppendJoin(',', all.Select(column => column.Header)).Append('\n');
        foreach (T row in rows)
            text.AppendJoin(',', all.Select(column => Format(column.Cell(row)))).Append('\n');
        return text.ToString();
    }

    /// <summary>Gives a column its type where the compiler cannot infer it, as in a list of computed columns.</summary>
    public static (string Header, Func<T, object?> Cell) Column<T>(string header, Func<T, object?> cell) => (header, cell);

    /// <summary>Twelve digits hide the rounding of sums and products. Adding zero drops the sign of a negative zero.</summary>
    public static string Format(object? cell) =>
        cell switch
        {
            double number => (number + 0.0).ToString("G12", CultureInfo.InvariantCulture),
            bool isSo => isSo ? "1" : "0",
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };
}
