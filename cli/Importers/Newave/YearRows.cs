namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The layout of rows that hold a year and its twelve months.</summary>
/// <param name="Pitch">The distance from one month's first column to the next one's.</param>
internal sealed record YearRows(int YearColumn, int FirstColumn, int Pitch, int Width)
{
    /// <summary>That of sistema.dat and c_adic.dat.</summary>
    public static readonly YearRows Power = new(1, 8, 8, 7);

    public Field Month(Line line, int month) => line[FirstColumn + Pitch * (month - 1), Width] with { IsPacked = Pitch == Width };

    public double[] Read(LineReader reader, Calendar calendar, Func<Field, double> value) => Read(reader, calendar, 1, value)[0];

    /// <summary>
    /// Reads for as long as years follow, each with a line per block. The study's years must all be there.
    /// Post-study years take the rows of POS, or else of the last year. Other years are passed over.
    /// </summary>
    public double[][] Read(LineReader reader, Calendar calendar, int blocks, Func<Field, double> value)
    {
        Dictionary<int, Line[]> years = [];
        Line[]? post = null;
        while (reader.Peek is { IsEnd: false } first && first[YearColumn, 4] is var label && (label.Word is "PRE" or "POS" || (label.Text.Length == 4 && label.Text.All(char.IsAsciiDigit))))
        {
            Line[] rows = [.. Enumerable.Range(1, blocks).Select(block => reader.Next($"the row of block {block}"))];
            if (char.IsAsciiDigit(label.Text[0]))
                label.Declare("year", years, rows);
            else if (label.Word == "POS")
                post = rows;
        }

        double At(int block, DateOnly date) => years.TryGetValue(date.Year, out Line[]? rows) ? value(Month(rows[block], date.Month))
            : throw reader.Next($"the row for {date.Year}")[YearColumn, 4].Fault($"Expected a row for {date.Year} by here.", "Give every year of the study a row.");
        return [.. Enumerable.Range(0, blocks).Select(block => calendar.Series(stage =>
            post is not null && stage >= calendar.StudyStages ? value(Month(post[block], calendar.DateOf(stage).Month)) : At(block, calendar.DateOf(calendar.Repeated(stage)))))];
    }
}
