using HydroDsl.Runtime.Studies.Sddp;

namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>
/// Periodic autoregressive models of several series, fitted together. The openings of a season are whole years' residuals,
/// so the series move together as they did in history, and the residuals keep their skew.
/// </summary>
internal sealed class ParModel
{
    /// <summary>The fewest years from which a season is fitted.</summary>
    public const int MinYears = 4;

    private ParModel(ParSeries[] series, double[][][] noise) => (Series, Noise) = (series, noise);

    public ParSeries[] Series { get; }

    /// <summary>By season, opening and series: the value less the weighted lags. The openings are equally likely.</summary>
    public double[][][] Noise { get; }

    /// <summary>Returns null, with the season at fault, if too few years have a residual for every series.</summary>
    /// <param name="openings">How many to draw for each season; null for one per year.</param>
    public static (ParModel? Model, int Season) Fit(ParSeries[] series, int? openings, int seed)
    {
        int period = series[0].Period;
        var noise = new double[period][][];
        for (int season = 0; season < period; season++)
        {
            double[][] years = [.. series[0].Times(season).Select(i => Array.ConvertAll(series, s => s.Residual(i))).Where(residuals => !residuals.Any(double.IsNaN))];
            if (years.Length < MinYears)
                return (null, season);
            noise[season] = openings is { } count ? Draw(years, count, new Sampler(seed, Sampler.Purpose.Openings, season)) : years;
            foreach (var (k, one) in series.Index())
                MatchMoments(noise[season], k, one.Intercept(season), one.ResidualDeviation[season]);
        }
        return (new ParModel(series, noise), -1);
    }

    /// <summary>A long record of each series, from the model as a study uses it.</summary>
    public double[][] Generate(int years, int firstSeason)
    {
        const int WarmUp = 20;
        int period = Noise.Length, length = (WarmUp + years) * period;
        var sampler = new Sampler(1, Sampler.Purpose.Openings, -1);
        double[][] records = Array.ConvertAll(Series, _ => new double[length]);
        for (int i = 0; i < length; i++)
        {
            int season = (firstSeason + i) % period;
            double[] opening = Noise[season][(int)(sampler.Next() * Noise[season].Length)];
            for (int k = 0; k < Series.Length; k++)
            {
                double value = opening[k];
                double[] weights = Series[k].Weights[season];
                for (int lag = 1; lag <= weights.Length; lag++)
                    value += weights[lag - 1] * (i >= lag ? records[k][i - lag] : Series[k].Mean[Series[k].Before(season, lag)]);
                records[k][i] = value;
            }
        }
        return Array.ConvertAll(records, record => record[(WarmUp * period)..]);
    }

    /// <summary>Uses every year once before any is used again.</summary>
    private static double[][] Draw(double[][] years, int count, Sampler sampler)
    {
        var drawn = new double[count][];
        for (int k = 0; k < count; k++)
        {
            int next = k % years.Length, pick = next + (int)(sampler.Next() * (years.Length - next));
            (years[next], years[pick]) = (years[pick], years[next]);
            drawn[k] = [.. years[next]];
        }
        return drawn;
    }

    /// <summary>Shifts and stretches one series' residuals, so that even a few openings have the fitted mean and deviation.</summary>
    private static void MatchMoments(double[][] openings, int k, double mean, double deviation)
    {
        var (ownMean, ownDeviation) = Moments.Of(openings.Select(opening => opening[k]));
        foreach (double[] opening in openings)
            opening[k] = mean + (ownDeviation > 1e-9 * deviation ? (opening[k] - ownMean) * deviation / ownDeviation : 0);
    }
}
