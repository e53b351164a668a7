using System.Diagnostics.CodeAnalysis;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Copies syntax into another version of its file, where it stands some characters further on.</summary>
internal sealed class Relocation(SourceFile file, int shift)
{
    public TextSpan Move(TextSpan span) => new(file, span.Start + shift, span.Length);

    public Token[] Move(Token[] tokens) => Array.ConvertAll(tokens, token => token with { Start = token.Start + shift });

    public Statement[] Move(Statement[] statements) => Array.ConvertAll(statements, Move);

    private Statement Move(Statement statement) =>
        statement switch
        {
            BrokenStatement s => new BrokenStatement(Move(s.Span), s.Names),
            Binding s => new Binding(Move(s.Span), s.IsParam, Move(s.Name), Move(s.Signature), Move(s.Value)),
            Import s => new Import(Move(s.Span), Move(s.Path)),
            Loop s => new Loop(Move(s.Span), Move(s.Generator), Move(s.Body)),
            Choice s => new Choice(Move(s.Span), Move(s.Condition), Move(s.Then), Move(s.Else)),
            Declaration s => MoveDeclaration(s),
            Setting s => new Setting(Move(s.Span), Move(s.Target), Move(s.Signature), Move(s.Operator), Move(s.Value), Move(s.Penalty)),
            Route s => new Route(Move(s.Span), Move(s.First), Array.ConvertAll(s.Hops, hop => (Move(hop.Target), Move(hop.Delay)))),
            _ => throw new ArgumentOutOfRangeException(nameof(statement)),
        };

    [return: NotNullIfNotNull(nameof(expression))]
    private Expression? Move(Expression? expression) =>
        expression switch
        {
            null => null,
            NumberExpression e => new NumberExpression(Move(e.Span), e.Value, Move(e.Unit)),
            NameExpression or DateExpression or TruthExpression or MissingExpression => expression with { Span = Move(expression.Span) },
            TextExpression e => new TextExpression(Move(e.Span), e.Pieces, Move(e.Holes)),
            ListExpression e => new ListExpression(Move(e.Span), Move(e.Items), Array.ConvertAll(e.Generators, Move), Move(e.Unit)),
            RangeExpression e => new RangeExpression(Move(e.Span), Move(e.From), Move(e.To)),
            UnaryExpression e => new UnaryExpression(Move(e.Span), e.Operator, Move(e.Operand)),
            ChainExpression e => new ChainExpression(Move(e.Span), Move(e.First), Move(e.Rest)),
            IndexExpression e => new IndexExpression(Move(e.Span), Move(e.Target), Move(e.Indices)),
            MemberExpression e => new MemberExpression(Move(e.Span), Move(e.Target), Move(e.Member)),
            CallExpression e => new CallExpression(Move(e.Span), Move(e.Target), Array.ConvertAll(e.Arguments, Move)),
            _ => throw new ArgumentOutOfRangeException(nameof(expression)),
        };

    private Expression[] Move(Expression[] expressions) =>
        expressions.Length == 0 ? expressions : Array.ConvertAll(expressions, expression => Move(expression));

    [return: NotNullIfNotNull(nameof(word))]
    private Word? Move(Word? word) => word is null ? null : new Word(word.Text, Move(word.Span));

    private UnitSyntax? Move(UnitSyntax? unit) => unit is null ? null : new UnitSyntax(unit.Unit, Move(unit.Span));

    private Declaration MoveDeclaration(Declaration d)
    {
        Statement[]? body = d.Body is null ? null : Move(d.Body);
        return new Declaration(Move(d.Span), Move(d.Head), Move(d.Kind), Move(d.Name), Move(d.Index), Move(d.Heading), body);
    }

    private (string Operator, Expression Operand)[] Move((string Operator, Expression Operand)[] chain) =>
        Array.ConvertAll(chain, link => (link.Operator, Move(link.Operand)));

    private Argument Move(Argument argument) => new(Move(argument.Span), Move(argument.Value), Move(argument.As), Move(argument.Name));

    private Generator Move(Generator generator) => new(Move(generator.Variable), Move(generator.Source), Move(generator.Filter));

    private Heading? Move(Heading? heading)
    {
        if (heading is null)
            return null;
        return new Heading(Move(heading.Span), Move(heading.Value), heading.Operator, Move(heading.Right), Move(heading.Penalty))
        {
            Condition = Move(heading.Condition),
        };
    }

    private Signature? Move(Signature? signature)
    {
        if (signature is null)
            return null;
        var parameters = Array.ConvertAll(signature.Parameters, parameter => (Move(parameter.Name), Move(parameter.Unit)));
        return new Signature(Move(signature.Span), parameters, Move(signature.Result));
    }
}
