namespace HydroDsl.Cli.Importers.Newave;

/// <summary>
/// The study's months, from its first to the December of its last year, and then those of the post-study years. Stages count from 0 here.
/// </summary>
internal sealed record Calendar(int FirstYear, int FirstMonth, int Years, int PostYears)
{
    public const string Outside = "values for months outside the study";

    private const int YearDigits = 4;
    private const int BeforeStudy = int.MinValue;
    private const int AfterStudy = int.MaxValue;

    public int StudyStages => 12 * Years - FirstMonth + 1;

    public int Stages => StudyStages + 12 * PostYears;

    public IEnumerable<int> All => Enumerable.Range(0, Stages);

    public DateOnly DateOf(int stage) => new DateOnly(FirstYear, FirstMonth, 1).AddMonths(stage);

    /// <summary>The stage whose plants and dated limits hold in this one: after the study, its last.</summary>
    public int Held(int stage) => Math.Min(stage, StudyStages - 1);

    /// <summary>
    /// The stage whose seasonal data hold in this one: after the study, the same month of its last year, or the first month if that year
    /// is cut short.
    /// </summary>
    public int Repeated(int stage) => stage < StudyStages ? stage : Math.Max(0, StudyStages - 12 + (stage - StudyStages) % 12);

    /// <summary>May lie outside the study.</summary>
    public int StageOf(int year, int month) => 12 * (year - FirstYear) + month - FirstMonth;

    /// <summary>Reads a date. The years PRE and POS lie before and after the study.</summary>
    public int StageOf(Field month, Field year)
    {
        if (year.Word is not ("PRE" or "POS"))
            return StageOf(year.Year(), month.Month());
        month.Take();
        return year.TakeWord() == "PRE" ? BeforeStudy : AfterStudy;
    }

    /// <summary>
    /// The stages at which a dated record takes effect. One for POS does so in every post-study year; one for PRE or for a year after
    /// the study never does.
    /// </summary>
    public int[] Starts(Field month, Field year)
    {
        int stage = StageOf(month, year);
        int[] starts = stage switch
        {
            BeforeStudy => [],
            AfterStudy => [.. Enumerable.Range(FirstYear + Years, PostYears).Select(post => StageOf(post, month.Month()))],
            _ => stage < StudyStages ? [stage] : [],
        };
        return Noted(year.Line, starts);
    }

    /// <summary>The stages between two dates written "MM YYYY" in the given columns. A blank date is that end of the horizon.</summary>
    public int[] Between(Line line, int fromColumn, int toColumn)
    {
        int Stage(int column, int ifBlank) => line[column, 7].IsBlank ? ifBlank : StageOf(line[column, 2], line[column + 3, 4]);
        int Month(int column, int ifBlank) => line[column, 2].IsBlank ? ifBlank : line[column, 2].Month();

        int first = Stage(fromColumn, BeforeStudy);
        int last = Stage(toColumn, AfterStudy);
        if (first > last)
            throw line[toColumn, 7].Fault("This period ends before it starts.");
        if (first != AfterStudy)
            return Noted(line, [.. All.Where(stage => Held(stage) >= first && Held(stage) <= last)]);

        int firstMonth = Month(fromColumn, 1);
        int lastMonth = Month(toColumn, 12);
        return Noted(line, [.. From(StudyStages).Where(stage => DateOf(stage).Month >= firstMonth && DateOf(stage).Month <= lastMonth)]);
    }

    /// <summary>The same for the CSV files, whose dates are written YYYY/MM and may name a post-study month.</summary>
    public int[] Between(Field from, Field to)
    {
        int first = from.IsBlank ? BeforeStudy : StageOf(from);
        int last = to.IsBlank ? AfterStudy : StageOf(to);
        if (first > last)
            throw to.Fault("This period ends before it starts.");
        int start = Math.Clamp(first, 0, Stages);
        int end = Math.Clamp(last, -1, Stages - 1);
        return Noted(from.Line, [.. Enumerable.Range(start, end - start + 1)]);
    }

    public IEnumerable<int> From(int first) => All.Where(stage => stage >= first);

    public double[] Series(Func<int, double> value) => [.. All.Select(value)];

    private static int[] Noted(Line line, int[] stages)
    {
        if (stages.Length == 0)
            line.Note(Outside, mayChangeResults: false);
        return stages;
    }

    private int StageOf(Field date)
    {
        int separator = date.Text.IndexOfAny(['/', '-']);
        if (separator != YearDigits)
            throw date.Fault("Expected a month here, written as YYYY/MM.");
        Field year = date with { Width = separator };
        Field month = date with { Column = date.Column + separator + 1, Width = date.Width - separator - 1 };
        return StageOf(year.Year(), month.Month());
    }
}
