using HydroDsl.Runtime.Studies.Sddp;

namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>
/// Periodic autoregressive models, PAR(p), of several series. The noise is a residual bootstrap: the openings of a season are whole
/// years' residuals, so the series move together as they did in history, and the residuals keep their skew.
/// </summary>
internal sealed class ParModel
{
    /// <summary>The fewest years from which a season is fitted.</summary>
    public const int MinYears = 4;

    /// <summary>Years that are generated and dropped, so that a synthetic record does not depend on its start.</summary>
    private const int WarmUpYears = 20;

    /// <summary>Openings that spread less than this share of the fitted deviation count as equal, and are not stretched.</summary>
    private const double MinRelativeSpread = 1e-9;

    private ParModel(ParSeries[] series, double[][][] noise)
    {
        Series = series;
        Noise = noise;
    }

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
            double[][] years = ResidualsByYear(series, season);
            if (years.Length < MinYears)
                return (null, season);
            noise[season] = openings is { } count ? Draw(years, count, new Sampler(seed, Sampler.Purpose.Openings, season)) : years;
            for (int k = 0; k < series.Length; k++)
                MatchMoments(noise[season], k, series[k].Intercept(season), series[k].ResidualDeviation[season]);
        }
        return (new ParModel(series, noise), -1);
    }

    /// <summary>A synthetic record of each series, from the model as a study uses it.</summary>
    public double[][] Generate(int years, int firstSeason)
    {
        int period = Noise.Length;
        int length = (WarmUpYears + years) * period;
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
                {
                    double earlier = i >= lag ? records[k][i - lag] : Series[k].Mean[Series[k].Before(season, lag)];
                    value += weights[lag - 1] * earlier;
                }
                records[k][i] = value;
            }
        }
        return Array.ConvertAll(records, record => record[(WarmUpYears * period)..]);
    }

    /// <summary>For each year in which every series has a residual in a season, those residuals.</summary>
    private static double[][] ResidualsByYear(ParSeries[] series, int season)
    {
        IEnumerable<double[]> years = series[0].Times(season).Select(time => Array.ConvertAll(series, one => one.Residual(time)));
        return [.. years.Where(residuals => !residuals.Any(double.IsNaN))];
    }

    /// <summary>Samples without replacement, by a Fisher-Yates shuffle, and starts again once every year has been used.</summary>
    private static double[][] Draw(double[][] years, int count, Sampler sampler)
    {
        var drawn = new double[count][];
        for (int k = 0; k < count; k++)
        {
            int next = k % years.Length;
            int pick = next + (int)(sampler.Next() * (years.Length - next));
            (years[next], years[pick]) = (years[pick], years[next]);
            drawn[k] = [.. years[next]];
        }
        return drawn;
    }

    /// <summary>Shifts and stretches one series' residuals, so that even a few openings have the fitted mean and deviation.</summary>
    private static void MatchMoments(double[][] openings, int series, double mean, double deviation)
    {
        var (sampleMean, sampleDeviation) = Moments.Of(openings.Select(opening => opening[series]));
        bool hasSpread = sampleDeviation > MinRelativeSpread * deviation;
        foreach (double[] opening in openings)
        {
            double fromMean = hasSpread ? (opening[series] - sampleMean) * deviation / sampleDeviation : 0;
            opening[series] = mean + fromMean;
        }
    }
}
