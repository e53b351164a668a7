namespace HydroDsl.Compiler.Schema;

/// <summary>The values that an attribute allows, in base units. A share must also lie between 0 and 100 %.</summary>
/// <param name="Text">The range in words, for messages and the reference.</param>
internal sealed record Interval(double Lowest, double Highest, bool ExcludesLowest, string Text)
{
    /// <summary>Lets a value pass that the conversion of units has rounded to just above the limit.</summary>
    private const double RoundingTolerance = 1e-12;

    public static readonly Interval Any = new(double.NegativeInfinity, double.PositiveInfinity, ExcludesLowest: false, "");
    public static readonly Interval NotNegative = new(0, double.PositiveInfinity, ExcludesLowest: false, "at least 0");
    public static readonly Interval Positive = new(0, double.PositiveInfinity, ExcludesLowest: true, "above 0");

    public static Interval Between(double lowest, double highest) =>
        new(lowest, highest, ExcludesLowest: false, $"from {lowest:N0} to {highest:N0}");

    public bool Contains(double x)
    {
        bool isHighEnough = ExcludesLowest ? x > Lowest : x >= Lowest;
        return isHighEnough && x <= Highest + RoundingTolerance;
    }
}
