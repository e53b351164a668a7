namespace HydroDsl.Compiler.Ir;

/// <summary>How often an instruction applies.</summary>
internal sealed record When(bool PerStep, bool LastStageOnly = false)
{
    public static readonly When EveryStep = new(true), EveryStage = new(false);

    /// <summary>Once, when the horizon ends.</summary>
    public static readonly When AtEnd = new(PerStep: false, LastStageOnly: true);
}

internal enum ConstraintKind
{
    /// <summary>A bound that the case states.</summary>
    Limit,

    /// <summary>A row whose right side the case sets.</summary>
    Require,

    /// <summary>Physics or book-keeping.</summary>
    Row,

    /// <summary>One of many inequalities of physics, few of which bind.</summary>
    Plane,
}

/// <summary>One line of a component's formulation.</summary>
internal abstract record Instruction(When When);

/// <summary>A decision: at least zero, unless it is free.</summary>
internal sealed record AddVariable(string Name, string Unit, bool IsFree, When When, TextSpan At) : Instruction(When)
{
    /// <summary>Whether it is 0 or 1. A study that solves LPs lets it be anything between.</summary>
    public bool IsBinary { get; init; }
}

/// <summary>Names an expression of each step.</summary>
internal sealed record Define(string Name, string Unit, Expr Value, When When) : Instruction(When);

/// <summary>Makes a decision a state that passes from stage to stage.</summary>
internal sealed record Carry(string State, Expr Initial) : Instruction(When.EveryStage);

/// <summary>Keeps a variable's values for later stages: the last one, and those of the steps that began within some hours.</summary>
/// <param name="Initial">Its last value before the horizon.</param>
internal sealed record Remember(string Name, Expr Hours, Expr Initial, TextSpan At) : Instruction(When.EveryStage);

/// <summary>Has a plant be off, or on one of its pieces, which are data.</summary>
internal sealed record OnPieces(Expr Power, Expr Storage, Expr Flow, TextSpan At) : Instruction(When.EveryStep);

/// <param name="Sense">"&lt;=", "&gt;=" or "==".</param>
internal sealed record AddConstraint(ConstraintKind Kind, string Name, string Unit, Expr Left, string Sense, Expr Right, When When, TextSpan At) : Instruction(When);

internal sealed record AddCost(string Heading, Expr Money, When When) : Instruction(When);

/// <summary>Adds an amount to an account of a linked component in every step.</summary>
internal sealed record Send(string Link, string Account, Expr Amount) : Instruction(When.EveryStep);

/// <summary>A result column. With a row, it is that row's dual times the value.</summary>
internal sealed record AddResult(string Name, string Unit, Expr Value, string? PricedRow, When When) : Instruction(When);

/// <summary>A result column that follows from the exact production function.</summary>
internal sealed record AddDerivedResult(string Name, string Unit) : Instruction(When.EveryStep);

/// <summary>A curve's formula, in the model's units. Its numbers are data.</summary>
internal sealed record DefineCurve(string Name, string Unit, string Argument, string? SecondArgument, Expr Value, TextSpan At) : Instruction(When.EveryStage);

/// <summary>Sends a flow down a reach, and names the flow at its end <c>arrival</c> and the volume within it <c>in_transit</c>.</summary>
/// <param name="States">How many states hold that volume between stages.</param>
/// <param name="Before">The flow before the horizon.</param>
internal sealed record Delay(Expr Flow, Expr Hours, Expr States, Expr Before, TextSpan At) : Instruction(When.EveryStage);

/// <summary>Keeps power under each of the component's planes, which are data.</summary>
internal sealed record UnderPlanes(Expr Power, Expr Storage, Expr Flow, Expr Other, TextSpan At) : Instruction(When.EveryStep);

/// <summary>States a plant's exact production function.</summary>
/// <param name="Below">The storage of the reservoir that is its tailrace.</param>
/// <param name="Group">The link to the component that decides its group's power; null if it is in none.</param>
internal sealed record Produce(Settings Function, Expr Storage, Expr Below, string? Group) : Instruction(When.EveryStep);

/// <summary>Values by name, which are equal to others if they have the same items.</summary>
internal sealed record Settings((string Name, Expr Value)[] Items)
{
    public bool Equals(Settings? other) => other is not null && Items.SequenceEqual(other.Items);

    public override int GetHashCode() => Items.Length;
}
