namespace HydroDsl.Cli.Importers;

/// <summary>A point of a cost curve: output in MW, and cost per hour.</summary>
internal readonly record struct CostPoint(double Power, double Cost);

/// <summary>The output at which a price begins, and that price per MWh.</summary>
internal readonly record struct CostTier(double Above, double Price);

/// <summary>The lower hull of some points of a cost curve, as a first price and tiers.</summary>
internal sealed class ConvexCost
{
    /// <summary>Prices that agree to the digits of a table are one.</summary>
    private const double SamePrice = 1e-10;

    /// <summary>A point that is above the hull by less than this share of its cost is only rounded.</summary>
    private const double Rounding = 1e-6;

    /// <summary>A cost at zero output below this, in $/h, is only rounding.</summary>
    private const double ZeroCost = 1e-9;

    public ConvexCost(IReadOnlyList<CostPoint> points)
    {
        CostPoint[] hull = LowerHull(points);
        FirstPrice = hull.Length > 1 ? Price(hull[0], hull[1]) : 0;
        AtZero = hull[0].Cost - FirstPrice * hull[0].Power;
        Tiers = [.. hull.Skip(1).Zip(hull.Skip(2), (from, to) => new CostTier(from.Power, Price(from, to)))];
        foreach (CostPoint point in points)
        {
            double excess = point.Cost - CostAt(hull, point.Power);
            if (excess > Rounding * Math.Abs(point.Cost))
                Shortfall = Math.Max(Shortfall, excess);
        }
    }

    public double FirstPrice { get; }

    /// <summary>The cost per hour where the first price, continued, meets zero output.</summary>
    public double AtZero { get; }

    public bool IsFreeAtZero => Math.Abs(AtZero) < ZeroCost;

    public CostTier[] Tiers { get; }

    /// <summary>The most, per hour, by which the hull is below a point. It is zero for a convex curve.</summary>
    public double Shortfall { get; }

    /// <summary>Whether all its numbers fit a case.</summary>
    public bool IsFinite => Tiers.Select(tier => tier.Price).Append(FirstPrice).Append(AtZero).All(double.IsFinite);

    /// <summary>Interpolates between points in rising order, and continues the first and the last segment.</summary>
    public static double CostAt(CostPoint[] points, double power)
    {
        if (points.Length == 1)
            return points[0].Cost;
        int found = Array.BinarySearch(points, new CostPoint(power, 0), Comparer<CostPoint>.Create((a, b) => a.Power.CompareTo(b.Power)));
        if (found >= 0)
            return points[found].Cost;
        int next = Math.Clamp(~found, 1, points.Length - 1);
        return points[next - 1].Cost + Price(points[next - 1], points[next]) * (power - points[next - 1].Power);
    }

    /// <summary>The lower half of Andrew's monotone chain: a corner stays only if the price rises at it.</summary>
    private static CostPoint[] LowerHull(IReadOnlyList<CostPoint> points)
    {
        IEnumerable<CostPoint> ordered = points.OrderBy(point => point.Power).ThenBy(point => point.Cost);
        List<CostPoint> hull = [];
        foreach (CostPoint point in ordered.DistinctBy(point => point.Power))
        {
            while (hull.Count >= 2 && IsFlatOrConcave(hull[^2], hull[^1], point))
                hull.RemoveAt(hull.Count - 1);
            hull.Add(point);
        }
        return [.. hull];
    }

    private static bool IsFlatOrConcave(CostPoint before, CostPoint corner, CostPoint after)
    {
        double priceBefore = Price(before, corner);
        return Price(corner, after) <= priceBefore + SamePrice * Math.Abs(priceBefore);
    }

    private static double Price(CostPoint from, CostPoint to) => (to.Cost - from.Cost) / (to.Power - from.Power);
}
