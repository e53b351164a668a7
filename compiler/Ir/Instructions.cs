using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Ir;

/// <summary>How often an instruction applies.</summary>
internal sealed record When(bool PerStep, bool LastStageOnly = false)
{
    public static readonly When EveryStep = new(PerStep: true);

    public static readonly When EveryStage = new(PerStep: false);

    /// <summary>Once, when the horizon ends.</summary>
    public static readonly When AtEnd = new(PerStep: false, LastStageOnly: true);
}

/// <summary>The sections of a formulation, in the order in which they run. Within one, instructions run in their own order.</summary>
internal enum Section
{
    Declarations,
    Steps,
    Stage,
    Results,
}

/// <summary>One line of a component's formulation.</summary>
internal abstract record Instruction(When When)
{
    public virtual Section Section => When.PerStep ? Section.Steps : Section.Stage;

    /// <summary>Every expression that it reads.</summary>
    public abstract Expr[] Operands { get; }
}

/// <summary>An instruction that introduces a variable, a state or a curve for the others to use.</summary>
internal abstract record DeclaringInstruction(When When) : Instruction(When)
{
    public sealed override Section Section => Section.Declarations;
}

/// <summary>A decision: at least zero, unless it is free.</summary>
internal sealed record AddVariable(Role Role, string Name, string Unit, bool IsFree, When When, TextSpan At) : DeclaringInstruction(When)
{
    /// <summary>Whether it is 0 or 1. A study that solves LPs lets it be anything between.</summary>
    public bool IsBinary { get; init; }

    public override Expr[] Operands => [];
}

/// <summary>Names an expression of each step.</summary>
internal sealed record Define(string Name, string Unit, Expr Value, When When) : DeclaringInstruction(When)
{
    public override Expr[] Operands => [Value];
}

/// <summary>Makes a decision a state that passes from stage to stage.</summary>
internal sealed record Carry(VariableRef State, Expr Initial) : DeclaringInstruction(When.EveryStage)
{
    public override Expr[] Operands => [State, Initial];
}

/// <summary>Has a decision taken before its stage's outcome is seen.</summary>
/// <param name="IsOnce">Whether it is taken before the first stage, for all stages.</param>
internal sealed record DecideEarly(VariableRef Decision, bool IsOnce, TextSpan At) : DeclaringInstruction(When.EveryStage)
{
    public override Expr[] Operands => [Decision];
}

/// <summary>Makes a decision integer. A study that solves LPs relaxes that.</summary>
internal sealed record MakeInteger(VariableRef Decision) : DeclaringInstruction(When.EveryStage)
{
    public override Expr[] Operands => [Decision];
}

/// <summary>Keeps a variable's values for later stages: the last one, and those of the steps that began within some hours.</summary>
/// <param name="Initial">Its last value before the horizon.</param>
internal sealed record Remember(VariableRef Variable, Expr Hours, Expr Initial, TextSpan At) : DeclaringInstruction(When.EveryStage)
{
    public override Expr[] Operands => [Variable, Hours, Initial];
}

/// <summary>Names a variable's value of some steps or stages earlier, and carries those in between as states.</summary>
/// <param name="Before">Its values before the horizon, the latest first.</param>
internal sealed record Lag(string Name, VariableRef Variable, Expr Count, ExprList Before, bool ByStage, bool IsFree, TextSpan At)
    : DeclaringInstruction(When.EveryStage)
{
    public override Expr[] Operands => [Variable, Count, Before];
}

internal sealed record AddConstraint(RowKind Kind, Role Role, string Name, string Unit, Relation Relation, When When, TextSpan At)
    : Instruction(When)
{
    public override Expr[] Operands => [Relation.Left, Relation.Right];
}

/// <summary>A term of the objective, under a heading of the cost report.</summary>
/// <param name="Heading">Null for the part's own name, which is data.</param>
internal sealed record AddCost(string? Heading, Expr Money, When When) : Instruction(When)
{
    public override Expr[] Operands => [Money];
}

/// <summary>Adds an amount to an account of a linked component in every step.</summary>
internal sealed record Send(LinkRef Link, AccountRef Account, Expr Amount) : Instruction(When.EveryStep)
{
    public override Expr[] Operands => [Amount];
}

/// <summary>A result column. With a row, it is that row's dual times the value.</summary>
internal sealed record AddResult(string Name, string Unit, Expr Value, RowRef? PricedRow, When When) : Instruction(When)
{
    public override Section Section => Section.Results;

    public override Expr[] Operands => [Value];
}
