namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The study's months, from its first to the December of its last year, and then those of the post-study years. Stages count from 0 here.</summary>
internal sealed record Calendar(int FirstYear, int FirstMonth, int Years, int PostYears)
{
    public int StudyStages => 12 * Years - FirstMonth + 1;

    public int Stages => StudyStages + 12 * PostYears;

    public DateOnly DateOf(int stage) => new DateOnly(FirstYear, FirstMonth, 1).AddMonths(stage);

    /// <summary>The stage whose plants and dated limits hold in this one: after the study, its last.</summary>
    public int Held(int stage) => Math.Min(stage, StudyStages - 1);

    /// <summary>The stage whose seasonal data hold in this one: after the study, the same month of its last year, or the first month if that year is cut short.</summary>
    public int Repeated(int stage) => stage < StudyStages ? stage : Math.Max(0, StudyStages - 12 + (stage - StudyStages) % 12);

    /// <summary>May lie outside the study.</summary>
    public int StageOf(int year, int month) => 12 * (year - FirstYear) + month - FirstMonth;

    /// <summary>Reads a date. The years PRE and POS lie before and after the study.</summary>
    public int StageOf(Field month, Field year) => year.Word switch
    {
        "PRE" => int.MinValue,
        "POS" => int.MaxValue,
        _ => StageOf(year.Whole("year", 1800, 9999), month.Whole("month", 1, 12)),
    };

    /// <summary>The stages at which a dated record takes effect. One for POS does so in every post-study year; one for PRE or a year after the study never does.</summary>
    public IEnumerable<int> Starts(Field month, Field year) => year.Word == "POS"
        ? Enumerable.Range(FirstYear + Years, PostYears).Select(post => StageOf(post, month.Whole("month", 1, 12)))
        : StageOf(month, year) is var stage and not int.MinValue && stage < StudyStages ? [stage] : [];

    /// <summary>The stages between two dates written "MM YYYY" in the given columns. A blank date is that end of the horizon.</summary>
    public IEnumerable<int> Between(Line line, int fromColumn, int toColumn)
    {
        int Read(int column, int blank) => line[column, 7].IsBlank ? blank : StageOf(line[column, 2], line[column + 3, 4]);
        int Month(int column, int blank) => line[column, 2].IsBlank ? blank : line[column, 2].Whole("month", 1, 12);
        var (first, last) = (Read(fromColumn, int.MinValue), Read(toColumn, int.MaxValue));
        return first > last ? throw line[toColumn, 7].Fault("This period ends before it starts.")
            : first == int.MaxValue ? From(StudyStages).Where(stage => DateOf(stage).Month >= Month(fromColumn, 1) && DateOf(stage).Month <= Month(toColumn, 12))
            : From(0).Where(stage => Held(stage) >= first && Held(stage) <= last);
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
