using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Evaluation.Timed;
using HydroDsl.Compiler.Syntax;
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
        ["row"] = Define("row(r)", 1, (x, site) => RowNumber(x[0], site)),
        ["date"] = Define("date(year, month, day)", 3, DateArithmetic.FromParts),
        ["polynomial"] = Define("polynomial(x, [c0, c1, c2])", 2, (x, site) => CurveFunctions.Polynomial(x[0], x[1], site)),
        ["interpolate"] = Define("interpolate(x, xs, ys)", 3, (x, site) => CurveFunctions.Interpolate(x[0], x[1], x[2], site)),
        ["by_stage"] = Define("by_stage(list)", 1, (x, site) => SeriesFunctions.ByStage(x[0], site)),
        ["cycle"] = Define("cycle(list)", 1, (x, site) => SeriesFunctions.Cycle(x[0], site)),
        ["monthly"] = Define("monthly(list)", 1, (x, site) => SeriesFunctions.Monthly(x[0], site)),
        ["by_block"] = Define("by_block(list)", 1, (x, site) => SeriesFunctions.ByBlock(x[0], site)),
        ["by_time"] = new(TimedSeries.Call),
        ["previous"] = TimeCall.Of(TimeFunction.Previous),
        ["change"] = TimeCall.Of(TimeFunction.Change),
        ["total"] = TimeCall.Of(TimeFunction.Total),
        ["average"] = TimeCall.Of(TimeFunction.Average),
        ["hourly"] = Define("hourly(list)", 1, (x, site) => SeriesFunctions.Hourly(x[0], site)),
    };

    public static IEnumerable<string> Names => All.Keys;

    public static FunctionValue? Find(string name) => All.GetValueOrDefault(name);

    /// <param name="count">The number of arguments; null for one or more.</param>
    private static FunctionValue Define(string usage, int? count, Func<Value[], Site, Value> function)
    {
        Value Call(CallExpression call, Scope scope)
        {
            var site = new Site(call.Span, scope);
            if (CheckArguments(call, usage, count, site) is { } error)
                return error;
            Value[] values = Array.ConvertAll(call.Arguments, argument => Evaluator.Evaluate(argument.Value!, scope));
            return Array.Exists(values, value => value is ErrorValue) ? ErrorValue.Instance : function(values, site);
        }

        return new FunctionValue(Call);
    }

    /// <summary>Null if the arguments are plain, and as many as the function takes.</summary>
    private static ErrorValue? CheckArguments(CallExpression call, string usage, int? count, Site site)
    {
        if (Array.Find(call.Arguments, argument => !argument.IsPlain) is { } labelled)
            return site.At(labelled.Span).Report(Problems.BadCall("This function's arguments take neither a name nor 'as'.", usage));
        int given = call.Arguments.Length;
        if (count is null ? given > 0 : given == count)
            return null;
        string expected = count is null ? "at least one argument" : Phrase.Count(count.Value, "argument");
        return site.Report(Problems.BadCall($"This function takes {expected}, not {given}.", usage));
    }

    /// <summary>Combines several arguments, or the items of the only one, from left to right.</summary>
    private static Value Fold(Operation operation, Value[] arguments, Site site)
    {
        IEnumerable<Value>? items = arguments.Length > 1 ? arguments : Lists.Walk(arguments[0], site, "This function");
        if (items is null)
            return ErrorValue.Instance;

        Value? result = null;
        foreach (Value item in items.Select(item => Evaluator.StoodFor(item, site)))
        {
            if (result is not null)
                result = Arithmetic.Apply(operation, result, item, site);
            else if (item is Amount or ListValue or RangeValue)
                result = item;
            else
                result = site.RejectAsNumber(item, "This function", "numbers");
        }
        if (result is not null)
            return result;
        if (operation == Operation.Add)
            return Quantity.Zero;
        return site.Report(Problems.BadCall("An empty list has no least or greatest value.", "a list with at least one value"));
    }

    private static Value RowNumber(Value value, Site site) =>
        value is RowValue row ? new Quantity(row.Index + 1) : site.Reject(value, "row(…)", "a table's row");

    private static Value Count(Value value, Site site) =>
        value switch
        {
            ListValue list => new Quantity(list.Items.Length),
            TableValue table => new Quantity(table.Table.Rows.Length),
            _ => Lists.Walk(value, site, "count(…)") is { } items ? new Quantity(items.Count()) : ErrorValue.Instance,
        };
}
