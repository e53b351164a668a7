using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Operations on amounts, with their dimensions. They map over lists.</summary>
internal static class Arithmetic
{
    private const int MaxFormulaDepth = 5 * Limits.BracketDepth;

    private static readonly Quantity MinusOne = new(-1);

    public static Operation? OperationOf(string symbol) =>
        symbol switch
        {
            "+" => Operation.Add,
            "-" => Operation.Subtract,
            "*" => Operation.Multiply,
            "/" => Operation.Divide,
            "^" => Operation.Power,
            _ => null,
        };

    public static Value Negate(Value value, Site site) => Apply(Operation.Multiply, MinusOne, value, site);

    public static Value Apply(Operation operation, Value a, Value b, Site site)
    {
        if (a is Amount x && b is Amount y)
            return OnAmounts(operation, x, y, site);
        if ((site.Unusable(a) ?? site.Unusable(b)) is { } error)
            return error;
        if (IsList(a) || IsList(b))
            return Map(operation, a, b, site);
        if (DateArithmetic.Apply(operation, a, b, site) is { } dated)
            return dated;

        Value culprit = a is Amount ? b : a;
        if (culprit is TextValue { Cell: not null })
            return site.RejectAsNumber(culprit, "Arithmetic", "a number");
        return site.Report(Problems.NoOperation(Verb(operation), a.Sort, b.Sort));
    }

    /// <summary>Applies an operation to numbers, series or a curve's arguments. The caller has checked the dimensions.</summary>
    public static Value Compute(Operation operation, Amount[] operands, Measure measure, Site site)
    {
        if (Array.TrueForAll(operands, operand => operand is Data))
            return Combine([.. operands.Cast<Data>()], measure, point => Formula.Apply(operation, point), operands.Length, site);
        return Formulas(operands, site) is { } formulas ? Bounded(new Formula(operation, formulas), measure, site) : ErrorValue.Instance;
    }

    /// <summary>Computes a function at every time, and charges for it.</summary>
    public static Value Combine(Data[] operands, Measure measure, Func<double[], double> function, long cost, Site site)
    {
        int points = operands.Max(Series.CountOf);
        site.Workspace.Charge(cost * points / 4, site);
        return Finite(Series.Combine(operands, measure, function), site);
    }

    /// <summary>The operands as formulas; null, after a report, if one varies in time or is a variable.</summary>
    public static Formula[]? Formulas(Amount[] operands, Site site)
    {
        Amount? unfit = Array.Find(operands, operand => operand is Series or LinearValue);
        if (unfit is null)
            return Array.ConvertAll(operands, FormulaOf);
        if (unfit is LinearValue)
            site.Report(Problems.NotLinear());
        else
            site.Reject(unfit, "A curve", "numbers that do not vary in time");
        return null;
    }

    /// <summary>A formula as a value; an error if it is too large or too deep.</summary>
    public static Value Bounded(Formula formula, Measure measure, Site site)
    {
        bool isTooLarge = formula.Size > Limits.FormulaSize;
        if (!isTooLarge && formula.Depth <= MaxFormulaDepth)
            return new FormulaValue(formula, measure);
        long limit = isTooLarge ? Limits.FormulaSize : MaxFormulaDepth;
        return site.Report(Problems.Limit("This curve has too many operations", limit, "Use polynomial(…) or interpolate(…)."));
    }

    /// <summary>The data itself; an error if it holds an infinity or a NaN.</summary>
    public static Value Finite(Data data, Site site)
    {
        bool isFinite = data is Series series ? Array.TrueForAll(series.Values, double.IsFinite) : double.IsFinite(data.Lowest);
        return isFinite ? data : site.Report(Problems.NotFinite());
    }

    /// <summary>The measure of a sum or comparison; null, after a report, if the dimensions differ.</summary>
    public static Measure? Common(Measure a, Measure b, string verb, Site site)
    {
        if (a.IsBareZero || b.IsBareZero)
            return a.IsBareZero ? b : a;
        if (a.Dimension == b.Dimension)
            return new Measure(a.Dimension, a.IsShare && b.IsShare);
        site.Report(Problems.MixedDimensions(verb, a.ToString(), b.ToString()));
        return null;
    }

    private static string Verb(Operation operation) =>
        operation switch
        {
            Operation.Add => "add",
            Operation.Subtract => "subtract",
            Operation.Multiply => "multiply",
            Operation.Divide or Operation.Mod => "divide",
            Operation.Power => "take a power of",
            _ => "compare",
        };

    private static bool IsList(Value value) => value is ListValue or RangeValue;

