namespace HydroDsl.Compiler.Ir;

/// <summary>How often an instruction applies.</summary>
internal sealed record When(bool PerStep, bool LastStageOnly = false)
{
    public static readonly When EveryStep = new(true), EveryStage = new(false);
}

internal enum RowKind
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
internal sealed record Decide(string Name, string Unit, bool IsFree, When When, TextSpan At) : Instruction(When);

/// <summary>Names an expression of each step.</summary>
internal sealed record Define(string Name, string Unit, Expr Value, When When) : Instruction(When);

/// <summary>Makes a decision a state that passes from stage to stage.</summary>
internal sealed record Carry(string State, Expr Initial) : Instruction(When.EveryStage);

/// <param name="Sense">"&lt;=", "&gt;=" or "==".</param>
internal sealed record Relate(RowKind Kind, string Name, string Unit, Expr Left, string Sense, Expr Right, When When, TextSpan At) : Instruction(When);

internal sealed record Pay(string Heading, Expr Money, When When) : Instruction(When);

/// <summary>Adds an amount to an account of a linked component in every step.</summary>
internal sealed record Send(string Link, string Account, Expr Amount) : Instruction(When.EveryStep);

/// <summary>A result column. With a row, it is that row's dual times the value.</summary>
internal sealed record Show(string Name, string Unit, Expr Value, string? PricedRow, When When) : Instruction(When);
