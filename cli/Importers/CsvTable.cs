using System.Globalization;

namespace HydroDsl.Cli.Importers;

/// <summary>Builds the text of a table. Cells are numbers, null for empty, or text that came through <see cref="Names"/> and so needs no quotes.</summary>
internal static class CsvTable
{
    public static string Of<T>(IEnumerable<T> rows, params IEnumerable<(string Header, Func<T, object?> Cell)> columns)
    {
        (string Header, Func<T, object?> Cell)[] all = [.. columns];
        return string.Concat(rows.Select(row => all.Select(column => Format(column.Cell(row)))).Prepend(all.Select(column => column.Header)).Select(cells => string.Join(',', cells) + "\n"));
    }

    /// <summary>Twelve digits hide the rounding of sums and products.</summary>
    public static string Format(object? cell) => cell switch
    {
        double number => (number + 0.0).ToString("G12", CultureInfo.InvariantCulture),
        _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
    };
}
