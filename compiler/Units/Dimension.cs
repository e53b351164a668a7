namespace HydroDsl.Compiler.Units;

/// <summary>
/// Exponents of the base dimensions. Months and years are dimensions of their own, since they have no fixed length in seconds, and a
/// monthly rate is no fixed multiple of a yearly one.
/// </summary>
/// <param name="Money">The exponent of $. In a unit as it was parsed, that is the dollar; in a value, it is the case's currency.</param>
/// <param name="Currencies">The exponents of all other currencies.</param>
internal readonly record struct Dimension(
    sbyte Mass = 0,
    sbyte Length = 0,
    sbyte Time = 0,
    sbyte Money = 0,
    sbyte PerUnit = 0,
    sbyte Month = 0,
    sbyte Year = 0,
    sbyte Angle = 0,
    CurrencyPowers? Currencies = null
)
{
    private const int MaxRaisedExponent = 60;

    /// <summary>In the order of <see cref="Exponents"/>.</summary>
    private static readonly string[] BaseUnits = ["kg", "m", "s", "$", "pu", "month", "year", "rad"];

    public bool IsNone => this == default;

    /// <summary>The currencies other than $, with their exponents.</summary>
    public (string Code, int Exponent)[] OtherCurrencies => Currencies?.Factors ?? [];

    /// <summary>Those of the base units, and then those of the other currencies.</summary>
    private int[] Exponents => [Mass, Length, Time, Money, PerUnit, Month, Year, Angle, .. OtherCurrencies.Select(other => other.Exponent)];

    public static Dimension operator *(Dimension a, Dimension b) =>
        new(
            Add(a.Mass, b.Mass),
            Add(a.Length, b.Length),
            Add(a.Time, b.Time),
            Add(a.Money, b.Money),
            Add(a.PerUnit, b.PerUnit),
            Add(a.Month, b.Month),
            Add(a.Year, b.Year),
            Add(a.Angle, b.Angle),
            CurrencyPowers.Multiply(a.Currencies, b.Currencies)
        );

    public static Dimension operator /(Dimension a, Dimension b) => b.IsNone ? a : a * b.Inverse();

    /// <summary>Null unless every exponent stays an integer, and small.</summary>
    public Dimension? Power(double power)
    {
        double[] raised = Array.ConvertAll(Exponents, exponent => exponent * power);
        if (!Array.TrueForAll(raised, exponent => double.IsInteger(exponent) && Math.Abs(exponent) <= MaxRaisedExponent))
            return null;
        sbyte[] e = Array.ConvertAll(raised, exponent => (sbyte)exponent);
        return new Dimension(e[0], e[1], e[2], e[3], e[4], e[5], e[6], e[7], Currencies?.Raise(power));
    }

    /// <summary>The dimension that this would be if all currencies were $.</summary>
    public Dimension InOneCurrency() =>
        this with
        {
            Money = Add(Money, (sbyte)OtherCurrencies.Sum(other => other.Exponent)),
            Currencies = null,
        };

    /// <summary>In base units, such as kg*m^2/s^3.</summary>
    public override string ToString()
    {
        List<string> above = [];
        List<string> below = [];
        IEnumerable<string> units = BaseUnits.Concat(OtherCurrencies.Select(other => other.Code));
        foreach (var (unit, exponent) in units.Zip(Exponents))
        {
            string factor = Math.Abs(exponent) > 1 ? $"{unit}^{Math.Abs(exponent)}" : unit;
            if (exponent > 0)
                above.Add(factor);
            else if (exponent < 0)
                below.Add(factor);
        }
        string numerator = above.Count > 0 ? string.Join('*', above) : "1";
        return string.Join('/', below.Prepend(numerator));
    }

    private Dimension Inverse() =>
        new(
            (sbyte)-Mass,
            (sbyte)-Length,
            (sbyte)-Time,
            (sbyte)-Money,
            (sbyte)-PerUnit,
            (sbyte)-Month,
            (sbyte)-Year,
            (sbyte)-Angle,
            Currencies?.Raise(-1)
        );

    /// <summary>Saturates, so that no product can wrap round to a dimension that means something.</summary>
    private static sbyte Add(sbyte a, sbyte b) => (sbyte)Math.Clamp(a + b, -sbyte.MaxValue, sbyte.MaxValue);
}
