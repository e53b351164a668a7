using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Units;

/// <summary>The units in which models are built and results are written, and the names of their dimensions.</summary>
internal static class ModelUnits
{
    // In base units: s, W and m3.
    private const double Hour = 3600;
    private const double Megawatt = 1e6;
    private const double Hm3 = 1e6;

    public static readonly Unit Plain = new("", default, 1);
    public static readonly Unit Share = new("%", default, 0.01, IsShare: true);
    public static readonly Unit Hours = new("h", new(Time: 1), Hour);
    public static readonly Unit Months = new("month", new(Month: 1), 1);
    public static readonly Unit Years = new("year", new(Year: 1), 1);
    public static readonly Unit Metres = new("m", new(Length: 1), 1);
    public static readonly Unit Surface = new("km2", new(Length: 2), 1e6);
    public static readonly Unit Volume = new("hm3", new(Length: 3), Hm3);
    public static readonly Unit Flow = new("m3/s", new(Length: 3, Time: -1), 1);
    public static readonly Unit DepthRate = new("mm/day", new(Length: 1, Time: -1), 1e-3 / (24 * Hour));
    public static readonly Unit Power = new("MW", new(Mass: 1, Length: 2, Time: -3), Megawatt);
    public static readonly Unit Energy = new("MWh", new(Mass: 1, Length: 2, Time: -2), Megawatt * Hour);

    /// <summary>The case's currency, whichever that is. See <see cref="MoneyText"/>.</summary>
    public static readonly Unit Money = new("$", new(Money: 1), 1);
    public static readonly Unit EnergyPrice = Per(Money, Energy);
    public static readonly Unit WaterPrice = Per(Money, Volume);
    public static readonly Unit Productivity = Per(Power, Flow);
    public static readonly Unit Ramp = Per(Power, Hours);
    public static readonly Unit Angle = new("deg", new(Angle: 1), Math.PI / 180);
    public static readonly Unit PerUnit = new("pu", new(PerUnit: 1), 1);
    public static readonly Unit PerYear = Per(Share, Years);
    public static readonly Unit PerMonth = Per(Share, Months);

    /// <summary>The dimensions that messages can name, each with its customary unit.</summary>
    private static readonly (Unit Unit, string Name)[] Named =
    [
        (Hours, "a duration"),
        (Months, "a number of months"),
        (Years, "a number of years"),
        (Metres, "a length"),
        (Surface, "a surface"),
        (Volume, "a volume"),
        (Flow, "a flow"),
        (Power, "a power"),
        (Energy, "an energy"),
        (Money, "an amount of money"),
        (EnergyPrice, "a price of energy"),
        (WaterPrice, "a price of water"),
        (Productivity, "a productivity"),
        (PerYear, "a yearly rate"),
        (PerMonth, "a monthly rate"),
        (Per(Power, Hours), "a ramp"),
        (Per(Money, Hours), "a cost per hour"),
        (Per(Money, Power), "a price of power"),
        (Per(Money, Flow), "a price of flow"),
        (Per(Energy, Volume), "an energy per volume"),
        (DepthRate, "a depth per time"),
        (new Unit("t", new(Mass: 1), 1000), "a mass"),
        (new Unit("t/h", new(Mass: 1, Time: -1), 1000 / Hour), "a mass flow"),
        (new Unit("$/t", new(Mass: -1, Money: 1), 0.001), "a price per mass"),
        (PerUnit, "a per-unit value"),
        (Angle, "an angle"),
    ];

    public static Unit Per(Unit top, Unit bottom)
    {
        bool isCompound = bottom.Text.AsSpan().ContainsAny('/', '*');
        string divisor = isCompound ? $"({bottom.Text})" : bottom.Text;
        return new Unit($"{top.Text}/{divisor}", top.Dimension / bottom.Dimension, top.Scale / bottom.Scale, top.IsShare);
    }

    /// <summary>
    /// Whether a dimension is something per time, as a power, a flow, a ramp or money per hour is. An energy has time squared below
    /// the line too, and so has whatever is made of energy and no other time.
    /// </summary>
    public static bool IsRate(Dimension dimension) =>
        dimension.Time < 0 && dimension.Time != Energy.Dimension.Time * Math.Max(0, (int)dimension.Mass);

    /// <summary>The unit of a rate that has lasted for some time: MWh for MW, hm3 for m3/s.</summary>
    public static Unit OverTime(Unit rate) => For(rate.Dimension * Hours.Dimension);

    /// <summary>How many <see cref="OverTime"/> units one hour of a rate makes.</summary>
    public static double PerHour(Unit rate) => OverTime(rate).Express(rate.Scale * Hour);

    /// <summary>The customary unit of a dimension, or else its base units.</summary>
    public static Unit For(Dimension dimension)
    {
        if (dimension.IsNone)
            return Plain;
        return FindNamed(dimension)?.Unit ?? new Unit(dimension.ToString(), dimension, 1);
    }

    /// <summary>Such as "a power (MW)".</summary>
    public static string Describe(Dimension dimension, bool isShare)
    {
        if (dimension.IsNone)
            return isShare ? "a share (%)" : "a plain number";
        return FindNamed(dimension) is { } named ? $"{named.Name} ({named.Unit.Text})" : $"a quantity in {dimension}";
    }

    private static (Unit Unit, string Name)? FindNamed(Dimension dimension)
    {
        if (dimension is { Money: 0, OtherCurrencies: [(var code, 1)] } && FindNamed(dimension.InOneCurrency()) is var (own, name))
            return (own with { Text = MoneyText.In(code, own.Text), Dimension = dimension }, name);
        foreach (var named in Named)
        {
            if (named.Unit.Dimension == dimension)
                return named;
        }
        return null;
    }
}
