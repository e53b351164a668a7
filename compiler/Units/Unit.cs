namespace HydroDsl.Compiler.Units;

/// <param name="Scale">One of it in base units: kg, m, s and $.</param>
/// <param name="IsShare">Whether it has a '%' in it.</param>
internal sealed record Unit(string Text, Dimension Dimension, double Scale, bool IsShare = false)
{
    private static readonly double[] PowersOfTen = [.. Enumerable.Range(0, 23).Select(n => Math.Pow(10, n))];

    /// <summary>A value in base units, in this unit. Rounded to 15 digits, so that a number comes back as it was typed.</summary>
    public double Express(double value)
    {
        double x = value / Scale;
        if (x == 0 || !double.IsFinite(x))
            return x + 0.0;
        int digits = 14 - (int)Math.Floor(Math.Log10(Math.Abs(x)));
        return digits is < 0 or > 22 ? x : Math.Round(x * PowersOfTen[digits]) / PowersOfTen[digits];
    }

    public string Format(double value) => $"{Phrase.Number(Express(value))} {Text}".TrimEnd();
}
