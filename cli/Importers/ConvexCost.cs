namespace HydroDsl.Cli.Importers;

/// <summary>The lower hull of some points of a cost curve, as a first price and tiers.</summary>
internal sealed class ConvexCost
{
    /// <param name="points">Output in MW, and cost per hour.</param>
    public ConvexCost(IEnumerable<(double Power, double Cost)> points)
    {
        static double Price((double Power, double Cost) a, (double Power, double Cost) b) => (b.Cost - a.Cost) / (b.Power - a.Power);
        List<(double Power, double Cost)> hull = [];
        foreach (var point in points.Order().DistinctBy(point => point.Power))
        {
            // Prices that agree to the digits of a table are one.
            while (hull is [.., var a, var b] && Price(b, point) <= Price(a, b) + 1e-10 * Math.Abs(Price(a, b)))
            {
                IsChanged |= Price(b, point) < Price(a, b) - 1e-6 * Math.Abs(Price(a, b));
                hull.RemoveAt(hull.Count - 1);
            }
            hull.Add(point);
        }
        FirstPrice = hull.Count > 1 ? Price(hull[0], hull[1]) : 0;
        AtZero = hull[0].Cost - FirstPrice * hull[0].Power;
        Tiers = [.. hull.Skip(1).Zip(hull.Skip(2), (from, to) => (from.Power, Price(from, to)))];
    }

    public double FirstPrice { get; }

    /// <summary>The cost per hour where the first price, continued, meets zero output.</summary>
    public double AtZero { get; }

    public (double Above, double Cost)[] Tiers { get; }

    /// <summary>Whether some point lies above the hull.</summary>
    public bool IsChanged { get; }
}
