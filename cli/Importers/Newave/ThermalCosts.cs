namespace HydroDsl.Cli.Importers.Newave;

/// <summary>clast.dat: each thermal class's cost by year, and changes to it by month.</summary>
internal static class ThermalCosts
{
    private const string NoPlant = "classes that no plant of the study has";

    /// <summary>The cost by stage of each class that a plant has.</summary>
    public static Dictionary<int, double[]> Read(Conversion conversion, IEnumerable<ThermalPlant> plants)
    {
        Calendar calendar = conversion.Calendar;
        HashSet<int> needed = [.. plants.Select(plant => plant.Class.Integer("thermal class's code"))];
        LineReader reader = conversion.Deck.Open("clast.dat");
        Dictionary<int, double[]> costs = [];
        foreach (Line line in reader.Skip(2).UntilEnd())
        {
            int code = line[2, 4].Integer("thermal class's code");
            if (needed.Contains(code))
                line[2, 4].Declare("thermal class", costs, ReadYears(line, calendar));
            else
                line.PassOver(NoPlant);
        }

        foreach (Line line in reader.Skip(2).Rest())
        {
            int code = line[2, 4].Integer("thermal class's code");
            if (!costs.TryGetValue(code, out double[]? series))
            {
                line.PassOver(NoPlant);
                continue;
            }
            double cost = line[9, 7].Number("cost");

            // Without any date, a change is for the study's first month alone.
            bool isUndated = line[18, 16].IsBlank;
            foreach (int stage in isUndated ? [0] : calendar.Between(line, 18, 27))
                series[stage] = cost;
        }
        return costs;
    }

    private static double[] ReadYears(Line line, Calendar calendar)
    {
        const int FirstColumn = 31;
        const int Pitch = 8;

        // The class's name and its fuel's are for people.
        line[7, 23].Take();
        double[] byYear = new double[calendar.Years];
        for (int year = 0; year < byYear.Length; year++)
            byYear[year] = line[FirstColumn + Pitch * year, 7].Number($"cost for {calendar.FirstYear + year}");
        new Field(line, FirstColumn + Pitch * byYear.Length, line.Text.Length).PassOver(Calendar.Outside);
        return calendar.Series(stage => byYear[calendar.DateOf(calendar.Held(stage)).Year - calendar.FirstYear]);
    }
}
