namespace HydroDsl.Runtime.Modeling;

/// <summary>The formula of a curve of one argument. Its numbers are <paramref name="k"/>, from the data file.</summary>
public delegate double CurveOfOne(double x, ReadOnlySpan<double> k);

/// <summary>The same for a curve of two arguments.</summary>
public delegate double CurveOfTwo(double x, double y, ReadOnlySpan<double> k);

/// <summary>A function of one or two numbers in the model's units. A number is a flat one.</summary>
public sealed class Curve
{
    private readonly Func<double, double, double>? function;
    private readonly double constant;

    internal Curve(Func<double, double, double> function) => this.function = function;

    internal Curve(double constant) => this.constant = constant;

    /// <summary>No scenario sets what a curve stands for, so the number is the same in every outcome.</summary>
    public static implicit operator Curve(Number constant) => new(constant[0]);

    internal double At(double x, double y = 0) => function is null ? constant : function(x, y);
}
