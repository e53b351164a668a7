namespace HydroDsl.Cli.Importers.Newave;

/// <summary>patamar.dat: the blocks' lengths, and the factors that spread a month's mean over them. Series are by block, then stage.</summary>
internal sealed class LoadBlocks
{
    /// <summary>What rounding to four decimals can explain, with room to spare.</summary>
    private const double Rounding = 0.002;

    private static readonly YearRows Lengths = new(1, 7, 8, 6), Factors = new(4, 9, 7, 6);

    private readonly Conversion conversion;
    private readonly LineReader reader;

    public LoadBlocks(Conversion conversion)
    {
        this.conversion = conversion;
        reader = conversion.Deck.Open("patamar.dat").Skip(2);
        Count = reader.Next("the number of blocks")[2, 2].Whole("number of blocks", 1, 5);
        Line? first = reader.Skip(3).Peek;
        double[][] lengths = Count == 1 ? [conversion.Calendar.Series(_ => 1)] : Read(Lengths, field => field.Number("block's length", 0.0001, 1));
        double[] totals = conversion.Calendar.Series(stage => lengths.Sum(block => block[stage]));
        if (Array.FindIndex(totals, total => Math.Abs(total - 1) > Rounding) is >= 0 and int bad)
            throw first![1, 4].Fault($"In this table, the blocks of {conversion.Calendar.DateOf(bad):yyyy-MM} sum to {totals[bad]:0.####}, not 1.");
        Percent = [.. lengths.Select(block => conversion.Calendar.Series(stage => 100 * block[stage] / totals[stage]))];
        Load = ReadFactors(4, _ => 0);
        Exchange = ReadFactors(5, line => line[6, 3].Whole("second submarket"));
        SmallPlants = ReadFactors(4, line => line[6, 3].Whole("group of plants"));
    }

    public int Count { get; }

    public double[][] Percent { get; }

    /// <summary>By submarket and 0.</summary>
    public Dictionary<(int, int), double[][]> Load { get; }

    /// <summary>By the submarkets at both ends.</summary>
    public Dictionary<(int, int), double[][]> Exchange { get; }

    /// <summary>By submarket and group of plants.</summary>
    public Dictionary<(int, int), double[][]> SmallPlants { get; }

    public double[][] Zeros() => [.. Percent.Select(block => new double[block.Length])];

    /// <summary>Adds monthly means to a total. Without factors, every block takes the mean.</summary>
    public static void Add(double[][] total, double[] means, double[][]? factors)
    {
        for (int block = 0; block < total.Length; block++)
        {
            for (int stage = 0; stage < means.Length; stage++)
                total[block][stage] += means[stage] * (factors?[block][stage] ?? 1);
        }
    }

    private Dictionary<(int, int), double[][]> ReadFactors(int headings, Func<Line, int> second)
    {
        Dictionary<(int, int), double[][]> factors = [];
        foreach (Line line in Count == 1 ? [] : reader.Skip(headings).Rest())
        {
            if (!factors.TryAdd((line[2, 3].Whole("submarket"), second(line)), Read(Factors, field => field.Number("block's factor", 0))))
                throw line[2, 7].Fault("These factors are given twice.", "Keep one of the two.");
        }
        return factors;
    }

    private double[][] Read(YearRows layout, Func<Field, double> value)
    {
        if (conversion.Settings.IsOn(Switch.BlocksByYear))
            return layout.Read(reader, conversion.Calendar, Count, value);

        // One year stands for all. A block's row ends with its twelve months.
        return [.. Enumerable.Range(1, Count).Select(block => reader.Next($"the row of block {block}")).Select(line => line.Words is { Length: >= 12 } words
            ? conversion.Calendar.Series(stage => value(words[^(13 - conversion.Calendar.DateOf(stage).Month)]))
            : throw line[1, line.Text.Length].Fault("Expected twelve months in this row."))];
    }
}
