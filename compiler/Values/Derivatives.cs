namespace HydroDsl.Compiler.Values;

/// <summary>Differentiates formulas. At a corner, the result is the slope on one of its sides.</summary>
internal static class Derivatives
{
    private static readonly Formula One = Formula.Constant(1);

    /// <summary>The derivative by the argument at a position; null if the formula does not depend on it.</summary>
    public static Formula? Of(Formula f, int argument)
    {
        if (f.Operation is Operation.Constant or Operation.Argument)
            return f.Operation == Operation.Argument && f.Number == argument ? One : null;
        Formula a = f.Operands[0], b = f.Operands[^1];
        Formula? da = Of(a, argument), db = f.Operation is Operation.Polynomial or Operation.Interpolate ? null : Of(b, argument);
        return f.Operation switch
        {
            Operation.Add => Plus(da, db),
            Operation.Subtract => Minus(da, db),
            Operation.Multiply => Plus(Times(da, b), Times(a, db)),
            Operation.Divide => Minus(da, Times(f, db)) is { } top ? Node(Operation.Divide, top, b) : null,
            Operation.Power => Plus(Times(Times(b, Node(Operation.Power, a, Less(b))), da), Times(Node(Operation.PowerLog, a, b), db)),
            Operation.Min => Plus(db, Times(Node(Operation.AtLeast, b, a), Minus(da, db))),
            Operation.Max => Plus(db, Times(Node(Operation.AtLeast, a, b), Minus(da, db))),
            Operation.Mod => Minus(da, Times(Node(Operation.Divide, Node(Operation.Subtract, a, f), b), db)),
            Operation.Polynomial => f.Operands.Length <= 2 ? null
                : Times(Node(Operation.Polynomial, [a, .. f.Operands.Skip(2).Select((k, power) => Formula.Constant((power + 1) * k.Number))]), da),
            Operation.Interpolate => Times(Node(Operation.Slope, f.Operands), da),
            _ => throw new ArgumentOutOfRangeException(nameof(f)),
        };
    }

    /// <summary>Whether it is plainly of the first degree or less.</summary>
    public static bool IsLinear(Formula f) => IsConstant(f) || f.Operation switch
    {
        Operation.Argument => true,
        Operation.Add or Operation.Subtract => Array.TrueForAll(f.Operands, IsLinear),
        Operation.Multiply => Array.TrueForAll(f.Operands, IsLinear) && Array.Exists(f.Operands, IsConstant),
        Operation.Divide => IsLinear(f.Operands[0]) && IsConstant(f.Operands[1]),
        Operation.Polynomial => IsLinear(f.Operands[0]) && f.Operands.Skip(3).All(k => k.Number == 0),
        Operation.Interpolate => IsLinear(f.Operands[0]) && f.Operands.Length == 5,
        _ => false,
    };

    public static bool IsConstant(Formula f) => f.Operation != Operation.Argument && Array.TrueForAll(f.Operands, IsConstant);

    private static Formula Node(Operation operation, params Formula[] operands) => new(operation, operands);

    private static Formula Less(Formula exponent) => exponent.Operation == Operation.Constant ? Formula.Constant(exponent.Number - 1) : Node(Operation.Subtract, exponent, One);

    private static Formula? Plus(Formula? a, Formula? b) => a is null ? b : b is null ? a : Node(Operation.Add, a, b);

    private static Formula? Minus(Formula? a, Formula? b) => b is null ? a : a is null ? b.Times(-1) : Node(Operation.Subtract, a, b);

    private static Formula? Times(Formula? a, Formula? b) => a is null || b is null ? null : ReferenceEquals(a, One) ? b : ReferenceEquals(b, One) ? a : Node(Operation.Multiply, a, b);
}
