namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>A record with one value per season, and its seasonal statistics. Gaps are NaN.</summary>
internal class SeasonalRecord
{
    private readonly int firstSeason;

    public SeasonalRecord(double[] values, int firstSeason, int period)
    {
        (Values, this.firstSeason, Period) = (values, firstSeason, period);
        (Mean, Deviation) = (new double[period], new double[period]);
        for (int season = 0; season < period; season++)
            (Mean[season], Deviation[season]) = Moments.Of(Times(season).Select(i => values[i]));
        Standard = [.. values.Select((x, i) => IsSteady(SeasonOf(i)) ? 0 * x : (x - Mean[SeasonOf(i)]) / Deviation[SeasonOf(i)])];
    }

    public double[] Values { get; }

    public int Period { get; }

    public double[] Mean { get; }

    public double[] Deviation { get; }

    /// <summary>Each value in deviations from its season's mean.</summary>
    public double[] Standard { get; }

    public int SeasonOf(int time) => (firstSeason + time) % Period;

    public int Before(int season, int lag) => ((season - lag) % Period + Period) % Period;

    public bool IsSteady(int season) => !(Deviation[season] > 1e-12 * Math.Abs(Mean[season]));

    public IEnumerable<int> Times(int season)
    {
        for (int i = Before(season, firstSeason); i < Values.Length; i += Period)
            yield return i;
    }

    /// <summary>The correlation of a season with the one before it.</summary>
    public double Persistence(int season) => Moments.Correlation([.. Times(season).Skip(1).Select(i => Standard[i])], [.. Times(season).Skip(1).Select(i => Standard[i - 1])]);
}

/// <summary>One series' periodic autoregression: for each season, least squares on the seasons before it.</summary>
internal sealed class ParSeries : SeasonalRecord
{
    /// <summary>Each season gets the order, within the limits and the years available, with the least Bayesian information criterion.</summary>
    public ParSeries(double[] values, int firstSeason, int period, int leastOrder, int mostOrder) : base(values, firstSeason, period)
    {
        (Weights, ResidualDeviation) = (new double[period][], new double[period]);
        for (int season = 0; season < period; season++)
        {
            int[] sample = Sample(season, mostOrder);
            int order = IsSteady(season) ? 0 : Enumerable.Range(0, mostOrder + 1)
                .Where(p => p == 0 || p + 2 < sample.Length).Where(p => p >= leastOrder || p + 3 >= sample.Length)
                .MinBy(p => sample.Length * Math.Log(Math.Max(Regress(sample, p).Variance, 1e-12)) + p * Math.Log(sample.Length + 1));
            var (phi, variance) = Regress(Sample(season, order), order);
            Weights[season] = [.. phi.Select((c, k) => IsSteady(Before(season, k + 1)) ? 0 : c * Deviation[season] / Deviation[Before(season, k + 1)])];
            ResidualDeviation[season] = Deviation[season] * Math.Sqrt(variance);
        }
    }

    /// <summary>By season: what one unit of each earlier value adds, the latest first.</summary>
    public double[][] Weights { get; }

    public double[] ResidualDeviation { get; }

    public int Order => Weights.Max(weights => weights.Length);

    public double Intercept(int season) => Mean[season] - Weights[season].Select((weight, k) => weight * Mean[Before(season, k + 1)]).Sum();

    /// <summary>NaN if the value or one of its lags is missing.</summary>
    public double Residual(int time)
    {
        double[] weights = Weights[SeasonOf(time)];
        return time < weights.Length ? double.NaN : Values[time] - Intercept(SeasonOf(time)) - weights.Select((weight, k) => weight * Values[time - k - 1]).Sum();
    }

    private int[] Sample(int season, int order) => [.. Times(season).Where(i => i >= order && !Values.AsSpan(i - order, order + 1).Contains(double.NaN))];

    /// <summary>Solves the normal equations by elimination. A lag that the earlier ones already determine gets no weight.</summary>
    private (double[] Phi, double Variance) Regress(int[] sample, int order)
    {
        int LagOf(int k) => k < order ? k + 1 : 0;
        var sums = new double[order + 1][];
        for (int a = 0; a <= order; a++)
            sums[a] = [.. Enumerable.Range(0, order + 1).Select(b => sample.Sum(i => Standard[i - LagOf(a)] * Standard[i - LagOf(b)]))];
        bool IsUsed(int k) => sums[k][k] > 1e-9 * sample.Length;
        for (int k = 0; k < order; k++)
        {
            for (int a = 0; a <= order && IsUsed(k); a++)
            {
                double factor = a == k ? 0 : sums[a][k] / sums[k][k];
                for (int b = 0; b <= order; b++)
                    sums[a][b] -= factor * sums[k][b];
            }
        }
        return ([.. Enumerable.Range(0, order).Select(k => IsUsed(k) ? sums[k][order] / sums[k][k] : 0)], Math.Max(0, sums[order][order]) / Math.Max(1, sample.Length));
    }
}
