using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Compiler.Values;

internal enum Operation
{
    Constant,
    Argument,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Mod,

    /// <summary>Operands: x, then the coefficients, constant first.</summary>
    Polynomial,

    /// <summary>Operands: x, then the rising xs, then as many ys.</summary>
    Interpolate,

    // Only derivatives use these; see the runtime's Curves.
    Slope,
    AtLeast,
    PowerLog,
}

/// <summary>A function of a curve's arguments.</summary>
/// <param name="Number">A constant's value, or an argument's position.</param>
internal sealed record Formula(Operation Operation, Formula[] Operands, double Number = 0)
{
    private const int MaxOperandsOnStack = 16;

    /// <summary>The number of nodes, counting shared ones each time.</summary>
    public long Size { get; } = 1 + Operands.Sum(operand => operand.Size);

    public int Depth { get; } = 1 + Operands.Select(operand => operand.Depth).DefaultIfEmpty().Max();

    public static Formula Constant(double value) => new(Operation.Constant, [], value);

    public static Formula Argument(int position) => new(Operation.Argument, [], position);

    /// <summary>The one definition of each operation on numbers.</summary>
    public static double Apply(Operation operation, ReadOnlySpan<double> x) =>
        operation switch
        {
            Operation.Add => x[0] + x[1],
            Operation.Subtract => x[0] - x[1],
            Operation.Multiply => x[0] * x[1],
            Operation.Divide => x[0] / x[1],
            Operation.Power => Math.Pow(x[0], x[1]),
            Operation.Min => Math.Min(x[0], x[1]),
            Operation.Max => Math.Max(x[0], x[1]),
            Operation.Mod => Curves.Mod(x[0], x[1]),
            Operation.Polynomial => Curves.Polynomial(x[0], x[1..]),
            Operation.Interpolate => Curves.Interpolate(x[0], x[1..(1 + x.Length / 2)], x[(1 + x.Length / 2)..]),
            Operation.Slope => Curves.Slope(x[0], x[1..(1 + x.Length / 2)], x[(1 + x.Length / 2)..]),
            Operation.AtLeast => Curves.AtLeast(x[0], x[1]),
            Operation.PowerLog => Curves.PowerLog(x[0], x[1]),
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    public double Evaluate(ReadOnlySpan<double> arguments)
    {
        if (Operation == Operation.Constant)
            return Number;
        if (Operation == Operation.Argument)
            return arguments[(int)Number];
        Span<double> values = Operands.Length <= MaxOperandsOnStack ? stackalloc double[Operands.Length] : new double[Operands.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = Operands[i].Evaluate(arguments);
        return Apply(Operation, values);
    }

    /// <summary>The same function of up to two arguments, for evaluating many times.</summary>
    public Func<double, double, double> Compile()
    {
        if (Operation == Operation.Constant)
            return (_, _) => Number;
        if (Operation == Operation.Argument)
            return Number == 0 ? (x, _) => x : (_, y) => y;

        Func<double, double, double> first = Operands[0].Compile();
        Func<double, double, double> second = Operands[^1].Compile();
        double[] constants = [.. Operands.Skip(1).Select(operand => operand.Number)];
        int points = constants.Length / 2;
        return Operation switch
        {
            Operation.Polynomial => (x, y) => Curves.Polynomial(first(x, y), constants),
            Operation.Interpolate => (x, y) => Curves.Interpolate(first(x, y), constants.AsSpan(0, points), constants.AsSpan(points)),
            Operation.Slope => (x, y) => Curves.Slope(first(x, y), constants.AsSpan(0, points), constants.AsSpan(points)),
            _ => (x, y) => Apply(Operation, [first(x, y), second(x, y)]),
        };
    }

    public Formula Times(double factor) => factor == 1 ? this : new Formula(Operation.Multiply, [Constant(factor), this]);

    public Formula Substitute(Formula[] arguments) =>
        Operation switch
        {
            Operation.Constant => this,
            Operation.Argument => arguments[(int)Number],
            _ => new Formula(Operation, Array.ConvertAll(Operands, operand => operand.Substitute(arguments))),
        };
}
