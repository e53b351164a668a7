namespace HydroDsl.Compiler.Units;

/// <summary>The units with a name of their own, from which <see cref="UnitParser"/> builds products and powers.</summary>
internal static class UnitAtoms
{
    private const double SecondsPerDay = 86400;

    public static Dictionary<string, Unit> ByName { get; } = Build();

    private static Dictionary<string, Unit> Build()
    {
        Dictionary<string, Unit> atoms = [];
        void Add(string name, Unit like, double scale, params ReadOnlySpan<(string Prefix, double Factor)> prefixes)
        {
            atoms[name] = new Unit(name, like.Dimension, scale, like.IsShare);
            foreach (var (prefix, factor) in prefixes)
                atoms[prefix + name] = new Unit(prefix + name, like.Dimension, scale * factor);
        }

        (string, double)[] largePrefixes = [("k", 1e3), ("M", 1e6), ("G", 1e9)];

        // Micro comes twice: as the micro sign, and as the Greek letter.
        (string, double)[] allPrefixes =
        [
            .. largePrefixes,
            ("T", 1e12),
            ("P", 1e15),
            ("h", 1e2),
            ("da", 10),
            ("d", 0.1),
            ("c", 0.01),
            ("m", 1e-3),
            ("µ", 1e-6),
            ("μ", 1e-6),
        ];
        var mass = new Unit("kg", new Dimension(Mass: 1), 1);

        Add("W", ModelUnits.Power, 1, allPrefixes);
        Add("Wh", ModelUnits.Energy, 3600, allPrefixes);
        Add("J", ModelUnits.Energy, 1, allPrefixes);
        Add("MMBtu", ModelUnits.Energy, 1.05505585262e9);
        Add("m", ModelUnits.Metres, 1, allPrefixes);
        Add("ft", ModelUnits.Metres, 0.3048);
        Add("g", mass, 1e-3, allPrefixes);
        Add("t", mass, 1e3, largePrefixes);
        Add("s", ModelUnits.Hours, 1);
        Add("min", ModelUnits.Hours, 60);
        Add("h", ModelUnits.Hours, 3600);
        Add("day", ModelUnits.Hours, SecondsPerDay);
        Add("week", ModelUnits.Hours, 7 * SecondsPerDay);
        Add("month", ModelUnits.Months, 1);
        Add("year", ModelUnits.Years, 1);
        Add("cfs", ModelUnits.Flow, 0.028316846592);
        Add("pu", ModelUnits.PerUnit, 1);
        Add("rad", ModelUnits.Angle, 1);
        Add("deg", ModelUnits.Angle, ModelUnits.Angle.Scale);
        Add("$", ModelUnits.Money, 1, largePrefixes);
        Add("%", ModelUnits.Share, 0.01);
        return atoms;
    }
}
