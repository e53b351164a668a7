using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Values;

/// <summary>What an amount measures: its dimension, and whether it is a share such as 5 %.</summary>
/// <param name="IsBareZero">A written 0, which fits any dimension.</param>
internal readonly record struct Measure(Dimension Dimension, bool IsShare = false, bool IsBareZero = false)
{
    public bool IsPlain => Dimension.IsNone && !IsShare;

    public static Measure Of(Unit unit) => new(unit.Dimension, unit.IsShare);

    /// <summary>A share and a plain number have one dimension, but neither stands for the other.</summary>
    public bool Fits(Unit unit) => IsBareZero || (Dimension == unit.Dimension && (!Dimension.IsNone || IsShare == unit.IsShare));

    public Unit Unit => Dimension.IsNone && IsShare ? ModelUnits.Share : ModelUnits.For(Dimension);

    public override string ToString() => ModelUnits.Describe(Dimension, IsShare);
}

/// <summary>A value that has a dimension. Its numbers are in base units.</summary>
internal abstract class Amount(Measure measure) : Value
{
    public Measure Measure => measure;

    public override string Sort => measure.ToString();
}

/// <summary>An amount that is known: one number, or one for each time.</summary>
internal abstract class Data(Measure measure) : Amount(measure)
{
    public abstract double Lowest { get; }

    public abstract double Highest { get; }

    public abstract Data With(Measure other);
}

/// <summary>One number, which holds at all times.</summary>
internal sealed class Quantity(double number, Measure measure = default) : Data(measure)
{
    public static readonly Quantity Zero = new(0, new Measure(default, IsBareZero: true));

    public double Number => number;

    /// <summary>Whether it was made from hours, minutes or seconds. Under a time zone, 24 h are then not a day of the calendar.</summary>
    public bool IsElapsedTime { get; init; }

    /// <summary>So many of a unit.</summary>
    public static Quantity Of(double count, Unit unit) => new(count * unit.Scale, Measure.Of(unit)) { IsElapsedTime = unit.IsElapsedTime };

    public override double Lowest => number;

    public override double Highest => number;

    public override Data With(Measure other) => new Quantity(number, other) { IsElapsedTime = IsElapsedTime };

    public override string ToString() => Measure.Unit.Format(number);
}

/// <summary>An amount within a curve's body, which depends on the curve's arguments.</summary>
internal sealed class FormulaValue(Formula formula, Measure measure) : Amount(measure)
{
    public Formula Formula => formula;

    public override string Sort => "a function of a curve's argument";
}
