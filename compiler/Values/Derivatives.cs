namespace HydroDsl.Compiler.Values;

/// <summary>
/// Symbolic differentiation of formulas. At a corner, the result is the slope on one of its sides.
/// Null stands for a derivative that is zero everywhere, which keeps the results small.
/// </summary>
internal static class Derivatives
{
    /// <summary>The operands of an interpolation between two points: x, two xs and two ys.</summary>
    private const int OperandsOfOneSegment = 5;

    /// <summary>The operands of a polynomial of the first degree: x and two coefficients.</summary>
    private const int OperandsOfFirstDegree = 3;

    private static readonly Formula One = Formula.Constant(1);

    /// <summary>The derivative by the argument at a position; null if the formula does not depend on it.</summary>
    public static Formula? Of(Formula f, int argument)
    {
        if (f.Operation == Operation.Constant)
            return null;
        if (f.Operation == Operation.Argument)
            return f.Number == argument ? One : null;

        Formula a = f.Operands[0];
        Formula? da = Of(a, argument);
        if (f.Operation == Operation.Polynomial)
            return Times(PolynomialSlope(f), da);
        if (f.Operation == Operation.Interpolate)
            return Times(Node(Operation.Slope, f.Operands), da);

        Formula b = f.Operands[^1];
        Formula? db = Of(b, argument);
        return OfBinary(f, a, da, b, db);
    }

    /// <summary>Whether it is plainly of the first degree or less.</summary>
    public static bool IsLinear(Formula f)
    {
        if (IsConstant(f))
            return true;
        return f.Operation switch
        {
            Operation.Argument => true,
            Operation.Add or Operation.Subtract => Array.TrueForAll(f.Operands, IsLinear),
            Operation.Multiply => Array.TrueForAll(f.Operands, IsLinear) && Array.Exists(f.Operands, IsConstant),
            Operation.Divide => IsLinear(f.Operands[0]) && IsConstant(f.Operands[1]),
            Operation.Polynomial => IsLinear(f.Operands[0]) && f.Operands.Skip(OperandsOfFirstDegree).All(higher => higher.Number == 0),
            Operation.Interpolate => IsLinear(f.Operands[0]) && f.Operands.Length == OperandsOfOneSegment,
            _ => false,
        };
    }

    public static bool IsConstant(Formula f) => f.Operation != Operation.Argument && Array.TrueForAll(f.Operands, IsConstant);

    /// <summary>The derivative of f(a, b), given those of its operands.</summary>
    private static Formula? OfBinary(Formula f, Formula a, Formula? da, Formula b, Formula? db)
    {
        switch (f.Operation)
        {
            case Operation.Add:
                return Plus(da, db);
            case Operation.Subtract:
                return Minus(da, db);
            case Operation.Multiply:
                return Plus(Times(da, b), Times(a, db));
            case Operation.Divide:
                Formula? numerator = Minus(da, Times(f, db));
                return numerator is null ? null : Node(Operation.Divide, numerator, b);
            case Operation.Power:
                Formula? slopeByBase = Times(b, Node(Operation.Power, a, MinusOne(b)));
                Formula slopeByExponent = Node(Operation.PowerLog, a, b);
                return Plus(Times(slopeByBase, da), Times(slopeByExponent, db));
            case Operation.Min:
                return Select(Node(Operation.AtLeast, b, a), da, db);
            case Operation.Max:
                return Select(Node(Operation.AtLeast, a, b), da, db);
            case Operation.Mod:
                Formula quotient = Node(Operation.Divide, Node(Operation.Subtract, a, f), b);
                return Minus(da, Times(quotient, db));
            default:
                throw new ArgumentOutOfRangeException(nameof(f));
        }
    }

    private static Formula? PolynomialSlope(Formula polynomial)
    {
        if (polynomial.Operands.Length < OperandsOfFirstDegree)
            return null;
        Formula[] nonConstant = polynomial.Operands[2..];
        IEnumerable<Formula> coefficients = nonConstant.Select((coefficient, k) => Formula.Constant((k + 1) * coefficient.Number));
        return Node(Operation.Polynomial, [polynomial.Operands[0], .. coefficients]);
    }

    /// <summary>The first where an indicator is 1, and the second where it is 0.</summary>
    private static Formula? Select(Formula indicator, Formula? first, Formula? second) =>
        Plus(second, Times(indicator, Minus(first, second)));

    private static Formula Node(Operation operation, params Formula[] operands) => new(operation, operands);

    private static Formula MinusOne(Formula exponent) =>
        exponent.Operation == Operation.Constant ? Formula.Constant(exponent.Number - 1) : Node(Operation.Subtract, exponent, One);

    private static Formula? Plus(Formula? a, Formula? b) => a is null || b is null ? a ?? b : Node(Operation.Add, a, b);

    private static Formula? Minus(Formula? a, Formula? b)
    {
        if (b is null)
            return a;
        return a is null ? b.Times(-1) : Node(Operation.Subtract, a, b);
    }

    private static Formula? Times(Formula? a, Formula? b)
    {
        if (a is null || b is null)
            return null;
        if (ReferenceEquals(a, One))
            return b;
        return ReferenceEquals(b, One) ? a : Node(Operation.Multiply, a, b);
    }
}
