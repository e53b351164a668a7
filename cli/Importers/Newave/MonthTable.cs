namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Tables with a row per month. A null series leaves its column empty.</summary>
internal static class MonthTable
{
    /// <summary>A computed flow or level is rounded to so many decimals, which hides the rounding of its arithmetic.</summary>
    public const int Decimals = 6;

    public static string ByStage(Calendar calendar, string unit, IEnumerable<(string Name, double[]? Values)> columns) =>
        From(calendar.DateOf(0), calendar.Stages, unit, columns);

    /// <summary>The same, with a column for each name and block, such as "SUL 2".</summary>
    public static string ByBlock(Calendar calendar, string unit, int blocks, IEnumerable<(string Name, BlockSeries? Values)> columns)
    {
        var perBlock = columns.SelectMany(
            _ => Enumerable.Range(0, blocks),
            (column, block) => ($"{column.Name} {block + 1}", column.Values?.Block(block))
        );
        return ByStage(calendar, unit, perBlock);
    }

    public static string From(DateOnly start, int months, string unit, IEnumerable<(string Name, double[]? Values)> columns) =>
        Table(months, row => $"{start.AddMonths(row):yyyy-MM}", unit, columns);

    /// <summary>A row per calendar month.</summary>
    public static string BySeason(string unit, IEnumerable<(string Name, double[]? Values)> columns) =>
        Table(12, row => row + 1, unit, columns);

    private static string Table(int rows, Func<int, object?> label, string unit, IEnumerable<(string Name, double[]? Values)> columns)
    {
        var cells = columns.Select(column => CsvTable.Column<int>($"{column.Name} [{unit}]", row => column.Values?[row]));
        return CsvTable.Of(Enumerable.Range(0, rows), cells.Prepend(("month", label)));
    }
}