    private static Formula FormulaOf(Amount amount) =>
        amount is FormulaValue symbolic ? symbolic.Formula : Formula.Constant(((Quantity)amount).Number);

    private static Value OnAmounts(Operation operation, Amount x, Amount y, Site site)
    {
        if (MeasureOf(operation, x, y, site) is not { } measure)
            return ErrorValue.Instance;
        if (x is Quantity left && y is Quantity right)
        {
            double number = Formula.Apply(operation, [left.Number, right.Number]);
            bool isElapsedTime = (left.IsElapsedTime || right.IsElapsedTime) && !measure.Dimension.IsNone;
            return Finite(new Quantity(number, measure) { IsElapsedTime = isElapsedTime }, site);
        }
        if (x is LinearValue || y is LinearValue)
            return LinearArithmetic.Apply(operation, x, y, measure, site);
        return Compute(operation, [x, y], measure, site);
    }

    /// <summary>The measure of an operation's result; null after an error.</summary>
    private static Measure? MeasureOf(Operation operation, Amount x, Amount y, Site site) =>
        operation switch
        {
            Operation.Multiply => MeasureOfProduct(x.Measure, y.Measure),
            Operation.Divide => MeasureOfQuotient(x.Measure, y.Measure),
            Operation.Power => MeasureOfPower(x.Measure, y, site),
            _ => Common(x.Measure, y.Measure, Verb(operation), site),
        };

    private static Measure MeasureOfProduct(Measure a, Measure b)
    {
        bool isShare = a.Dimension.IsNone && b.Dimension.IsNone && (a.IsShare || b.IsShare);
        bool isBareZero = (a.IsBareZero && b.IsPlain) || (b.IsBareZero && a.IsPlain);
        return new Measure(a.Dimension * b.Dimension, isShare, isBareZero);
    }

    private static Measure MeasureOfQuotient(Measure a, Measure b)
    {
        bool isShare = a.IsShare && a.Dimension.IsNone && b.IsPlain;
        return new Measure(a.Dimension / b.Dimension, isShare, IsBareZero: a.IsBareZero && b.IsPlain);
    }

    private static Measure? MeasureOfPower(Measure ofBase, Amount exponent, Site site)
    {
        if (!exponent.Measure.Dimension.IsNone)
        {
            const string UseParentheses = "A unit belongs to the number just before it; use parentheses.";
            site.Report(Problems.WrongDimension("An exponent", "a plain number", exponent.Measure.ToString(), UseParentheses));
            return null;
        }
        if (ofBase.Dimension.IsNone)
            return new Measure(default, ofBase.IsShare);
        if (exponent is Quantity constant && ofBase.Dimension.Power(constant.Number) is Dimension raised)
            return new Measure(raised);

        const string DivideFirst = "Divide the base by its unit first, as in (x / 1 m)^1.5.";
        site.Report(Problems.WrongDimension("This power", "a plain number as its base", ofBase.ToString(), DivideFirst));
        return null;
    }

    /// <summary>Applies an operation item by item, where one operand or both are lists.</summary>
    private static Value Map(Operation operation, Value a, Value b, Site site)
    {
        // Beside a series or a variable, a list of numbers is data by stage. A list of series or variables is still just a list.
        static bool IsData(Value list) => list is not ListValue { Items: [Series or LinearValue, ..] };
        if (a is Series or LinearValue && IsData(b))
            return Apply(operation, a, Lists.PerStage(b, site), site);
        if (b is Series or LinearValue && IsData(a))
            return Apply(operation, Lists.PerStage(a, site), b, site);

        bool mapsLeft = IsList(a);
        bool mapsRight = IsList(b);
        Value[]? left = mapsLeft ? Lists.Items(a, site, "Arithmetic") : [a];
        Value[]? right = mapsRight ? Lists.Items(b, site, "Arithmetic") : [b];
        if (left is null || right is null)
            return ErrorValue.Instance;
        if (mapsLeft && mapsRight && left.Length != right.Length)
            return site.Report(Problems.UnequalLists(left.Length, right.Length));

        site.Workspace.Depth++;
        if (site.Workspace.Depth > Limits.EvaluationDepth)
            throw site.Abort(Problems.TooDeep());

        // An empty cell stays one, so that it is an error only if its result is used.
        var results = new Value[mapsLeft ? left.Length : right.Length];
        for (int i = 0; i < results.Length; i++)
        {
            Value x = left[mapsLeft ? i : 0];
            Value y = right[mapsRight ? i : 0];
            results[i] = x as EmptyCell ?? y as EmptyCell ?? Apply(operation, x, y, site);
        }
        site.Workspace.Depth--;
        return new ListValue(results);
    }
}
