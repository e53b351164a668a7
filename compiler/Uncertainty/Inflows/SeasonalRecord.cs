namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>A record with one value per season, and its seasonal statistics. Gaps are NaN.</summary>
internal class SeasonalRecord
{
    /// <summary>A season whose deviation is no more than this share of its mean is constant but for rounding.</summary>
    private const double MinRelativeDeviation = 1e-12;

    private readonly int firstSeason;

    /// <param name="period">The number of seasons in a year.</param>
    public SeasonalRecord(double[] values, int firstSeason, int period)
    {
        this.firstSeason = firstSeason;
        Values = values;
        Period = period;
        Mean = new double[period];
        Deviation = new double[period];
        for (int season = 0; season < period; season++)
            (Mean[season], Deviation[season]) = Moments.Of(Times(season).Select(time => values[time]));
        Standardised = [.. values.Select(Standardise)];
    }

    public double[] Values { get; }

    public int Period { get; }

    /// <summary>By season.</summary>
    public double[] Mean { get; }

    /// <summary>The standard deviation, by season.</summary>
    public double[] Deviation { get; }

    /// <summary>Each value in deviations from its season's mean.</summary>
    public double[] Standardised { get; }

    public int SeasonOf(int time) => (firstSeason + time) % Period;

    /// <summary>The season that comes some steps before another.</summary>
    public int Before(int season, int lag) => ((season - lag) % Period + Period) % Period;

    /// <summary>Whether a season has the same value in every year, or no value at all.</summary>
    public bool IsConstant(int season) => !(Deviation[season] > MinRelativeDeviation * Math.Abs(Mean[season]));

    /// <summary>The positions of a season's values.</summary>
    public IEnumerable<int> Times(int season)
    {
        for (int time = Before(season, firstSeason); time < Values.Length; time += Period)
            yield return time;
    }

    /// <summary>The correlation of a season with the one before it.</summary>
    public double LagOneCorrelation(int season)
    {
        int[] times = [.. Times(season).Skip(1)];
        double[] current = Array.ConvertAll(times, time => Standardised[time]);
        double[] previous = Array.ConvertAll(times, time => Standardised[time - 1]);
        return Moments.Correlation(current, previous);
    }

    private double Standardise(double value, int time)
    {
        int season = SeasonOf(time);
        if (IsConstant(season))
            return 0 * value; // Zero, but a gap stays NaN.
        return (value - Mean[season]) / Deviation[season];
    }
}
