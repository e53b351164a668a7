using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>Sets a fitted model beside its history. The model's figures come from a long record that it generates.</summary>
internal static class ParReport
{
    public const string SeasonFile = "par_fit.csv", CorrelationFile = "par_correlation.csv";

    /// <summary>With more series than this, each is correlated only with as many neighbours.</summary>
    private const int Neighbours = 20;

    public static Dictionary<string, string> Tables(ParModel model, (string Name, string Unit)[] labels)
    {
        int period = model.Noise.Length, first = model.Series[0].SeasonOf(0), years = Math.Clamp(2_000_000 / (period * model.Series.Length), 200, 5000);
        SeasonalRecord[] fitted = Array.ConvertAll(model.Generate(years, first), record => new SeasonalRecord(record, first, period));

        using StringWriter seasons = new(), pairs = new();
        seasons.Write("name,unit,season,order,mean,fitted_mean,deviation,fitted_deviation,lag_1_correlation,fitted_lag_1_correlation,fitted_negative_share\n");
        pairs.Write("name,other,correlation,fitted_correlation\n");
        foreach (var (k, history) in model.Series.Index())
        {
            SeasonalRecord own = fitted[k];
            for (int s = 0; s < period; s++)
            {
                Row(seasons, labels[k].Name, labels[k].Unit, s + 1, history.Weights[s].Length, history.Mean[s], own.Mean[s], history.Deviation[s], own.Deviation[s],
                    history.Persistence(s), own.Persistence(s), own.Times(s).Average(i => own.Values[i] < 0 ? 1 : 0));
            }
            for (int other = k + 1; other < Math.Min(fitted.Length, k + 1 + Neighbours); other++)
                Row(pairs, labels[k].Name, labels[other].Name, Moments.Correlation(history.Standard, model.Series[other].Standard), Moments.Correlation(own.Standard, fitted[other].Standard));
        }
        return new() { [SeasonFile] = seasons.ToString(), [CorrelationFile] = pairs.ToString() };
    }

    private static void Row(TextWriter to, string first, string second, params ReadOnlySpan<double> numbers)
    {
        to.Write($"{Csv.Text(first)},{Csv.Text(second)}");
        foreach (double number in numbers)
            Csv.WriteCell(to, number);
        to.Write('\n');
    }
}
