using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Ir;

// The instructions for curves, production functions and travel times. The runtime expands each into rows and columns of its own, and
// gives those their roles.

/// <summary>A curve's formula, in the model's units. Its numbers are data.</summary>
internal sealed record DefineCurve(string Name, string Unit, string Argument, string? SecondArgument, Expr Value, TextSpan At)
    : DeclaringInstruction(When.EveryStage)
{
    public string[] Arguments => SecondArgument is null ? [Argument] : [Argument, SecondArgument];

    public override Expr[] Operands => [Value];
}

/// <summary>Sends a flow down a reach, and declares <see cref="Arrival"/> and <see cref="InTransit"/>.</summary>
/// <param name="States">How many states hold the water on its way between stages.</param>
/// <param name="Before">The flow before the horizon.</param>
internal sealed record Delay(Expr Flow, Expr Hours, Expr States, Expr Before, TextSpan At) : DeclaringInstruction(When.EveryStage)
{
    /// <summary>The flow at the end of the reach.</summary>
    public static readonly VariableRef Arrival = new("arrival");

    /// <summary>The volume within the reach when the stage ends.</summary>
    public static readonly VariableRef InTransit = new(ResultColumns.InTransit);

    public override Expr[] Operands => [Flow, Hours, States, Before];
}

/// <summary>Keeps power under each of the component's planes, which are data.</summary>
internal sealed record UnderPlanes(Expr Power, Expr Storage, Expr Flow, Expr Other, TextSpan At) : Instruction(When.EveryStep)
{
    public override Expr[] Operands => [Power, Storage, Flow, Other];
}

/// <summary>Has a plant be off, or on one of its pieces, which are data.</summary>
internal sealed record OnPieces(Expr Power, Expr Storage, Expr Flow, TextSpan At) : Instruction(When.EveryStep)
{
    public override Expr[] Operands => [Power, Storage, Flow];
}

/// <summary>States a plant's exact production function.</summary>
/// <param name="Below">The storage of the reservoir that is its tailrace.</param>
/// <param name="Group">The link to the component that decides its group's power; null if it is in none.</param>
internal sealed record Produce(Bundle Function, Expr Storage, Expr Below, LinkRef? Group) : Instruction(When.EveryStep)
{
    public override Expr[] Operands => [Function, Storage, Below];
}

/// <summary>A result column that follows from the exact production function.</summary>
internal sealed record AddDerivedResult(string Name, string Unit) : Instruction(When.EveryStep)
{
    public override Section Section => Section.Results;

    public override Expr[] Operands => [];
}

/// <summary>The nonlinear functions of the runtime, each named after the method of <c>Part</c> that states it.</summary>
internal enum NonlinearFunction
{
    /// <summary>A plant's power, from its flow and head.</summary>
    Generates,

    /// <summary>A pump's power, from its flow and lift.</summary>
    Lifts,

    /// <summary>Money, from an amount and a price that are both decided.</summary>
    Multiplies,
}

/// <summary>Sets a decision equal to a nonlinear function, which only a nonlinear study can honour.</summary>
/// <param name="Start">The linear stand-in of the LP that the study starts from.</param>
internal sealed record AddNonlinearRow(NonlinearFunction Function, Expr Output, Expr Start, Bundle Arguments, When When, TextSpan At)
    : Instruction(When)
{
    public override Expr[] Operands => [Output, Start, Arguments];
}
