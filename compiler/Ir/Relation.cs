namespace HydroDsl.Compiler.Ir;

internal enum Sense
{
    AtMost,
    AtLeast,
    Equal,
}

/// <summary>A linear inequality or equation.</summary>
internal sealed record Relation(Expr Left, Sense Sense, Expr Right);
