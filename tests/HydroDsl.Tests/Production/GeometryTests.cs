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
    public void The_hull_of_a_curve_without_storage_skips_its_dip() =>
        Near.Equal([0, 0, 2, 10, 0, 1], Flat(ConcaveHull.Of([new(7, 0, 0), new(7, 5, 6), new(7, 10, 20), new(7, 30, 40), new(7, 30, 40)])));

    [Fact]
    public void Flat_and_single_point_grids_give_one_plane()
    {
        Near.Equal([1, 2, 3], Flat(ConcaveHull.Of([.. from v in Enumerable.Range(0, 3) from q in Enumerable.Range(4, 3) select new Point(v, q, 1 + 2 * v + 3 * q)])));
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
            var (x, y) = (2 * random.NextDouble(), 3 * random.NextDouble());
            double Mix(Point a, Point b, Point c)
            {
                static double Area(Point p, Point q, Point r) => (q.Storage - p.Storage) * (r.Flow - p.Flow) - (r.Storage - p.Storage) * (q.Flow - p.Flow);
                var (at, whole) = (new Point(x, y, 0), Area(a, b, c));
                double[] w = [Area(at, b, c) / whole, Area(a, at, c) / whole, Area(a, b, at) / whole];
                return whole != 0 && w.Min() >= 0 ? w[0] * a.Power + w[1] * b.Power + w[2] * c.Power : 0;
            }

            Near.Equal((from a in grid from b in grid from c in grid select Mix(a, b, c)).Max(), ConcaveHull.Of(grid).Min(plane => plane.At(x, y)));
        }
    }

    [Fact]
    public void The_regression_factor_is_least_squares() => Near.Equal((9.0 * 10 + 16 * 20) / (100 + 400), PlaneSelection.Regression([(9, 10), (16, 20)]));

    [Theory]
    [InlineData(90, new[] { 100.0, 100, 100 }, new[] { 45.0, 27, 18 })]
    [InlineData(110, new[] { 50.0, 100, 100 }, new[] { 50.0, 36, 24 })]
    [InlineData(110, new[] { 50.0, 34, 100 }, new[] { 50.0, 34, 26 })]
    public void A_groups_power_is_shared_by_exact_power_and_the_surplus_is_passed_on(double total, double[] limits, double[] shares) =>
        Near.Equal(shares, Recovery.Share(total, [50, 30, 20], limits));

    private static double[] Flat(List<Plane> planes) => [.. planes.OrderBy(p => (Math.Round(p.Constant, 6), Math.Round(p.PerStorage, 6))).SelectMany(p => new[] { p.Constant, p.PerStorage, p.PerFlow })];
}
