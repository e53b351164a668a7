using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Functions;

/// <summary>The functions from which curves are usually built. Both map over a list in their first argument.</summary>
internal static class CurveFunctions
{
    /// <param name="coefficients">The constant first.</param>
    public static Value Polynomial(Value x, Value coefficients, Site site)
    {
        const string Subject = "polynomial(…)";
        const string Expected = "a plain number first";
        if (x is ListValue list)
            return Map(list, item => Polynomial(item, coefficients, site), Subject, site);
        if (x is not Amount argument)
            return site.RejectAsNumber(x, Subject, Expected);
        if (!argument.Measure.Dimension.IsNone)
            return site.Report(Problems.WrongDimension(Subject, Expected, argument.Sort, "Divide it by its unit, as in v / 1 hm3."));
        if (Numbers(coefficients, Subject, site) is not var (numbers, measure))
            return ErrorValue.Instance;
        return Arithmetic.Compute(Operation.Polynomial, Operands(argument, numbers), measure, site);
    }

    /// <summary>The piecewise-linear function through some breakpoints.</summary>
    public static Value Interpolate(Value x, Value xList, Value yList, Site site)
    {
        const string Subject = "interpolate(…)";
        if (x is ListValue list)
            return Map(list, item => Interpolate(item, xList, yList, site), Subject, site);
        if (x is not Amount argument)
            return site.RejectAsNumber(x, Subject, "a number first");
        if (Numbers(xList, Subject, site) is not var (xs, xMeasure))
            return ErrorValue.Instance;
        if (Numbers(yList, Subject, site) is not var (ys, yMeasure))
            return ErrorValue.Instance;
        if (Arithmetic.Common(argument.Measure, xMeasure, "interpolate between", site) is null)
            return ErrorValue.Instance;

        if (xs.Length != ys.Length)
            return site.Report(Problems.UnequalLists(xs.Length, ys.Length));
        if (xs.Length < 2 || xs.Zip(xs.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            const string Usage = "interpolate(x, [0, 10, 50], [100, 104, 110])";
            return site.Report(Problems.BadCall("interpolate(…) needs two or more points, each x above the one before.", Usage));
        }
        return Arithmetic.Compute(Operation.Interpolate, Operands(argument, xs.Concat(ys)), yMeasure, site);
    }

    private static ListValue Map(ListValue list, Func<Value, Value> function, string subject, Site site) =>
        new(Array.ConvertAll(list.Items, item => item is ListValue ? site.Reject(item, subject, "a number") : function(item)));

    private static Amount[] Operands(Amount argument, IEnumerable<double> constants) =>
        [argument, .. constants.Select(constant => new Quantity(constant))];

    private static (double[], Measure)? Numbers(Value list, string subject, Site site) =>
        Lists.Items(list, site, subject) is { } items ? Lists.Numbers(items, site, subject) : null;
}
