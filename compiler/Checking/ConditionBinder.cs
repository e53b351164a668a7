using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Evaluates the <c>if</c> of a constraint: comparisons, joined by <c>and</c>, <c>or</c> and <c>not</c>.</summary>
internal sealed class ConditionBinder(Site site)
{
    /// <summary>Multiplying out 'and' over 'or' doubles the clauses each time.</summary>
    private const int MaxClauses = 64;

    /// <summary>A threshold this close to a whole number is that number.</summary>
    private const double IntegerTolerance = 1e-9;

    private static readonly Clause[] Always = [new Clause(new Quantity(1), [])];

    private static readonly Dictionary<string, string> Opposites = new()
    {
        ["<"] = ">=",
        ["<="] = ">",
        [">"] = "<=",
        [">="] = "<",
        ["=="] = "!=",
        ["!="] = "==",
    };

    private readonly List<Trigger> triggers = [];

    /// <summary>Null after an error.</summary>
    public Condition? Bind(Expression expression) =>
        ClausesOf(expression, isNegated: false) is { } clauses ? new Condition([.. triggers], clauses, site.At(expression.Span)) : null;

    private static bool IsInteger(VariableTerm term)
    {
        if (term.Coefficient is not Quantity)
            return false;
        if (TimeOperation.Of(term.Entity) is { } operation)
            return IsInteger(operation);
        return term.Entity.Kind == Kinds.Variable ? term.Entity.Get("integer") is TruthValue { IsTrue: true } : term.Variable.Name == "on";
    }

    /// <summary>An earlier value of a whole number is one too, and so is a total of them over whole steps.</summary>
    private static bool IsInteger(TimeOperation operation)
    {
        Unit unit = operation.OperandUnit;
        Site site = operation.Entity.Site;
        if (site.Workspace.Horizons.Build(site) is not { HasBlocks: false } horizon || operation.Operand.Constant is not Quantity constant)
            return false;
        var steps = new Periods(horizon, bySteps: true);
        bool isOfWholeSteps = Array.TrueForAll(operation.Options.Windows, window => steps.IsEdge(window.From) && steps.IsEdge(window.To));
        bool isSum = operation.Function == TimeFunction.Total && !ModelUnits.IsRate(unit.Dimension) && isOfWholeSteps;
        double[] data = [constant.Number, .. operation.Options.Before ?? []];
        bool hasWholeData = Array.TrueForAll(data, number => double.IsInteger(unit.Express(number)));
        return (isSum || operation.Function == TimeFunction.Previous) && hasWholeData && IsInteger(operation.Operand.Terms, unit);
    }

    /// <summary>Whether a sum can only be a whole number of a unit.</summary>
    private static bool IsInteger(VariableTerm[] terms, Unit unit) =>
        Array.TrueForAll(terms, term =>
            IsInteger(term) && double.IsInteger(unit.Express(term.Coefficient.Lowest * term.Variable.Unit.Scale))
        );

    private static Clause Both(Clause a, Clause b) =>
        new(Series.Combine(a.Mask, b.Mask, default, Math.Min), [.. a.Triggers.Union(b.Triggers)]);

    private Clause[]? ClausesOf(Expression expression, bool isNegated)
    {
        switch (expression)
        {
            case UnaryExpression { Operator: "not" } negation:
                return ClausesOf(negation.Operand, !isNegated);
            case ChainExpression { Rest: [("and" or "or", _), ..] } chain:
                Clause[]?[] operands =
                [
                    .. chain.Rest.Select(link => link.Operand).Prepend(chain.First).Select(one => ClausesOf(one, isNegated)),
                ];
                bool needsAll = (chain.Rest[0].Operator == "and") != isNegated;
                return operands.Aggregate((a, b) => Join(a, b, needsAll));
            case ChainExpression { Rest: [var (symbol, right)] } comparison when Opposites.TryGetValue(symbol, out string? opposite):
                return Compare(comparison.First, isNegated ? opposite : symbol, right, site.At(comparison.Span));
            default:
                bool? truth = Evaluator.Condition(expression, site.Scope);
                return truth is null ? null : OfTruth(truth != isNegated);
        }
    }

    private static Clause[] OfTruth(bool isTrue) => isTrue ? Always : [];

    private Clause[]? Join(Clause[]? a, Clause[]? b, bool needsAll)
    {
        if (a is null || b is null)
            return null;
        Clause[] joined = needsAll ? [.. a.SelectMany(first => b.Select(second => Both(first, second)))] : [.. a, .. b];
        if (joined.Length <= MaxClauses)
            return joined;
        site.Report(Problems.Limit("This condition has too many alternatives", MaxClauses, "Split it between several constraints."));
        return null;
    }

