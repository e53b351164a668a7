using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Tests.Production;

public sealed class GeometryTests
{
    [Fact]
    public void The_hull_of_storage_times_flow_is_two_planes()
    {
        // On the unit square, the least concave function above v × q is min(v, q).
        Point[] grid = [.. from v in new[] { 0, 0.5, 1 } from q in new[] { 0, 0.25, 1 } select new Point(v, q, v * q)];
        Near.Equal([0, 0, 1, 0, 1, 0], Flat(ConcaveHull.Of(grid)));
    }

    [Fact]
    public void The_hull_of_a_curve_without_storage_skips_its_dip()
    {
        Point[] curve = [new(7, 0, 0), new(7, 5, 6), new(7, 10, 20), new(7, 30, 40), new(7, 30, 40)];
        Near.Equal([0, 0, 2, 10, 0, 1], Flat(ConcaveHull.Of(curve)));
    }

    [Fact]
    public void Flat_and_single_point_grids_give_one_plane()
    {
        Point[] flat = [.. from v in Enumerable.Range(0, 3) from q in Enumerable.Range(4, 3) select new Point(v, q, 1 + 2 * v + 3 * q)];
        Near.Equal([1, 2, 3], Flat(ConcaveHull.Of(flat)));
        Near.Equal([5, 0, 0], Flat(ConcaveHull.Of([new(1, 2, 5)])));
        Near.Equal([0, 0, 0], Flat(ConcaveHull.Of([new(0, 0, 0), new(0, 9, 0)])));
    }

    [Fact]
    public void The_hull_is_the_highest_mix_of_any_three_points()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 60; trial++)
        {
            Point[] grid = [.. from v in Enumerable.Range(0, 3) from q in Enumerable.Range(0, 4) select new Point(v, q, random.Next(6))];
            var at = new Point(2 * random.NextDouble(), 3 * random.NextDouble(), 0);

            double highest = (from a in grid from b in grid from c in grid select Mix(at, a, b, c)).Max();

            Near.Equal(highest, ConcaveHull.Of(grid).Min(plane => plane.At(at.Storage, at.Flow)));
        }
    }

    [Fact]
    public void The_regression_factor_is_least_squares() =>
        Near.Equal((9.0 * 10 + 16 * 20) / (100 + 400), PlaneSelection.Regression([(9, 10), (16, 20)]));

    [Fact]
    public void The_regression_factor_of_nothing_is_one()
    {
        Assert.Equal(1, PlaneSelection.Regression([]));
        Assert.Equal(1, PlaneSelection.Regression([(9, 0)]));
    }

    /// <summary>Checkpoints hash the planes, so a library that added up in another order would keep them from resuming.</summary>
    [Fact]
    public void The_regression_factor_is_the_quotient_of_plain_sums_to_the_last_bit()
    {
        var random = new Random(7);
        for (int count = 1; count <= 100; count++)
        {
            (double, double)[] pairs = [.. Enumerable.Range(0, count).Select(_ => (random.NextDouble(), random.NextDouble()))];
            double products = 0;
            double squares = 0;
            foreach (var (exact, approximate) in pairs)
            {
                products += exact * approximate;
                squares += approximate * approximate;
            }
            Assert.Equal(products / squares, PlaneSelection.Regression(pairs));
        }
    }

    [Theory]
    [InlineData(90, new[] { 100.0, 100, 100 }, new[] { 45.0, 27, 18 })]
    [InlineData(110, new[] { 50.0, 100, 100 }, new[] { 50.0, 36, 24 })]
    [InlineData(110, new[] { 50.0, 34, 100 }, new[] { 50.0, 34, 26 })]
    public void A_groups_power_is_shared_by_exact_power_and_the_surplus_is_passed_on(double total, double[] limits, double[] shares) =>
        Near.Equal(shares, Recovery.Share(total, [50, 30, 20], limits));

    /// <summary>The power at a point of the triangle of three others; zero if it is outside.</summary>
    private static double Mix(Point at, Point a, Point b, Point c)
    {
        static double Area(Point p, Point q, Point r) =>
            (q.Storage - p.Storage) * (r.Flow - p.Flow) - (r.Storage - p.Storage) * (q.Flow - p.Flow);
        double whole = Area(a, b, c);
        double[] weights = [Area(at, b, c) / whole, Area(a, at, c) / whole, Area(a, b, at) / whole];
        return whole != 0 && weights.Min() >= 0 ? weights[0] * a.Power + weights[1] * b.Power + weights[2] * c.Power : 0;
    }

    /// <summary>The coefficients of some planes, in a fixed order.</summary>
    private static double[] Flat(List<Plane> planes)
    {
        IEnumerable<Plane> sorted = planes.OrderBy(plane => (Math.Round(plane.Constant, 6), Math.Round(plane.PerStorage, 6)));
        return [.. sorted.SelectMany(plane => new[] { plane.Constant, plane.PerStorage, plane.PerFlow })];
    }
}
