namespace HydroDsl.Compiler.Units;

/// <summary>Exponents of the base dimensions. Months and years have their own, since they have no fixed length in seconds or in each other's rates.</summary>
internal readonly record struct Dimension(sbyte Mass = 0, sbyte Length = 0, sbyte Time = 0, sbyte Money = 0, sbyte PerUnit = 0, sbyte Month = 0, sbyte Year = 0, sbyte Angle = 0)
{
    public bool IsNone => this == default;

    private int[] Exponents => [Mass, Length, Time, Money, PerUnit, Month, Year, Angle];

    public static Dimension operator *(Dimension a, Dimension b) => new(
        Add(a.Mass, b.Mass), Add(a.Length, b.Length), Add(a.Time, b.Time), Add(a.Money, b.Money), Add(a.PerUnit, b.PerUnit), Add(a.Month, b.Month), Add(a.Year, b.Year), Add(a.Angle, b.Angle));

    public static Dimension operator /(Dimension a, Dimension b) => b.IsNone ? a : a * new Dimension(
        (sbyte)-b.Mass, (sbyte)-b.Length, (sbyte)-b.Time, (sbyte)-b.Money, (sbyte)-b.PerUnit, (sbyte)-b.Month, (sbyte)-b.Year, (sbyte)-b.Angle);

    /// <summary>Null unless every exponent stays whole and small.</summary>
    public Dimension? Power(double power)
    {
        double[] e = Array.ConvertAll(Exponents, exponent => exponent * power);
        return Array.TrueForAll(e, x => double.IsInteger(x) && Math.Abs(x) <= 60)
            ? new Dimension((sbyte)e[0], (sbyte)e[1], (sbyte)e[2], (sbyte)e[3], (sbyte)e[4], (sbyte)e[5], (sbyte)e[6], (sbyte)e[7])
            : null;
    }

    /// <summary>In base units, such as kg*m^2/s^3.</summary>
    public override string ToString()
    {
        string[] names = ["kg", "m", "s", "$", "pu", "month", "year", "rad"];
        int[] exponents = Exponents;
        string[] Side(int sign) => [.. names.Index().Where(n => Math.Sign(exponents[n.Index]) == sign).Select(n => n.Item + (Math.Abs(exponents[n.Index]) > 1 ? $"^{Math.Abs(exponents[n.Index])}" : ""))];
        return (Side(1) is [_, ..] above ? string.Join('*', above) : "1") + string.Concat(Side(-1).Select(name => "/" + name));
    }

    // Saturates, so that no product can wrap round to a dimension that means something.
    private static sbyte Add(sbyte a, sbyte b) => (sbyte)Math.Clamp(a + b, -127, 127);
}
