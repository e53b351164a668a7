namespace HydroDsl.Compiler.Syntax;

internal abstract record Statement(TextSpan Span);

/// <summary>A statement with a syntax error. Its names let the checker keep quiet about what it may have declared or set.</summary>
internal sealed record BrokenStatement(TextSpan Span, string[] Names) : Statement(Span);

/// <summary>A <c>let</c> or a <c>param</c>. With a signature, it is a curve.</summary>
internal sealed record Binding(TextSpan Span, bool IsParam, Word Name, Signature? Signature, Expression Value) : Statement(Span);

/// <summary>A curve's arguments and the unit of its result.</summary>
internal sealed record Signature(TextSpan Span, (Word Name, UnitSyntax? Unit)[] Parameters, UnitSyntax? Result);

internal sealed record Import(TextSpan Span, Expression Path) : Statement(Span);

internal sealed record Loop(TextSpan Span, Generator Generator, Statement[] Body) : Statement(Span);

/// <summary>An <c>if</c>. An <c>else if</c> is a choice that stands alone in <paramref name="Else"/>.</summary>
internal sealed record Choice(TextSpan Span, Expression Condition, Statement[] Then, Statement[] Else) : Statement(Span);

/// <summary><c>kind Name[index]: heading { body }</c>, where the schema says which parts a kind takes.</summary>
/// <param name="Head">The kind, name and index.</param>
internal sealed record Declaration(
    TextSpan Span,
    TextSpan Head,
    Word Kind,
    Word? Name,
    Expression[] Index,
    Heading? Heading,
    Statement[]? Body
) : Statement(Span);

/// <summary>What follows a declaration's colon: a variant's name, or a relation.</summary>
/// <param name="Operator"><c>=</c> or <c>in</c>. Any other comparison is part of <paramref name="Value"/>.</param>
internal sealed record Heading(TextSpan Span, Expression Value, string? Operator, Expression? Right, Expression? Penalty)
{
    /// <summary>What follows a constraint's <c>if</c>.</summary>
    public Expression? Condition { get; init; }
}

/// <summary>Gives data, a curve or a bound. <paramref name="Operator"/> is <c>=</c>, <c>&lt;=</c>, <c>&gt;=</c> or <c>in</c>.</summary>
internal sealed record Setting(TextSpan Span, Expression Target, Signature? Signature, Word Operator, Expression Value, Expression? Penalty)
    : Statement(Span);

/// <summary><c>A -> B after 6 h -> C</c>.</summary>
internal sealed record Route(TextSpan Span, Expression First, (Expression Target, Expression? Delay)[] Hops) : Statement(Span);
