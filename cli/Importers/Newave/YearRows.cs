namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The layout of rows that hold a year and its twelve months. The year stands anywhere before the first month.</summary>
/// <param name="Pitch">The distance from one month's first column to the next one's.</param>
internal sealed record YearRows(int FirstColumn, int Pitch, int Width)
{
    /// <summary>That of sistema.dat and c_adic.dat.</summary>
    public static readonly YearRows Power = new(8, 8, 7);

    public Field Month(Line line, int month) => line[FirstColumn + Pitch * (month - 1), Width] with { IsPacked = Pitch == Width };

    /// <summary>Whether a line starts with a year, PRE or POS.</summary>
    public bool StartsYear(Line? line)
    {
        if (line is null || line.IsBlank || line.IsEnd)
            return false;
        Field label = LabelOf(line);
        return label.Word is "PRE" or "POS" || (label.Text.Length == 4 && label.Text.All(char.IsAsciiDigit));
    }

    public double[] Read(LineReader reader, Calendar calendar, Func<Field, double> value) => Read(reader, calendar, 1, value).Block(0);

    /// <summary>
    /// Reads for as long as years follow, each with a line per block. The study's years must all be there.
    /// Post-study years take the rows of POS, or else of the last year.
    /// </summary>
    public BlockSeries Read(LineReader reader, Calendar calendar, int blocks, Func<Field, double> value)
    {
        Dictionary<int, Line[]> years = [];
        Line[]? post = null;
        List<Line> all = [];
        while (StartsYear(reader.Peek))
        {
            Line[] rows = [.. Enumerable.Range(1, blocks).Select(block => reader.Next($"the row of block {block}"))];
            Field label = LabelOf(rows[0]);
            if (label.Word == "POS" && post is not null)
                throw label.Fault("This list has the post-study years twice.", "Keep one of the two.");
            label.Take();
            if (label.Word == "POS")
                post = rows;
            else if (label.Word != "PRE")
                label.Declare("year", years, rows);
            all.AddRange(rows);
        }

        double ValueAt(int block, int stage)
        {
            if (post is not null && stage >= calendar.StudyStages)
                return value(Month(post[block], calendar.DateOf(stage).Month));
            DateOnly date = calendar.DateOf(calendar.Repeated(stage));
            if (years.TryGetValue(date.Year, out Line[]? rows))
                return value(Month(rows[block], date.Month));
            Line instead = reader.Next($"the row for {date.Year}");
            throw instead[1, 4].Fault($"Expected a row for {date.Year} by here.", "Give every year of the study a row.");
        }

        var series = new BlockSeries(blocks, calendar.Stages, ValueAt);
        foreach (Line row in all)
            PassOverUnused(row);
        return series;
    }

    /// <summary>Lists a row's months that no stage took.</summary>
    public void PassOverUnused(Line row)
    {
        foreach (Field month in Enumerable.Range(1, 12).Select(month => Month(row, month)).Where(month => !month.IsUsed))
            month.PassOver(Calendar.Outside);
    }

    private Field LabelOf(Line line)
    {
        Field first = line.Words[0];
        return first with { Width = Math.Clamp(FirstColumn - first.Column, 0, first.Width), IsPacked = true };
    }
}
