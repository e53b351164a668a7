namespace HydroDsl.Cli.Importers.Newave;

/// <summary>gtminpat.dat: the factors that spread a thermal class's minimum generation over the blocks.</summary>
internal static class MustRunFactors
{
    private static readonly YearRows ByYear = new(13, 9, 6);
    private static readonly YearRows Seasonal = new(4, 9, 6);

    public static void Read(Conversion conversion, Grid grid, IEnumerable<ThermalPlant> fleet)
    {
        LineReader reader = conversion.Deck.Open("gtminpat.dat").Skip(2);
        HashSet<(Area, int)> given = [];
        foreach (Line line in reader.Rest())
        {
            Area area = line[1, 3].Find("submarket", grid.Areas);
            int thermalClass = line[7, 3].Integer("thermal class's code", 1);
            bool isNew = given.Add((area, thermalClass));
            if (!isNew)
                throw line[1, 9].Fault("These factors are given twice.", "Keep one of the two.");

            BlockSeries factors = ByYear.StartsYear(reader.Peek)
                ? ByYear.Read(reader, conversion.Calendar, grid.Blocks.Count, Factor)
                : ReadSeasonal(reader, conversion.Calendar, grid.Blocks);
            IEnumerable<ThermalPlant> inArea = fleet.Where(plant => plant.Area == area);
            ThermalPlant[] plants = [.. inArea.Where(plant => plant.Class.Integer("thermal class's code") == thermalClass)];
            foreach (ThermalPlant plant in plants)
                plant.MustRunFactors = factors;
            if (plants.Length == 0)
                line.Note("factors of a class that no plant of that submarket has");
        }
    }

    private static double Factor(Field field) => field.Number("block's factor", 0);

    /// <summary>A row per block, for every year. In older decks, a thirteenth factor is for all years but the first.</summary>
    private static BlockSeries ReadSeasonal(LineReader reader, Calendar calendar, LoadBlocks blocks)
    {
        Line[] rows = [.. Enumerable.Range(1, blocks.Count).Select(block => reader.Next($"the row of block {block}"))];
        double FactorAt(int block, int stage)
        {
            DateOnly date = calendar.DateOf(stage);
            Field otherYears = Seasonal.Month(rows[block], 13);
            bool takesOtherYears = date.Year > calendar.FirstYear && !otherYears.IsBlank;
            return Factor(takesOtherYears ? otherYears : Seasonal.Month(rows[block], date.Month));
        }

        BlockSeries factors = blocks.Series(FactorAt);
        foreach (Line row in rows)
            Seasonal.PassOverUnused(row);
        return factors;
    }
}
