namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// A datum that may differ between the outcomes of a stage. Arithmetic applies to every outcome at once,
/// so a stage is formulated once however many outcomes it has.
/// </summary>
public readonly struct Number
{
    private readonly double certain;
    private readonly double[]? byOutcome;

    private Number(double value) => certain = value;

    private Number(double[] values) => byOutcome = values;

    internal bool IsRandom => byOutcome is not null;

    internal bool IsZero => byOutcome is null && certain == 0;

    internal double Lowest => byOutcome?.Min() ?? certain;

    internal double Highest => byOutcome?.Max() ?? certain;

    internal double this[int outcome] => byOutcome is null ? certain : byOutcome[outcome];

    /// <summary>A number that is the same in every outcome.</summary>
    public static implicit operator Number(double value) => new(value);

    /// <summary>The sum in each outcome.</summary>
    public static Number operator +(Number a, Number b) => Map(a, b, static (x, y) => x + y);

    /// <summary>The difference in each outcome.</summary>
    public static Number operator -(Number a, Number b) => Map(a, b, static (x, y) => x - y);

    /// <summary>The product in each outcome.</summary>
    public static Number operator *(Number a, Number b) => Map(a, b, static (x, y) => x * y);

    /// <summary>The quotient in each outcome.</summary>
    public static Number operator /(Number a, Number b) => Map(a, b, static (x, y) => x / y);

    /// <summary>The negative in each outcome.</summary>
    public static Number operator -(Number a) => 0 - a;

    /// <summary>The larger of two numbers in each outcome.</summary>
    public static Number Max(Number a, Number b) => Map(a, b, Math.Max);

    /// <summary>The smaller of two numbers in each outcome.</summary>
    public static Number Min(Number a, Number b) => Map(a, b, Math.Min);

    /// <summary>Takes ownership of the values. Equal values make a certain number.</summary>
    internal static Number ByOutcome(double[] values)
    {
        bool varies = values.AsSpan().ContainsAnyExcept(values[0]);
        return varies ? new Number(values) : new Number(values[0]);
    }

    internal static Number Map(Number a, Number b, Func<double, double, double> operation)
    {
        double[]? random = a.byOutcome ?? b.byOutcome;
        if (random is null)
            return operation(a.certain, b.certain);
        var values = new double[random.Length];
        for (int outcome = 0; outcome < values.Length; outcome++)
            values[outcome] = operation(a[outcome], b[outcome]);
        return ByOutcome(values);
    }
}
