using System.Globalization;
using System.Text;
using Antlr4.Runtime;
using Antlr4.Runtime.Tree;
using HydroDsl.Compiler.Units;
using HydroDsl.Grammar;
using static HydroDsl.Grammar.HydroParser;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Converts ANTLR's tree. An error spoils a whole statement, so within any other no child is missing.</summary>
internal sealed class TreeBuilder(SourceFile file, BufferedTokenStream tokens, DiagnosticBag diagnostics)
{
    public Statement[] Statements(StatementContext[] statements) => Array.ConvertAll(statements, Statement);

    public Expression Expression(ParserRuleContext node)
    {
        while (node is not (PrimaryContext or TargetContext) && node.ChildCount == 1)
            node = (ParserRuleContext)node.GetChild(0);
        return node switch
        {
            PrimaryContext primary => Primary(primary),
            NegationContext or UnaryContext => new UnaryExpression(Span(node), node.GetChild(0).GetText(), Child(node, 1)),
            RangeContext => new RangeExpression(Span(node), Child(node, 0), node.ChildCount > 2 ? Child(node, 2) : null),
            TargetContext target => Suffixed(new NameExpression(Span(target.NAME()), target.NAME().GetText()), node),
            PowerContext power when power.unary() is { } exponent => new ChainExpression(Span(node), Suffixed(Child(node, 0), node), [("^", Expression(exponent))]),
            PowerContext => Suffixed(Child(node, 0), node),
            _ => new ChainExpression(Span(node), Child(node, 0), [.. Enumerable.Range(0, node.ChildCount / 2).Select(k => (node.GetChild(2 * k + 1).GetText(), Child(node, 2 * k + 2)))]),
        };
    }

    private Statement Statement(StatementContext statement) => statement.exception is not null ? Broken(statement) : statement.GetChild(0) switch
    {
        BindingContext b => new Binding(Span(b), b.PARAM() is not null, Word(b.NAME()), Signature(b.signature()), Expression(b.expression())),
        ImportingContext i => new Import(Span(i), Expression(i.expression())),
        LoopContext l => new Loop(Span(l), Generator(l.NAME(), l.expression()), Body(l.body())),
        ChoiceContext c => Choice(c),
        DeclarationContext d => Declaration(d),
        SettingContext { op: null } s => new Route(Span(s), Expression(s.target()), [.. s.hop().Select(hop => (Expression(hop.target()), Optional(hop.expression())))]),
        SettingContext s => new Setting(
            Span(s), Expression(s.target()), Signature(s.signature()), new Word(s.op.Text, Span(s.op, s.op)), Expression(s.expression()), Optional(s.penalty()?.expression())),
        _ => Broken(statement),
    };

    private BrokenStatement Broken(StatementContext statement) => new(
        Span(statement.Start, statement.Start),
        [.. tokens.GetTokens(statement.Start.TokenIndex, Math.Max(statement.Start.TokenIndex, statement.Stop.TokenIndex)).Where(t => t.Type == NAME).Select(t => t.Text)]);

    private Choice Choice(ChoiceContext c) =>
        new(Span(c), Expression(c.expression()), Body(c.body(0)), c.choice() is { } next ? [Choice(next)] : c.body(1) is { } otherwise ? Body(otherwise) : []);

    private Declaration Declaration(DeclarationContext d) => new(
        Span(d),
        Span(d.Start, d.index()?.Stop ?? d.NAME()[^1].Symbol),
        Word(d.NAME(0)),
        d.NAME(1) is { } name ? Word(name) : null,
        d.index() is { } index ? Expressions(index.expression()) : [],
        d.heading() is { } h
            ? new Heading(Span(h.expression(0).Start, h.Stop), Expression(h.expression(0)), (h.ASSIGN() ?? h.IN())?.GetText(), Optional(h.expression(1)), Optional(h.penalty()?.expression()))
            : null,
        d.body() is { } body ? Body(body) : null);

    private Statement[] Body(BodyContext body) => Statements(body.statement());

