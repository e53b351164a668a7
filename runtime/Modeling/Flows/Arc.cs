using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling.Flows;

/// <summary>What an <see cref="Arc"/> passes through.</summary>
internal enum ArcKind
{
    Link,
    Trade,
    Battery,
    Pump,

    /// <summary>The way back down from a pump.</summary>
    Turbine,
}

/// <summary>
/// A way for power or water between two parts in one step. It carries sign × column, plus the column <paramref name="Plus"/> if
/// there is one, where that is above zero.
/// </summary>
internal readonly record struct Arc(ArcKind Kind, Label Label, int From, int To, int Column, int Sign = 1, int Plus = -1)
{
    public double Amount(ReadOnlySpan<double> values) => Math.Max(0, Sign * values[Column] + (Plus < 0 ? 0 : values[Plus]));
}
