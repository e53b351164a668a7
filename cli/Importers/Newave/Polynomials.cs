namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Coefficients come with the constant first.</summary>
internal static class Polynomials
{
    private const int Samples = 1000;

    public static double At(double[] coefficients, double x) => coefficients.Reverse().Aggregate(0.0, (sum, c) => sum * x + c);

    public static double Mean(double[] coefficients, double from, double to)
    {
        double[] integral = [0, .. coefficients.Select((c, k) => c / (k + 1))];
        return (At(integral, to) - At(integral, from)) / (to - from);
    }

    /// <summary>Where it is highest between two points; the last such place.</summary>
    public static double Peak(double[] coefficients, double from, double to) =>
        Enumerable.Range(0, Samples + 1).Select(k => to - (to - from) * k / Samples).MaxBy(x => At(coefficients, x));
}
