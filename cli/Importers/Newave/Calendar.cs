namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The study's months, from its first to the December of its last year. Stages count from 0 here.</summary>
internal sealed record Calendar(int FirstYear, int FirstMonth, int Years)
{
    public int Stages => 12 * Years - FirstMonth + 1;

    public DateOnly DateOf(int stage) => new DateOnly(FirstYear, FirstMonth, 1).AddMonths(stage);

    /// <summary>May lie outside the study.</summary>
    public int StageOf(int year, int month) => 12 * (year - FirstYear) + month - FirstMonth;

    /// <summary>Reads a date. The years PRE and POS lie before and after the study.</summary>
    public int StageOf(Field month, Field year) => year.Word switch
    {
        "PRE" => int.MinValue,
        "POS" => int.MaxValue,
        _ => StageOf(year.Whole("year", 1800, 9999), month.Whole("month", 1, 12)),
    };

    /// <summary>The stages between two dates written "MM YYYY" in the given columns. A blank date is that end of the study.</summary>
    public IEnumerable<int> Between(Line line, int fromColumn, int toColumn)
    {
        int Read(int column, int blank) => line[column, 7].IsBlank ? blank : StageOf(line[column, 2], line[column + 3, 4]);
        var (first, last) = (Read(fromColumn, int.MinValue), Read(toColumn, int.MaxValue));
        return first <= last ? From(first).TakeWhile(stage => stage <= last) : throw line[toColumn, 7].Fault("This period ends before it starts.");
    }

    public IEnumerable<int> From(int first) => Enumerable.Range(0, Stages).Where(stage => stage >= first);

    public double[] Series(Func<int, double> value) => [.. From(0).Select(value)];

    /// <summary>A table with a row per stage. A null series leaves its column empty.</summary>
    public string Table(string unit, IEnumerable<(string Name, double[]? Values)> columns) => Table(DateOf(0), Stages, unit, columns);

    /// <summary>The same, with a column for each name and block.</summary>
    public string BlockTable(string unit, IEnumerable<(string Name, double[][] Blocks)> columns) =>
        Table(unit, columns.SelectMany(column => column.Blocks.Select((values, block) => ($"{column.Name} {block + 1}", (double[]?)values))));

    public static string Table(DateOnly start, int months, string unit, IEnumerable<(string Name, double[]? Values)> columns) =>
        Table(months, row => $"{start.AddMonths(row):yyyy-MM}", unit, columns);

    /// <summary>A table with a row per calendar month.</summary>
    public static string SeasonTable(string unit, IEnumerable<(string Name, double[]? Values)> columns) => Table(12, row => row + 1, unit, columns);

    private static string Table(int rows, Func<int, object> label, string unit, IEnumerable<(string Name, double[]? Values)> columns) => CsvTable.Of(
        Enumerable.Range(0, rows), columns.Select(column => ($"{column.Name} [{unit}]", (Func<int, object?>)(row => column.Values?[row]))).Prepend(("month", label)));
}
