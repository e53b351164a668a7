using System.Diagnostics.CodeAnalysis;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Copies syntax into another version of its file, where it stands some characters further on.</summary>
internal sealed class Relocation(SourceFile file, int shift)
{
    public TextSpan Move(TextSpan span) => new(file, span.Start + shift, span.Length);

    public Token[] Move(Token[] tokens) => Array.ConvertAll(tokens, token => token with { Start = token.Start + shift });

    public Statement[] Move(Statement[] statements) => Array.ConvertAll(statements, Move);

    private Statement Move(Statement statement) => statement switch
    {
        BrokenStatement s => new BrokenStatement(Move(s.Span), s.Names),
        Binding s => new Binding(Move(s.Span), s.IsParam, Move(s.Name), Move(s.Signature), Move(s.Value)),
        Import s => new Import(Move(s.Span), Move(s.Path)),
        Loop s => new Loop(Move(s.Span), Move(s.Generator), Move(s.Body)),
        Choice s => new Choice(Move(s.Span), Move(s.Condition), Move(s.Then), Move(s.Else)),
        Declaration s => new Declaration(Move(s.Span), Move(s.Head), Move(s.Kind), Move(s.Name), Move(s.Index), Move(s.Heading), s.Body is null ? null : Move(s.Body)),
        Setting s => new Setting(Move(s.Span), Move(s.Target), Move(s.Signature), Move(s.Operator), Move(s.Value), Move(s.Penalty)),
        Route s => new Route(Move(s.Span), Move(s.First), Array.ConvertAll(s.Hops, hop => (Move(hop.Target), Move(hop.Delay)))),
        _ => throw new ArgumentOutOfRangeException(nameof(statement)),
    };

    [return: NotNullIfNotNull(nameof(expression))]
    private Expression? Move(Expression? expression) => expression switch
    {
        null => null,
        NumberExpression e => new NumberExpression(Move(e.Span), e.Value, Move(e.Unit)),
        NameExpression or DateExpression or TruthExpression or MissingExpression => expression with { Span = Move(expression.Span) },
        TextExpression e => new TextExpression(Move(e.Span), e.Pieces, Move(e.Holes)),
        ListExpression e => new ListExpression(Move(e.Span), Move(e.Items), Array.ConvertAll(e.Generators, Move), Move(e.Unit)),
        RangeExpression e => new RangeExpression(Move(e.Span), Move(e.From), Move(e.To)),
        UnaryExpression e => new UnaryExpression(Move(e.Span), e.Operator, Move(e.Operand)),
        ChainExpression e => new ChainExpression(Move(e.Span), Move(e.First), Array.ConvertAll(e.Rest, rest => (rest.Operator, Move(rest.Operand)))),
        IndexExpression e => new IndexExpression(Move(e.Span), Move(e.Target), Move(e.Indices)),
        MemberExpression e => new MemberExpression(Move(e.Span), Move(e.Target), Move(e.Member)),
        CallExpression e => new CallExpression(Move(e.Span), Move(e.Target), Array.ConvertAll(e.Arguments, a => new Argument(Move(a.Span), Move(a.Value), Move(a.As), Move(a.Name)))),
        _ => throw new ArgumentOutOfRangeException(nameof(expression)),
    };

    private Expression[] Move(Expression[] expressions) => expressions.Length == 0 ? expressions : Array.ConvertAll(expressions, expression => Move(expression));

    [return: NotNullIfNotNull(nameof(word))]
    private Word? Move(Word? word) => word is null ? null : new Word(word.Text, Move(word.Span));

    private UnitSyntax? Move(UnitSyntax? unit) => unit is null ? null : new UnitSyntax(unit.Unit, Move(unit.Span));

    private Generator Move(Generator g) => new(Move(g.Variable), Move(g.Source), Move(g.Filter));

    private Heading? Move(Heading? h) => h is null ? null : new Heading(Move(h.Span), Move(h.Value), h.Operator, Move(h.Right), Move(h.Penalty));

    private Signature? Move(Signature? s) => s is null ? null : new Signature(Move(s.Span), Array.ConvertAll(s.Parameters, p => (Move(p.Name), Move(p.Unit))), Move(s.Result));
}
