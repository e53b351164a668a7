namespace HydroDsl.Cli.Importers.Newave;

/// <summary>patamar.dat: the blocks' lengths, and the factors that spread a month's mean over them.</summary>
internal sealed class LoadBlocks
{
    /// <summary>What rounding to four decimals can explain, with room to spare.</summary>
    private const double Rounding = 0.002;

    public const int MaxCount = 5;

    private static readonly YearRows LengthRows = new(7, 8, 6);
    private static readonly YearRows FactorRows = new(9, 7, 6);

    private readonly Calendar calendar;
    private readonly bool isByYear;
    private readonly LineReader reader;

    public LoadBlocks(Conversion conversion)
    {
        calendar = conversion.Calendar;
        isByYear = conversion.Settings.IsOn(Setting.BlocksByYear);
        reader = conversion.Deck.Open("patamar.dat").Skip(2);
        Count = reader.Next("the number of blocks")[2, 2].Integer("number of blocks", 1, MaxCount);
        if (Count == 1)
        {
            Percent = Series((_, _) => 100);
            foreach (Line line in reader.Remaining())
                line.PassOver("lengths and factors, as there is one block");
            return;
        }
        Percent = ReadLengths();
        ReadFactors(Load, headings: 4, _ => 0);
        ReadFactors(Exchange, headings: 5, line => line[6, 3].Integer("second submarket"));
        ReadFactors(SmallPlants, headings: 4, line => line[6, 3].Integer("group of plants"));
    }

    public int Count { get; }

    public BlockSeries Percent { get; }

    /// <summary>By submarket and 0.</summary>
    public Factors Load { get; } = new();

    /// <summary>By the submarkets at both ends.</summary>
    public Factors Exchange { get; } = new();

    /// <summary>By submarket and group of plants.</summary>
    public Factors SmallPlants { get; } = new();

    public BlockSeries Series(Func<int, int, double> valueOf) => new(Count, calendar.Stages, valueOf);

    public BlockSeries Zeros() => Series((_, _) => 0);

    /// <summary>A block's number, or 0 for all of them.</summary>
    public int NumberIn(Field field) => field.IntegerOrZero("block", Count);

    /// <summary>Lists the factors that nothing has asked for.</summary>
    public void NoteUnused()
    {
        foreach (Line heading in Load.Unused.Concat(Exchange.Unused).Concat(SmallPlants.Unused))
            heading.Note("factors of loads, exchanges or groups of plants that the deck does not have", mayChangeResults: false);
    }

    private BlockSeries ReadLengths()
    {
        static double Length(Field field) => field.Number("block's length", 0.0001, 1);

        Line? first = reader.Skip(3).Peek;
        bool hasRowPerMonth = !isByYear && first?.Words.Length < 12;
        BlockSeries lengths = hasRowPerMonth ? ReadRowPerMonth(Length) : Read(LengthRows, Length);
        double[] totals = calendar.Series(stage => Enumerable.Range(0, Count).Sum(block => lengths[block, stage]));
        int bad = Array.FindIndex(totals, total => Math.Abs(total - 1) > Rounding);
        if (bad >= 0)
            throw first![1, 4].Fault($"In this table, the blocks of {calendar.DateOf(bad):yyyy-MM} sum to {totals[bad]:0.####}, not 1.");
        return Series((block, stage) => 100 * lengths[block, stage] / totals[stage]);
    }

    private void ReadFactors(Factors factors, int headings, Func<Line, int> secondCode)
    {
        foreach (Line line in reader.Skip(headings).Rest())
        {
            (int, int) key = (line[2, 3].Integer("submarket"), secondCode(line));
            factors.Add(key, line, Read(FactorRows, field => field.Number("block's factor", 0)));
        }
    }

    private BlockSeries Read(YearRows layout, Func<Field, double> value) =>
        isByYear ? layout.Read(reader, calendar, Count, value) : ReadRowPerBlock(value);

    /// <summary>One year stands for all. A month's row has its name, and then each block.</summary>
    private BlockSeries ReadRowPerMonth(Func<Field, double> value)
    {
        double[][] months = new double[12][];
        for (int month = 0; month < 12; month++)
        {
            Line row = reader.Next($"the row of month {month + 1}");
            row[1, 5].Take();
            months[month] = [.. Enumerable.Range(0, Count).Select(block => value(row[7 + 8 * block, 6]))];
        }
        return Series((block, stage) => months[calendar.DateOf(stage).Month - 1][block]);
    }

    /// <summary>One year stands for all. A block's row ends with its twelve months.</summary>
    private BlockSeries ReadRowPerBlock(Func<Field, double> value)
    {
        double[][] blocks = new double[Count][];
        for (int block = 0; block < Count; block++)
        {
            Line row = reader.Next($"the row of block {block + 1}");
            if (row.Words.Length < 12)
                throw new Field(row, 1, row.Text.Length).Fault("Expected twelve months in this row.");
            blocks[block] = [.. row.Words[^12..].Select(value)];
        }
        return Series((block, stage) => blocks[block][calendar.DateOf(stage).Month - 1]);
    }

    /// <summary>One of the file's lists of factors.</summary>
    internal sealed class Factors
    {
        private readonly Dictionary<(int, int), (Line Heading, BlockSeries Values)> entries = [];
        private readonly HashSet<(int, int)> asked = [];

        public IEnumerable<Line> Unused => entries.Where(entry => !asked.Contains(entry.Key)).Select(entry => entry.Value.Heading);

        public void Add((int, int) key, Line heading, BlockSeries values)
        {
            if (!entries.TryAdd(key, (heading, values)))
                throw heading[2, 7].Fault("These factors are given twice.", "Keep one of the two.");
        }

        public BlockSeries? Of(int first, int second)
        {
            asked.Add((first, second));
            return entries.TryGetValue((first, second), out var entry) ? entry.Values : null;
        }
    }
}
