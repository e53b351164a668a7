using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Schema;

internal enum Shape
{
    /// <summary>One value for the whole horizon.</summary>
    Constant,

    /// <summary>Data with one value per stage.</summary>
    PerStage,

    /// <summary>Data that may also differ between a stage's blocks or steps.</summary>
    PerStep,
    Integer,
    Date,
    Option,
    Reference,

    /// <summary>A name, an indexed name without its index, or a list of these.</summary>
    References,

    /// <summary>A curve. A constant is a flat one.</summary>
    Curve,

    /// <summary>A stage's number, a range of numbers or dates, or a list of these.</summary>
    Stages,

    /// <summary>A length of time, or a list of them.</summary>
    Spans,
    Truth,

    /// <summary>The name of a node or state of the same scenarios.</summary>
    Local,
    Risk,

    /// <summary>A study, or the path of a policy file.</summary>
    Policy,
}

/// <summary>Allowed values, in base units. A share is always between 0 and 100 % besides.</summary>
internal sealed record Interval(double Lowest, double Highest, bool ExcludesLowest, string Text)
{
    public static readonly Interval Any = new(double.NegativeInfinity, double.PositiveInfinity, false, "");
    public static readonly Interval NotNegative = new(0, double.PositiveInfinity, false, "at least 0");
    public static readonly Interval Positive = new(0, double.PositiveInfinity, true, "above 0");

    public static Interval Between(double lowest, double highest) => new(lowest, highest, false, $"from {lowest:N0} to {highest:N0}");

    public bool Contains(double x) => (ExcludesLowest ? x > Lowest : x >= Lowest) && x <= Highest + 1e-12;
}

/// <summary>Something that <c>=</c> gives.</summary>
/// <param name="Example">A value, as a case would write it.</param>
internal sealed record AttributeSpec(string Name, Shape Shape, string Example, string Help)
{
    /// <summary>The units that it may have, the model's first.</summary>
    public Unit[] Units { get; init; } = [];

    public Interval Range { get; init; } = Interval.Any;

    public bool IsRequired { get; init; }

    /// <summary>Whether the model divides by it, so that a tiny value would make a huge coefficient.</summary>
    public bool IsDivisor { get; init; }

    /// <summary>What holds without it, for the manual.</summary>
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

/// <summary>A decision, which a case bounds and a constraint may use.</summary>
/// <param name="IsStock">Whether it is an amount at a moment, rather than a rate that lasts for a step.</param>
internal sealed record VariableSpec(string Name, Unit Unit, string Help, bool IsStock = false)
{
    /// <summary>Whether it exists only at the end of the last stage.</summary>
    public bool IsFinal { get; init; }

    /// <summary>Whether it is a stock that adds up over a stage or more, and has nothing to do with storage.</summary>
    public bool IsTotal { get; init; }

    /// <summary>Whether it is an inflow that depends on earlier ones, and so is a state rather than data.</summary>
    public bool IsLagged { get; init; }
}

internal enum Naming
{
    None,
    Optional,
    Required,
}

/// <summary>What a kind's declaration holds besides attributes and nested declarations.</summary>
internal enum Content
{
    Attributes,

    /// <summary><c>A -> B</c>.</summary>
    Routes,

    /// <summary><c>Upper.inflow = …</c>.</summary>
    Overrides,

    /// <summary>A relation after the colon, and no block.</summary>
    Relation,
}

internal sealed record KindSpec(string Name, string Example, string Help)
{
    public Naming Naming { get; init; } = Naming.Required;

    public Content Content { get; init; }

    /// <summary>The variants that take the content; empty for all.</summary>
    public string[] ContentVariants { get; init; } = [];

    /// <summary>The kinds whose blocks it goes in; empty for the top level.</summary>
    public string[] Parents { get; init; } = [];

    /// <summary>The variants of its parent that take it; empty for all.</summary>
    public string[] ParentVariants { get; init; } = [];

    public (string Name, string Help)[] Variants { get; init; } = [];

    public AttributeSpec[] Attributes { get; init; } = [];

    public VariableSpec[] Variables { get; init; } = [];

    /// <summary>Whether it is the scenarios, or a part of them.</summary>
    public bool DefinesScenarios => Content == Content.Overrides || Parents.Contains("state");

    public AttributeSpec? Attribute(string name) => Array.Find(Attributes, attribute => attribute.Name == name);

    public VariableSpec? Variable(string name) => Array.Find(Variables, variable => variable.Name == name);

    public bool Has(string name) => Attribute(name) is not null || Variable(name) is not null;
}
