using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Schema;

/// <summary>
/// A piece of data or an option that a declaration sets with <c>=</c>. It is one row of its kind's table in the reference.
/// </summary>
/// <param name="Example">A value, as a case would write it.</param>
/// <param name="Help">What it means, for the reference and for hovers.</param>
internal sealed record AttributeSpec(string Name, Shape Shape, string Example = "", string Help = "")
{
    /// <summary>The units that it may have, the model's first.</summary>
    public Unit[] Units { get; init; } = [];

    public Interval Range { get; init; } = Interval.Any;

    public bool IsRequired { get; init; }

    /// <summary>Whether the model divides by it, so that a tiny value would make a huge coefficient.</summary>
    public bool IsDivisor { get; init; }

    /// <summary>What holds without it, in words for the reference. The lowering supplies the value itself.</summary>
    public string? Default { get; init; }

    /// <summary>Whether an outcome may override it.</summary>
    public bool MayBeRandom { get; init; }

    /// <summary>Whether it may be computed from data that outcomes override. What shapes the model itself may not.</summary>
    public bool CanFollowOutcome { get; init; } = Shape is Shape.PerStage or Shape.PerStep;

    /// <summary>An option's words, or the kinds that a reference may name.</summary>
    public string[] Choices { get; init; } = [];

    /// <summary>If it may be a curve: the arguments, as the manual names them.</summary>
    public (string Name, Unit Unit)[] Arguments { get; init; } = [];

    /// <summary>The variants of its kind that have it; empty for all.</summary>
    public string[] Variants { get; init; } = [];
}
