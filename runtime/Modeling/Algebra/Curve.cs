namespace HydroDsl.Runtime.Modeling;

/// <summary>The formula of a curve of one argument, such as a reservoir's level by its storage.</summary>
/// <param name="x">The argument, in the model's units.</param>
/// <param name="k">The curve's numbers, from the data file. So plants whose curves have one form share the formula.</param>
public delegate double CurveOfOne(double x, ReadOnlySpan<double> k);

/// <summary>The formula of a curve of two arguments, such as an efficiency by flow and head.</summary>
/// <param name="x">The first argument, in the model's units.</param>
/// <param name="y">The second argument.</param>
/// <param name="k">The curve's numbers, from the data file.</param>
public delegate double CurveOfTwo(double x, double y, ReadOnlySpan<double> k);

/// <summary>
/// A function of one or two numbers in the model's units. <see cref="Part.Curve(string, CurveOfOne)"/> makes one from a formula,
/// and a <see cref="Number"/> converts to a flat one.
/// </summary>
public sealed class Curve
{
    private readonly Func<double, double, double>? function;
    private readonly double constant;

    internal Curve(Func<double, double, double> function) => this.function = function;

    internal Curve(double constant) => this.constant = constant;

    /// <summary>A flat curve. No scenario sets what a curve stands for, so the number must be the same in every outcome.</summary>
    public static implicit operator Curve(Number constant) => new(constant[0]);

    internal double At(double x, double y = 0) => function is null ? constant : function(x, y);
}
