namespace HydroDsl.Tests.Support;

internal static class Near
{
    /// <summary>Asserts equality within a tolerance that is relative for numbers above 1.</summary>
    public static void Equal(double expected, double actual, double tolerance = 1e-6)
    {
        double allowed = tolerance * Math.Max(1, Math.Abs(expected));
        Assert.True(Math.Abs(expected - actual) <= allowed, $"Expected {expected:R}, but got {actual:R}.");
    }

    public static void Equal(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance = 1e-6)
    {
        Assert.Equal(expected.Count, actual.Count);
        foreach (var (x, y) in expected.Zip(actual))
            Equal(x, y, tolerance);
    }
}
