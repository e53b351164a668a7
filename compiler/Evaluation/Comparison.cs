using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Compares values. Numbers that differ only by the rounding of a unit conversion are equal.</summary>
internal static class Comparison
{
    private const double RelativeTolerance = 1e-14;

    public static Value Apply(string symbol, Value a, Value b, Site site)
    {
        if (a is ErrorValue || b is ErrorValue)
            return ErrorValue.Instance;
        if (OrderOf(a, b, isEquality: symbol is "==" or "!=", site) is not { } order)
            return ErrorValue.Instance;
        bool holds = symbol switch
        {
            "==" => order == 0,
            "!=" => order != 0,
            "<" => order < 0,
            "<=" => order <= 0,
            ">" => order > 0,
            _ => order >= 0,
        };
        return new TruthValue(holds);
    }

    /// <summary>Negative if the first is less, positive if it is greater, and 0 if they are equal within rounding.</summary>
    public static int Order(double a, double b)
    {
        double tolerance = RelativeTolerance * Math.Max(Math.Abs(a), Math.Abs(b));
        return Math.Abs(a - b) <= tolerance ? 0 : a.CompareTo(b);
    }

    /// <summary>Whether the first is less than the second at any time, in any outcome.</summary>
    public static bool IsEverLess(Data a, Data b) => Series.Combine(a, b, default, (x, y) => Order(x, y)).Lowest < 0;

    public static bool IsEverGreater(Data a, Data b) => Series.Combine(a, b, default, (x, y) => Order(x, y)).Highest > 0;

    /// <summary>Null after an error.</summary>
    private static int? OrderOf(Value a, Value b, bool isEquality, Site site)
    {
        switch (a, b)
        {
            case (Quantity x, Quantity y):
                return Arithmetic.Common(x.Measure, y.Measure, "compare", site) is null ? null : Order(x.Number, y.Number);
            case (TextValue x, TextValue y):
                return string.CompareOrdinal(x.Text, y.Text);
            case (MomentValue x, MomentValue y):
                return x.Moment.CompareTo(y.Moment);
            case (TruthValue x, TruthValue y) when isEquality:
                return x.IsTrue.CompareTo(y.IsTrue);
            case (EntityValue x, EntityValue y) when isEquality:
                return x.Entity == y.Entity ? 0 : 1;
            default:
                Refuse(a, b, site);
                return null;
        }
    }

    private static ErrorValue Refuse(Value a, Value b, Site site)
    {
        const string ReadAsText = "To read a column of digits as text, write csv(…, NAME as text).";
        if (a is TextValue { Cell: not null } && b is Quantity)
            return site.RejectAsNumber(a, "A comparison", "a number");
        if (a is Quantity && b is TextValue { Cell: not null })
            return site.RejectAsNumber(b, "A comparison", "a number");
        if ((a, b) is (Quantity, TextValue) or (TextValue, Quantity))
            return site.Report(Problems.WrongType("A comparison with text", "text", "a number", ReadAsText));
        return site.Report(Problems.NoOperation("compare", a.Sort, b.Sort));
    }
}
