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

    /// <summary>The last place from 0 to <paramref name="end"/> at which it is highest, before it first passes a ceiling.</summary>
    public static double Peak(double[] coefficients, double end, double ceiling) =>
        Enumerable.Range(0, Samples + 1).Select(k => end * k / Samples).TakeWhile(x => x == 0 || At(coefficients, x) <= ceiling).Reverse().MaxBy(x => At(coefficients, x));
}
