namespace HydroDsl.Compiler.Units;

/// <summary>A unit of measure, as it is written and as a multiple of the base units.</summary>
/// <param name="Scale">One of it in base units: kg, m, s and $.</param>
/// <param name="IsShare">Whether it has a '%' in it.</param>
internal sealed record Unit(string Text, Dimension Dimension, double Scale, bool IsShare = false)
{
    /// <summary>A double keeps every decimal number of this many digits.</summary>
    private const int SignificantDigits = 15;

    /// <summary>1e22 is the largest power of ten that a double holds exactly.</summary>
    private const int MaxExactExponent = 22;

    private static readonly double[] PowersOfTen = [.. Enumerable.Range(0, MaxExactExponent + 1).Select(n => Math.Pow(10, n))];

    /// <summary>Whether it is a time that passes at the same rate whatever the clock does, unlike a day or a week.</summary>
    public bool IsElapsedTime => Text is "h" or "min" or "s";

    /// <summary>A value in base units, in this unit. Rounded to 15 digits, so that a number comes back as it was typed.</summary>
    public double Express(double value)
    {
        double scaled = value / Scale;
        if (scaled == 0 || !double.IsFinite(scaled))
            return scaled + 0.0; // The sum turns -0 into 0.

        int exponent = (int)Math.Floor(Math.Log10(Math.Abs(scaled)));
        int decimals = SignificantDigits - 1 - exponent;
        if (decimals is < 0 or > MaxExactExponent)
            return scaled;
        return Math.Round(scaled * PowersOfTen[decimals]) / PowersOfTen[decimals];
    }

    public string Format(double value) => $"{Phrase.Number(Express(value))} {Text}".TrimEnd();
}
