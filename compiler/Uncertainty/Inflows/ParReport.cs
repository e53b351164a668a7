using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>Sets a fitted model beside its history. The model's figures come from a long record that it generates.</summary>
internal static class ParReport
{
    public const string SeasonFile = "par_fit.csv";
    public const string CorrelationFile = "par_correlation.csv";

    /// <summary>About how many values are generated, over all the series, within the limits on the years.</summary>
    private const int SyntheticValues = 2_000_000;
    private const int MinYears = 200;
    private const int MaxYears = 5000;

    /// <summary>With more series than this, each is correlated only with as many neighbours.</summary>
    private const int Neighbours = 20;

    /// <summary>The text of each file, by its name.</summary>
    public static Dictionary<string, string> Tables(ParModel model, (string Name, string Unit)[] labels)
    {
        int period = model.Noise.Length;
        int firstSeason = model.Series[0].SeasonOf(0);
        int years = Math.Clamp(SyntheticValues / (period * model.Series.Length), MinYears, MaxYears);
        double[][] generated = model.Generate(years, firstSeason);
        SeasonalRecord[] synthetic = Array.ConvertAll(generated, values => new SeasonalRecord(values, firstSeason, period));
        return new()
        {
            [SeasonFile] = SeasonTable(model.Series, synthetic, labels),
            [CorrelationFile] = CorrelationTable(model.Series, synthetic, labels),
        };
    }

    private static string SeasonTable(ParSeries[] histories, SeasonalRecord[] synthetic, (string Name, string Unit)[] labels)
    {
        using var table = new StringWriter();
        table.Write("name,unit,season,order,mean,fitted_mean,deviation,fitted_deviation,");
        table.Write("lag_1_correlation,fitted_lag_1_correlation,fitted_negative_share\n");
        foreach (var (k, history) in histories.Index())
        {
            SeasonalRecord fitted = synthetic[k];
            for (int season = 0; season < history.Period; season++)
            {
                double negativeShare = fitted.Times(season).Average(time => fitted.Values[time] < 0 ? 1 : 0);
                double[] figures =
                [
                    season + 1,
                    history.Weights[season].Length,
                    history.Mean[season],
                    fitted.Mean[season],
                    history.Deviation[season],
                    fitted.Deviation[season],
                    history.LagOneCorrelation(season),
                    fitted.LagOneCorrelation(season),
                    negativeShare,
                ];
                Row(table, labels[k].Name, labels[k].Unit, figures);
            }
        }
        return table.ToString();
    }

    private static string CorrelationTable(ParSeries[] histories, SeasonalRecord[] synthetic, (string Name, string Unit)[] labels)
    {
        using var table = new StringWriter();
        table.Write("name,other,correlation,fitted_correlation\n");
        for (int k = 0; k < histories.Length; k++)
        {
            int end = Math.Min(histories.Length, k + 1 + Neighbours);
            for (int other = k + 1; other < end; other++)
            {
                double historical = Moments.Correlation(histories[k].Standardised, histories[other].Standardised);
                double fitted = Moments.Correlation(synthetic[k].Standardised, synthetic[other].Standardised);
                Row(table, labels[k].Name, labels[other].Name, historical, fitted);
            }
        }
        return table.ToString();
    }

    private static void Row(TextWriter to, string first, string second, params ReadOnlySpan<double> numbers)
    {
        to.Write($"{Csv.Text(first)},{Csv.Text(second)}");
        foreach (double number in numbers)
            Csv.WriteCell(to, number);
        to.Write('\n');
    }
}