    private Signature? Signature(SignatureContext? s) =>
        s is null ? null : new Signature(Span(s), [.. s.parameter().Select(p => (Word(p.NAME()), Unit(p.UNIT())))], Unit(s.UNIT()));

    private Generator Generator(ITerminalNode name, ExpressionContext[] parts) => new(Word(name), Expression(parts[0]), parts.Length > 1 ? Expression(parts[1]) : null);

    private Expression Suffixed(Expression target, ParserRuleContext node)
    {
        if (node.ChildCount > Limits.BracketDepth)
            throw new NestingException(node.Start);
        foreach (IParseTree suffix in node.children)
        {
            target = suffix switch
            {
                IndexContext index => new IndexExpression(Span(node.Start, index.Stop), target, Expressions(index.expression())),
                MemberContext member => new MemberExpression(Span(node.Start, member.Stop), target, Word(member.NAME())),
                CallContext call => new CallExpression(
                    Span(node.Start, call.Stop), target, Array.ConvertAll(call.argument(), Argument)),
                _ => target,
            };
        }
        return target;
    }

    private Argument Argument(ArgumentContext a) =>
        new(Span(a), Optional(a.expression()), a.UNIT() is { } unit ? Word(unit) : null, a.NAME() is { } name ? Word(name) : null);

    private Expression Primary(PrimaryContext node)
    {
        TextSpan span = Span(node);
        string first = node.Start.Text;
        switch (node.Start.Type)
        {
            case NUMBER:
                double number = double.Parse(first, CultureInfo.InvariantCulture);
                return double.IsFinite(number) ? new NumberExpression(span, number, Unit(node.UNIT())) : Refuse(Problems.HugeNumber(), span);
            case DATE:
                return DateOnly.TryParseExact(first, "yyyy-MM-dd", out DateOnly date) ? new DateExpression(span, date) : Refuse(Problems.BadDate(first), span);
            case TRUE or FALSE:
                return new TruthExpression(span, node.Start.Type == TRUE);
            case NAME:
                return new NameExpression(span, first);
            case QUOTE:
                return Text(node.text());
            case OPEN_BRACKET:
                ListContext list = node.list();
                return new ListExpression(span, Expressions(list.expression()), [.. list.generator().Select(g => Generator(g.NAME(), g.expression()))], Unit(node.UNIT()));
            default:
                return Expression(node.expression()) with { Span = span };
        }
    }

    private TextExpression Text(TextContext text)
    {
        List<StringBuilder> pieces = [new()];
        foreach (ITerminalNode part in text.children.OfType<ITerminalNode>())
        {
            if (part.Symbol.Type is CHARACTERS or ESCAPE)
                pieces[^1].Append(part.Symbol.Type == ESCAPE ? part.GetText()[..1] : part.GetText());
            else if (part.Symbol.Type == HOLE_OPEN)
                pieces.Add(new StringBuilder());
        }
        return new TextExpression(Span(text), [.. pieces.Select(piece => piece.ToString())], Expressions(text.expression()));
    }

    private UnitSyntax? Unit(ITerminalNode? node)
    {
        if (node is null)
            return null;
        var (unit, problem) = UnitParser.Read(node.GetText());
        if (problem is not null)
            diagnostics.Add(problem, Span(node));
        return new UnitSyntax(unit, Span(node));
    }

    private MissingExpression Refuse(Problem problem, TextSpan span)
    {
        diagnostics.Add(problem, span);
        return new MissingExpression(span);
    }

    private Expression Child(ParserRuleContext node, int index) => Expression((ParserRuleContext)node.GetChild(index));

    private Expression? Optional(ExpressionContext? node) => node is null ? null : Expression(node);

    private Expression[] Expressions(ExpressionContext[] nodes) => Array.ConvertAll(nodes, Expression);

    private Word Word(ITerminalNode node) => new(node.GetText(), Span(node));

    private TextSpan Span(ITerminalNode node) => Span(node.Symbol, node.Symbol);

    private TextSpan Span(ParserRuleContext node) => Span(node.Start, node.Stop);

    private TextSpan Span(IToken first, IToken last) => new(file, first.StartIndex, last.StopIndex - first.StartIndex + 1);
}
