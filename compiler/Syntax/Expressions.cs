using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Syntax;

/// <summary>A name or an operator, with its place.</summary>
internal sealed record Word(string Text, TextSpan Span);

/// <summary>A written unit. <paramref name="Unit"/> is null if it is faulty, which has been reported.</summary>
internal sealed record UnitSyntax(Unit? Unit, TextSpan Span);

internal abstract record Expression(TextSpan Span);

/// <summary>Stands for text that is faulty, which has been reported.</summary>
internal sealed record MissingExpression(TextSpan Span) : Expression(Span);

internal sealed record NumberExpression(TextSpan Span, double Value, UnitSyntax? Unit) : Expression(Span);

/// <summary>A date, with any time of day.</summary>
internal sealed record DateExpression(TextSpan Span, DateTime Value) : Expression(Span);

internal sealed record TruthExpression(TextSpan Span, bool Value) : Expression(Span);

internal sealed record NameExpression(TextSpan Span, string Name) : Expression(Span);

/// <summary>Text with holes: there is one more piece than there are holes, and they alternate.</summary>
internal sealed record TextExpression(TextSpan Span, string[] Pieces, Expression[] Holes) : Expression(Span);

/// <summary>A list of items or, with generators, of its one item for each of their iterations.</summary>
internal sealed record ListExpression(TextSpan Span, Expression[] Items, Generator[] Generators, UnitSyntax? Unit) : Expression(Span);

/// <summary><c>for x in source</c>, with any condition on <c>x</c>.</summary>
internal sealed record Generator(Word Variable, Expression Source, Expression? Filter);

/// <summary><c>1 .. 12</c>, or <c>2 ..</c> without an end.</summary>
internal sealed record RangeExpression(TextSpan Span, Expression From, Expression? To) : Expression(Span);

internal sealed record UnaryExpression(TextSpan Span, string Operator, Expression Operand) : Expression(Span);

/// <summary>Operands joined from left to right by operators of one precedence.</summary>
internal sealed record ChainExpression(TextSpan Span, Expression First, (string Operator, Expression Operand)[] Rest) : Expression(Span);

internal sealed record IndexExpression(TextSpan Span, Expression Target, Expression[] Indices) : Expression(Span);

internal sealed record MemberExpression(TextSpan Span, Expression Target, Word Member) : Expression(Span);

internal sealed record CallExpression(TextSpan Span, Expression Target, Argument[] Arguments) : Expression(Span);

/// <summary><paramref name="Value"/> is null for <c>*</c>. <paramref name="As"/> is the word after <c>as</c>: a unit, or "text".</summary>
internal sealed record Argument(TextSpan Span, Expression? Value, Word? As, Word? Name)
{
    public bool IsPlain => As is null && Name is null;
}
