using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

internal static class Comparison
{
    public static Value Apply(string symbol, Value a, Value b, Site site)
    {
        if (a is ErrorValue || b is ErrorValue)
            return ErrorValue.Instance;
        bool ordering = symbol is not ("==" or "!=");
        int? order = (a, b) switch
        {
            (Quantity x, Quantity y) => Arithmetic.Common(x.Measure, y.Measure, "compare", site) is null ? null : Order(x.Number, y.Number),
            (TextValue x, TextValue y) => string.CompareOrdinal(x.Text, y.Text),
            (MomentValue x, MomentValue y) => x.Moment.CompareTo(y.Moment),
            (TruthValue x, TruthValue y) when !ordering => x.IsTrue.CompareTo(y.IsTrue),
            (EntityValue x, EntityValue y) when !ordering => x.Entity == y.Entity ? 0 : 1,
            _ => Refuse(a, b, site),
        };
        return order is not { } sign ? ErrorValue.Instance : new TruthValue(symbol switch
        {
            "==" => sign == 0,
            "!=" => sign != 0,
            "<" => sign < 0,
            "<=" => sign <= 0,
            ">" => sign > 0,
            _ => sign >= 0,
        });
    }

    /// <summary>Numbers that differ only by the rounding of a unit conversion are equal.</summary>
    public static int Order(double a, double b) => Math.Abs(a - b) <= 1e-14 * Math.Max(Math.Abs(a), Math.Abs(b)) ? 0 : a.CompareTo(b);

    private static int? Refuse(Value a, Value b, Site site)
    {
        _ = (a, b) switch
        {
            (TextValue { Cell: not null }, Quantity) => site.RejectAsNumber(a, "A comparison", "a number"),
            (Quantity, TextValue { Cell: not null }) => site.RejectAsNumber(b, "A comparison", "a number"),
            (Quantity, TextValue) or (TextValue, Quantity) =>
                site.Report(Problems.WrongType("A comparison with text", "text", "a number", "To read a column of digits as text, write csv(…, NAME as text).")),
            _ => site.Report(Problems.NoOperation("compare", a.Sort, b.Sort)),
        };
        return null;
    }
}