    private Clause[]? Compare(Expression left, string symbol, Expression right, Site place)
    {
        Value Side(Expression side) => Evaluator.Evaluate(side, place.Scope);

        // Text, dates and entities are compared as in any other 'if'.
        RandomReads tracker = place.Workspace.Catalog.Reads;
        if (tracker.Capture(view: null, () => Side(left), out _) is not (Amount or ListValue))
            return Comparison.Apply(symbol, Side(left), Side(right), place) is TruthValue truth ? OfTruth(truth.IsTrue) : null;

        if (LinearSum.Follow(place, () => Difference(Side(left), Side(right), place)) is not { } difference)
            return null;
        if (difference.Terms.Length == 0)
            return [new Clause(WhereTrue(difference.Constant, symbol), [])];
        Unit unit = TimeOperation.UnitOf(new LinearValue([.. difference.Terms], Quantity.Zero, difference.Constant.Measure));
        if (TermRules.Check(difference.Terms, unit, place) is not null)
            return null;

        Clause[]? Below(bool isStrict) => AddTrigger(difference, isStrict, unit, place);
        Clause[]? Above(bool isStrict) => AddTrigger(difference.Negated(), isStrict, unit, place);
        if (symbol == "==" && !IsInteger(difference.Terms, unit))
        {
            const string Message = "This is true only on its very edge, which no solver can tell from just beside it.";
            place.ReportConflict(Message, "Compare with '<=' or '>=', or use a unit's 'on' or an integer variable.");
            return null;
        }
        return symbol switch
        {
            "<" or "<=" => Below(isStrict: symbol == "<"),
            ">" or ">=" => Above(isStrict: symbol == ">"),
            "==" => Join(Below(isStrict: false), Above(isStrict: false), needsAll: true),
            _ => Join(Below(isStrict: true), Above(isStrict: true), needsAll: false),
        };
    }

    private static Value Difference(Value left, Value right, Site place)
    {
        Value difference = ConstraintBinder.Difference(left, right, place);
        if (difference is ListValue { Items: [Quantity, ..] })
            difference = Lists.PerStage(difference, place);
        return difference is Data or LinearValue ? difference : place.Reject(difference, "A condition", "one comparison");
    }

    /// <summary>1 where a difference of data compares with zero as asked, and 0 elsewhere.</summary>
    private static Data WhereTrue(Data difference, string symbol)
    {
        double tolerance = IntegerTolerance * ModelUnits.For(difference.Measure.Dimension).Scale;
        bool IsTrue(double value)
        {
            int sign = Math.Abs(value) < tolerance ? 0 : Math.Sign(value);
            return symbol switch
            {
                "<" => sign < 0,
                "<=" => sign <= 0,
                ">" => sign > 0,
                ">=" => sign >= 0,
                "==" => sign == 0,
                _ => sign != 0,
            };
        }
        return Series.Combine([difference], default, x => IsTrue(x[0]) ? 1 : 0);
    }

    /// <summary>The clause that is true where a sum is below zero or, unless it is strict, at zero; null after an error.</summary>
    private Clause[]? AddTrigger(LinearSum sum, bool isStrict, Unit unit, Site place)
    {
        var variable = new VariableSpec("condition", unit, "");
        var atMost = new Bound(variable, Lower: null, Series.Negated(sum.Constant), Penalty: null, place);
        if (Levels.Resolve(new LinearConstraint(sum.Terms, atMost)) is not var (terms, bound))
            return null;

        // A level with a negative coefficient has become a lower limit on storage.
        if (bound.Upper is null)
            terms = LinearSum.Negated(terms);
        Data threshold = bound.Upper ?? Series.Negated(bound.Lower!);
        unit = bound.Variable.Unit;

        // A whole number has no edge: the comparison is false from the next one on.
        bool isInteger = IsInteger(terms, unit);
        double NextWhole(double limit) => isStrict ? Math.Ceiling(limit - IntegerTolerance) : Math.Floor(limit + IntegerTolerance) + 1;
        if (isInteger)
            threshold = Series.Combine([threshold], threshold.Measure, x => NextWhole(x[0] / unit.Scale) * unit.Scale);

        triggers.Add(new Trigger(terms, threshold, unit, place) { IncludesEdge = !isStrict && !isInteger });
        return [new Clause(new Quantity(1), [triggers.Count - 1])];
    }
}
