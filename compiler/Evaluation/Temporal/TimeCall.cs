using System.Text.RegularExpressions;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Temporal;

/// <summary>Evaluates one call of <c>previous</c>, <c>change</c>, <c>total</c> or <c>average</c>.</summary>
internal sealed partial class TimeCall(TimeFunction function, CallExpression call, Scope scope)
{
    /// <summary>Each period that <c>previous</c> looks back is a state.</summary>
    private const int MaxCount = 10_000;

    private readonly Site site = new(call.Span, scope);

    private RandomReads Tracker => site.Workspace.Catalog.Reads;

    private bool IsLag => function is TimeFunction.Previous or TimeFunction.Change;

    private string Name => function.ToString().ToLowerInvariant();

    private string Usage =>
        function switch
        {
            TimeFunction.Previous => "previous(x), or previous(x, 2, before = [10, 20] MW)",
            TimeFunction.Change => "change(x), or change(x, before = 10 MW)",
            _ => $"{Name}(x), {Name}(x, per = 1 day), or {Name}(x, during = 2027-06-01 .. 2027-09-01)",
        };

    public static FunctionValue Of(TimeFunction function) => new((call, scope) => new TimeCall(function, call, scope).Evaluate());

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();

    private Value Evaluate()
    {
        if (FaultOfArguments() is { } fault)
            return site.Report(Problems.BadCall(fault, Usage));
        Value value = Tracker.Capture(Tracker.View, EvaluateOperand, out ReadSet? reads);
        Tracker.Note(reads, site);
        if (value is not Amount operand)
            return value;

        if (site.Workspace.TimeOperations.GetValueOrDefault((call.Span, scope.Path)) is { } known)
            return Again(TimeOperation.Of(known)!, operand);
        if (Tracker.View is { } view && (operand is LinearValue || view.Changes(reads)))
        {
            const string Remedy = "Use it in a bound, a constraint or a cost, which are settled as the outcomes are drawn.";
            return site.Report(new Problem(Code.NotLinear, $"This {Name} of random data is not known in advance.", Remedy));
        }
        if (site.Workspace.Horizons.Build(site) is not { } horizon || BindOptions(operand, horizon) is not { } options)
            return ErrorValue.Instance;

        // What depends on earlier outcomes is a state, as a variable's past is. So is what has no first value, or wraps round.
        bool isRandom = Tracker.Follower?.Changes(reads) == true;
        if (operand is Data data && !isRandom && (!IsLag || (options.Before is not null && !horizon.IsCyclic)))
            return DataOverTime.Apply(function, data, options, horizon);

        var operation = new TimeOperation(function, operand, options, Text(), site);
        site.Workspace.TimeOperations.Add((call.Span, scope.Path), operation.Entity);
        return LinearValue.Of(operation.Entity, operation.Variable);
    }

    /// <summary>A call is evaluated again in each outcome that changes its operand.</summary>
    private LinearValue Again(TimeOperation operation, Amount operand)
    {
        if (Tracker.View is { } view)
            operation.SetOperandIn(view.Outcome, operand);
        return LinearValue.Of(operation.Entity, operation.Variable);
    }

    private string Text()
    {
        string text = Spaces().Replace(call.Span.Text, " ");
        return scope.Turn is { } turn ? $"{text} for {turn}" : text;
    }

    private Expression? Named(string name) => Array.Find(call.Arguments, argument => argument.Name?.Text == name)?.Value;

    private string? FaultOfArguments()
    {
        string[] names = IsLag ? ["before"] : ["per", "during"];
        int plain = call.Arguments.TakeWhile(argument => argument.IsPlain).Count();
        if (plain == 0 || plain > (function == TimeFunction.Previous ? 2 : 1))
            return $"{Name}(…) takes one value{(function == TimeFunction.Previous ? ", perhaps a count," : "")} and then named options.";

        string?[] given = [.. call.Arguments.Skip(plain).Select(argument => argument.Name?.Text)];
        bool areKnown = Array.TrueForAll(given, name => names.Contains(name));
        bool areDistinct = given.Distinct().Count() == given.Length;
        return areKnown && areDistinct ? null : $"After its value, {Name}(…) takes only {Phrase.List(names, "and")}, by name and once.";
    }

    /// <summary>Data, a sum of variables, or an error.</summary>
    private Value EvaluateOperand()
    {
        Expression expression = call.Arguments[0].Value!;
        Site operandSite = site.At(expression.Span);
        Value value = Evaluator.Evaluate(expression, scope);
        if (value is ListValue { Items: [Quantity, ..] })
            value = Lists.PerStage(value, operandSite);
        if (value is Data or LinearValue)
            return value;
        return operandSite.Reject(value, $"{Name}(…)", "a variable, a sum of them, or a series", "To add up a list, use sum(…).");
    }

    /// <summary>Null after an error. The options shape the model, so they cannot follow the outcome.</summary>
    private TimeOptions? BindOptions(Amount operand, Horizon horizon)
    {
        TimeOptions? Bind() => IsLag ? BindLag(operand) : new WindowBinder(horizon, site).Bind(Named("per"), Named("during"));

        TimeOptions? options = Tracker.Capture(view: null, Bind, out ReadSet? reads);
        if (reads is not null)
            Tracker.Structural.AddRange(reads.Select(read => (read.Key, read.Value)));
        return options;
    }

    private TimeOptions? BindLag(Amount operand)
    {
        if (BindCount() is not { } count)
            return null;
        if (Named("before") is not { } before)
            return new TimeOptions { Count = count };
        return BindBefore(before, count, operand.Measure) is { } values ? new TimeOptions { Count = count, Before = values } : null;
    }

    private int? BindCount()
    {
        if (call.Arguments is not [_, { IsPlain: true, Value: { } expression }, ..])
            return 1;
        Site countSite = site.At(expression.Span);
        if (Lists.Integer(Evaluator.Evaluate(expression, scope), countSite, "The count of previous(…)") is not { } count)
            return null;
        if (count is >= 1 and <= MaxCount)
            return (int)count;
        countSite.Report(Problems.OutOfRange("The count of previous(…)", $"from 1 to {Phrase.Number(MaxCount)}", Phrase.Number(count)));
        return null;
    }

    /// <summary>One value stands for all. Of a longer list, the last ones count. Returns them with the latest first.</summary>
    private double[]? BindBefore(Expression before, int count, Measure measure)
    {
        Site beforeSite = site.At(before.Span);
        Value value = Evaluator.Evaluate(before, scope);
        if (Lists.Numbers(Lists.ItemsOrSelf(value), beforeSite, "'before'") is not var (numbers, given))
            return null;
        if (!given.IsBareZero && given.Dimension != measure.Dimension)
        {
            beforeSite.Report(Problems.WrongDimension("'before'", measure.ToString(), given.ToString(), "Give it the unit of the value."));
            return null;
        }
        if (value is not ListValue)
            return [.. Enumerable.Repeat(numbers[0], count)];
        if (numbers.Length >= count)
            return [.. numbers.Reverse().Take(count)];
        string message = $"'before' has {Phrase.Count(numbers.Length, "value")}, and this looks back {count}.";
        beforeSite.ReportConflict(message, "Give one for each, the latest last, or one value for all.");
        return null;
    }
}
