using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Functions;

/// <summary>The built-in functions. Users' names shadow them.</summary>
internal static class Builtins
{
    public static readonly IReadOnlyDictionary<string, FunctionValue> All = new Dictionary<string, FunctionValue>()
    {
        ["csv"] = new(TableAccess.Csv),
        ["cvar"] = new(RiskFunction.Cvar),
        ["sum"] = Define("sum(list)", 1, (x, site) => Fold(Operation.Add, x, site)),
        ["min"] = Define("min(a, b) or min(list)", null, (x, site) => Fold(Operation.Min, x, site)),
        ["max"] = Define("max(a, b) or max(list)", null, (x, site) => Fold(Operation.Max, x, site)),
        ["count"] = Define("count(list)", 1, (x, site) => Count(x[0], site)),
        ["mod"] = Define("mod(a, b)", 2, (x, site) => Arithmetic.Apply(Operation.Mod, x[0], x[1], site)),
        ["known"] = Define("known(row.COLUMN)", 1, (x, site) => TableAccess.Known(x[0], site)),
        ["row"] = Define("row(r)", 1, (x, site) => x[0] is RowValue row ? new Quantity(row.Index + 1) : site.Reject(x[0], "row(…)", "a table's row")),
        ["date"] = Define("date(year, month, day)", 3, DateArithmetic.FromParts),
        ["polynomial"] = Define("polynomial(x, [c0, c1, c2])", 2, Polynomial),
        ["interpolate"] = Define("interpolate(x, xs, ys)", 3, Interpolate),
        ["by_stage"] = Define("by_stage(list)", 1, (x, site) => SeriesFunctions.ByStage(x[0], site)),
        ["cycle"] = Define("cycle(list)", 1, (x, site) => SeriesFunctions.Cycle(x[0], site)),
        ["monthly"] = Define("monthly(list)", 1, (x, site) => SeriesFunctions.Monthly(x[0], site)),
        ["by_block"] = Define("by_block(list)", 1, (x, site) => SeriesFunctions.ByBlock(x[0], site)),
        ["by_time"] = new(TimedSeries.Call),
        ["hourly"] = Define("hourly(list)", 1, (x, site) => SeriesFunctions.Hourly(x[0], site)),
    };

    public static IEnumerable<string> Names => All.Keys;

    public static FunctionValue? Find(string name) => All.GetValueOrDefault(name);

    /// <param name="count">The number of arguments; null for one or more.</param>
    private static FunctionValue Define(string usage, int? count, Func<Value[], Site, Value> function) => new((call, scope) =>
    {
        var site = new Site(call.Span, scope);
        if (Array.Find(call.Arguments, argument => !argument.IsPlain) is { } labelled)
            return site.At(labelled.Span).Report(Problems.BadCall("This function's arguments take neither a name nor 'as'.", usage));
        if (call.Arguments.Length != (count ?? Math.Max(1, call.Arguments.Length)))
            return site.Report(Problems.BadCall($"This function takes {(count is { } n ? Phrase.Count(n, "argument") : "at least one argument")}, not {call.Arguments.Length}.", usage));
        Value[] values = Array.ConvertAll(call.Arguments, argument => Evaluator.Evaluate(argument.Value!, scope));
        return Array.Exists(values, value => value is ErrorValue) ? ErrorValue.Instance : function(values, site);
    });

    private static Value Fold(Operation operation, Value[] arguments, Site site)
    {
        if ((arguments.Length > 1 ? arguments : Lists.Walk(arguments[0], site, "This function")) is not { } items)
            return ErrorValue.Instance;
        Value? result = null;
        foreach (Value item in items)
            result = result is not null ? Arithmetic.Apply(operation, result, item, site) : item is Amount or ListValue or RangeValue ? item : site.RejectAsNumber(item, "This function", "numbers");
        return result ?? (operation == Operation.Add ? Quantity.Zero : site.Report(Problems.BadCall("An empty list has no least or greatest value.", "a list with at least one value")));
    }

    private static Value Count(Value value, Site site) => value switch
    {
        ListValue list => new Quantity(list.Items.Length),
        TableValue table => new Quantity(table.Table.Rows.Length),
        _ => Lists.Walk(value, site, "count(…)") is { } items ? new Quantity(items.Count()) : ErrorValue.Instance,
    };

    private static Value Polynomial(Value[] x, Site site)
    {
        if (x[0] is ListValue list)
            return new ListValue(Array.ConvertAll(list.Items, item => item is ListValue ? site.Reject(item, "polynomial(…)", "a number") : Polynomial([item, x[1]], site)));
        if (x[0] is not Amount { Measure.Dimension.IsNone: true } at)
            return x[0] is Amount wrong
                ? site.Report(Problems.WrongDimension("polynomial(…)", "a plain number first", wrong.Sort, "Divide it by its unit, as in v / 1 hm3."))
                : site.RejectAsNumber(x[0], "polynomial(…)", "a plain number first");
        return Numbers(x[1], site, "polynomial(…)") is var (coefficients, measure)
            ? Arithmetic.Compute(Operation.Polynomial, [at, .. coefficients.Select(c => new Quantity(c))], measure, site)
            : ErrorValue.Instance;
    }

    private static Value Interpolate(Value[] x, Site site)
    {
        if (x[0] is ListValue list)
            return new ListValue(Array.ConvertAll(list.Items, item => item is ListValue ? site.Reject(item, "interpolate(…)", "a number") : Interpolate([item, x[1], x[2]], site)));
        if (x[0] is not Amount at)
            return site.RejectAsNumber(x[0], "interpolate(…)", "a number first");
        if (Numbers(x[1], site, "interpolate(…)") is not var (xs, along) || Numbers(x[2], site, "interpolate(…)") is not var (ys, measure)
            || Arithmetic.Common(at.Measure, along, "interpolate between", site) is null)
        {
            return ErrorValue.Instance;
        }
        if (xs.Length != ys.Length)
            return site.Report(Problems.UnequalLists(xs.Length, ys.Length));
        if (xs.Length < 2 || xs.Zip(xs.Skip(1)).Any(pair => pair.First >= pair.Second))
            return site.Report(Problems.BadCall("interpolate(…) needs two or more points, each x above the one before.", "interpolate(x, [0, 10, 50], [100, 104, 110])"));
        return Arithmetic.Compute(Operation.Interpolate, [at, .. xs.Concat(ys).Select(c => new Quantity(c))], measure, site);
    }

    private static (double[], Measure)? Numbers(Value list, Site site, string subject) => Lists.Items(list, site, subject) is { } items ? Lists.Numbers(items, site, subject) : null;
}
