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

    public static implicit operator Number(double value) => new(value);

    public static Number operator +(Number a, Number b) => Map(a, b, static (x, y) => x + y);

    public static Number operator -(Number a, Number b) => Map(a, b, static (x, y) => x - y);

    public static Number operator *(Number a, Number b) => Map(a, b, static (x, y) => x * y);

    public static Number operator /(Number a, Number b) => Map(a, b, static (x, y) => x / y);

    public static Number operator -(Number a) => 0 - a;

    public static Number Max(Number a, Number b) => Map(a, b, Math.Max);

    public static Number Min(Number a, Number b) => Map(a, b, Math.Min);

    /// <summary>Takes ownership of the values. Equal values make a certain number.</summary>
    internal static Number ByOutcome(double[] values) => values.AsSpan().ContainsAnyExcept(values[0]) ? new(values) : new(values[0]);

    internal static Number Map(Number a, Number b, Func<double, double, double> f)
    {
        if ((a.byOutcome ?? b.byOutcome) is not { } random)
            return f(a.certain, b.certain);
        var values = new double[random.Length];
        for (int outcome = 0; outcome < values.Length; outcome++)
            values[outcome] = f(a[outcome], b[outcome]);
        return ByOutcome(values);
    }
}
