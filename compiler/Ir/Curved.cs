namespace HydroDsl.Compiler.Ir;

/// <summary>Sets a decision equal to a nonlinear function, which only a nonlinear study can honour.</summary>
/// <param name="Function">The runtime's word for it.</param>
/// <param name="Start">The linear stand-in of the LP that the study starts from.</param>
internal sealed record Curved(string Function, Expr Output, Expr Start, Settings Arguments, When When, TextSpan At) : Instruction(When);

/// <summary>Named values that are passed together.</summary>
internal sealed record Bundle(Settings Values) : Expr;
