namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// Places the points between which chords follow a convex function, by the sandwich method: the piece whose chord may be furthest
/// from the function is split where its two end tangents meet. That finds the kinks of a piecewise-linear function exactly.
/// </summary>
internal static class Breakpoints
{
    private const int MaxPieces = 48;

    /// <summary>Slopes are differences over this share of the range.</summary>
    private const double SlopeStep = 1e-7;

    /// <param name="function">It is convex, and not negative.</param>
    /// <param name="tolerance">How far a chord may be above the function, as a share of its value there.</param>
    /// <returns>The points from <paramref name="low"/> to <paramref name="high"/>.</returns>
    public static double[] Of(Func<double, double> function, double low, double high, double tolerance)
    {
        if (high <= low)
            return [low];
        double step = SlopeStep * (high - low);
        Point At(double x)
        {
            double value = function(x);
            double slopeBefore = (value - function(x - step)) / step;
            double slopeAfter = (function(x + step) - value) / step;
            return new Point(x, value, slopeBefore, slopeAfter);
        }

        List<Point> points = [At(low), At(high)];

        // Where the function is zero, its size elsewhere gives the tolerance a floor.
        double floor = tolerance * Math.Max(points[0].Value, points[1].Value);
        while (points.Count <= MaxPieces)
        {
            Split[] splits = [.. points.Zip(points.Skip(1), (left, right) => SplitOf(left, right, step, floor))];
            var (piece, worst) = splits.Index().MaxBy(split => split.Item.RelativeError);
            if (worst.RelativeError <= tolerance)
                break;
            points.Insert(piece + 1, At(worst.X));
        }
        return [.. points.Select(point => point.X)];
    }

    /// <summary>Where a piece's end tangents meet, and how far its chord is above them there. A straight piece has no error.</summary>
    private static Split SplitOf(Point left, Point right, double step, double floor)
    {
        double width = right.X - left.X;
        double chordSlope = (right.Value - left.Value) / width;
        bool isCurved = left.SlopeAfter < chordSlope && chordSlope < right.SlopeBefore;
        if (!isCurved)
            return default;
        double offset = width * (right.SlopeBefore - chordSlope) / (right.SlopeBefore - left.SlopeAfter);
        if (offset < 2 * step || offset > width - 2 * step)
            return default;
        double error = offset * (chordSlope - left.SlopeAfter);
        return new Split(left.X + offset, error / Math.Max(floor, left.Value + offset * chordSlope));
    }

    private readonly record struct Point(double X, double Value, double SlopeBefore, double SlopeAfter);

    private readonly record struct Split(double X, double RelativeError);
}
