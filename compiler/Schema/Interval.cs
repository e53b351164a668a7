namespace HydroDsl.Compiler.Schema;

/// <summary>The values that an attribute allows, in base units. A share must also lie between 0 and 100 %.</summary>
/// <param name="Text">The range in words, for messages and the reference.</param>
internal sealed record Interval(double Min, double Max, bool ExcludesMin, string Text)
{
    /// <summary>Lets a value pass that the conversion of units has rounded to just above the limit.</summary>
    private const double RoundingTolerance = 1e-12;

    public static readonly Interval Any = new(double.NegativeInfinity, double.PositiveInfinity, ExcludesMin: false, "");
    public static readonly Interval NotNegative = new(0, double.PositiveInfinity, ExcludesMin: false, "at least 0");
    public static readonly Interval Positive = new(0, double.PositiveInfinity, ExcludesMin: true, "above 0");

    public static Interval Between(double lowest, double highest) =>
        new(lowest, highest, ExcludesMin: false, $"from {lowest:N0} to {highest:N0}");

    public bool Contains(double x)
    {
        bool isHighEnough = ExcludesMin ? x > Min : x >= Min;
        return isHighEnough && x <= Max + RoundingTolerance;
    }
}
