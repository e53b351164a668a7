namespace HydroDsl.Compiler.Uncertainty.Inflows;

/// <summary>
/// One series' periodic autoregression, PAR(p). Each season of the standardised record is regressed on the seasons before it by
/// conditional least squares. That is close to solving the periodic Yule-Walker equations, but takes every sum over the same years,
/// so gaps in the record cannot make a variance negative. The order is chosen by the Bayesian information criterion (BIC), not by
/// testing partial autocorrelations.
/// </summary>
internal sealed class ParSeries : SeasonalRecord
{
    /// <summary>Keeps the BIC of an exact fit finite.</summary>
    private const double MinVariance = 1e-12;

    /// <summary>A lag is collinear with the earlier ones if they leave no more than this of its variance, which is about 1.</summary>
    private const double CollinearityTolerance = 1e-9;

    /// <summary>An order above zero needs this many more years than it has weights.</summary>
    private const int SpareYears = 3;

    /// <summary>Fits each season, with an order within the limits as far as the years available allow.</summary>
    public ParSeries(double[] values, int firstSeason, int period, int minOrder, int maxOrder)
        : base(values, firstSeason, period)
    {
        Weights = new double[period][];
        ResidualDeviation = new double[period];
        for (int season = 0; season < period; season++)
        {
            int order = IsConstant(season) ? 0 : ChooseOrder(season, minOrder, maxOrder);
            var (phi, variance) = Regress(CompleteTimes(season, order), order);
            Weights[season] = InOwnUnits(phi, season);
            ResidualDeviation[season] = Deviation[season] * Math.Sqrt(variance);
        }
    }

    /// <summary>By season: what one unit of each earlier value adds, the latest first.</summary>
    public double[][] Weights { get; }

    public double[] ResidualDeviation { get; }

    /// <summary>The highest order of any season.</summary>
    public int Order => Weights.Max(weights => weights.Length);

    public double Intercept(int season)
    {
        double fromLags = Weights[season].Select((weight, k) => weight * Mean[Before(season, k + 1)]).Sum();
        return Mean[season] - fromLags;
    }

    /// <summary>NaN if the value or one of its lags is missing.</summary>
    public double Residual(int time)
    {
        int season = SeasonOf(time);
        if (time < Weights[season].Length)
            return double.NaN;
        double fromLags = Weights[season].Select((weight, k) => weight * Values[time - k - 1]).Sum();
        return Values[time] - Intercept(season) - fromLags;
    }

    /// <summary>The order with the least BIC. All orders are fitted to the same years, so that their criteria compare.</summary>
    private int ChooseOrder(int season, int minOrder, int maxOrder)
    {
        int[] times = CompleteTimes(season, maxOrder);
        int years = times.Length;
        double Bic(int order) => years * Math.Log(Math.Max(Regress(times, order).Variance, MinVariance)) + order * Math.Log(years + 1);

        int highest = Math.Clamp(years - SpareYears, 0, maxOrder);
        int lowest = Math.Min(minOrder, highest);
        return Enumerable.Range(lowest, highest - lowest + 1).MinBy(Bic);
    }

    /// <summary>The times of a season at which the value and all its lags are known.</summary>
    private int[] CompleteTimes(int season, int order) =>
        [.. Times(season).Where(time => time >= order && !Values.AsSpan(time - order, order + 1).Contains(double.NaN))];

    /// <summary>Turns the coefficients of standardised lags into weights of the lags themselves.</summary>
    private double[] InOwnUnits(double[] phi, int season)
    {
        var weights = new double[phi.Length];
        for (int k = 0; k < weights.Length; k++)
        {
            int earlier = Before(season, k + 1);
            weights[k] = IsConstant(earlier) ? 0 : phi[k] * Deviation[season] / Deviation[earlier];
        }
        return weights;
    }

    /// <summary>
    /// Solves the normal equations by Gauss-Jordan elimination, in the order of the lags. A collinear lag gets no weight, and the last
    /// diagonal entry ends as the residual sum of squares.
    /// </summary>
    /// <remarks>
    /// Math.NET's solvers are not used. They round differently, and these weights become numbers of the stage LPs, which a checkpoint
    /// hashes: one changed bit would make every stored checkpoint of a PAR model refuse to resume. A test compares the two.
    /// </remarks>
    private (double[] Phi, double Variance) Regress(int[] times, int order)
    {
        double[][] sums = CrossProducts(times, order);
        bool IsIndependent(int k) => sums[k][k] > CollinearityTolerance * times.Length;
        for (int pivot = 0; pivot < order; pivot++)
        {
            if (!IsIndependent(pivot))
                continue;
            for (int i = 0; i <= order; i++)
            {
                if (i == pivot)
                    continue;
                double factor = sums[i][pivot] / sums[pivot][pivot];
                for (int j = 0; j <= order; j++)
                    sums[i][j] -= factor * sums[pivot][j];
            }
        }

        var phi = new double[order];
        for (int k = 0; k < order; k++)
            phi[k] = IsIndependent(k) ? sums[k][order] / sums[k][k] : 0;
        double variance = Math.Max(0, sums[order][order]) / Math.Max(1, times.Length);
        return (phi, variance);
    }

    /// <summary>The sums of products of the lags, the latest first, and in the last row and column of the value itself.</summary>
    private double[][] CrossProducts(int[] times, int order)
    {
        int LagOf(int k) => k < order ? k + 1 : 0;
        var sums = new double[order + 1][];
        for (int i = 0; i <= order; i++)
        {
            sums[i] = new double[order + 1];
            for (int j = 0; j <= order; j++)
            {
                foreach (int time in times)
                    sums[i][j] += Standardised[time - LagOf(i)] * Standardised[time - LagOf(j)];
            }
        }
        return sums;
    }
}
