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
        // The grammar has a rule for each precedence. One without an operator only wraps the next.
        while (node is not (PrimaryContext or TargetContext) && node.ChildCount == 1)
            node = (ParserRuleContext)node.GetChild(0);
        return node switch
        {
            PrimaryContext primary => Primary(primary),
            NegationContext or UnaryContext => new UnaryExpression(Span(node), node.GetChild(0).GetText(), Child(node, 1)),
            RangeContext => new RangeExpression(Span(node), Child(node, 0), node.ChildCount > 2 ? Child(node, 2) : null),
            TargetContext target => Suffixed(new NameExpression(Span(target.NAME()), target.NAME().GetText()), node),
            PowerContext power => Power(power),
            _ => Chain(node),
        };
    }

    private Statement Statement(StatementContext statement)
    {
        if (statement.exception is not null)
            return Broken(statement);
        return statement.GetChild(0) switch
        {
            BindingContext binding => Binding(binding),
            ImportingContext import => new Import(Span(import), Expression(import.expression())),
            LoopContext loop => new Loop(Span(loop), Generator(loop.NAME(), loop.expression()), Body(loop.body())),
            ChoiceContext choice => Choice(choice),
            DeclarationContext declaration => Declaration(declaration),
            SettingContext { op: null } route => Route(route),
            SettingContext setting => Setting(setting),
            _ => Broken(statement),
        };
    }

    private BrokenStatement Broken(StatementContext node)
    {
        int first = node.Start.TokenIndex;
        int last = Math.Max(first, node.Stop.TokenIndex);
        string[] names = [.. tokens.GetTokens(first, last).Where(token => token.Type == NAME).Select(token => token.Text)];
        return new BrokenStatement(Span(node.Start, node.Start), names);
    }

    private Binding Binding(BindingContext node) =>
        new(Span(node), IsParam: node.PARAM() is not null, Word(node.NAME()), Signature(node.signature()), Expression(node.expression()));

    private Choice Choice(ChoiceContext node) => new(Span(node), Expression(node.expression()), Body(node.body(0)), Else(node));

    private Statement[] Else(ChoiceContext node)
    {
        if (node.choice() is { } elseIf)
            return [Choice(elseIf)];
        return node.body(1) is { } body ? Body(body) : [];
    }

    private Declaration Declaration(DeclarationContext node)
    {
        TextSpan head = Span(node.Start, node.index()?.Stop ?? node.NAME()[^1].Symbol);
        Expression[] indices = node.index() is { } index ? Expressions(index.expression()) : [];
        Heading? heading = Heading(node.heading());
        Statement[]? statements = node.body() is { } body ? Body(body) : null;
        return new Declaration(Span(node), head, Word(node.NAME(0)), OptionalWord(node.NAME(1)), indices, heading, statements);
    }

    private Heading? Heading(HeadingContext? node)
    {
        if (node is null)
            return null;
        TextSpan span = Span(node.expression(0).Start, node.Stop);
        string? @operator = (node.ASSIGN() ?? node.IN())?.GetText();
        return new Heading(span, Expression(node.expression(0)), @operator, Optional(node.expression(1)), Penalty(node.penalty()))
        {
            Condition = Optional(node.condition()?.expression()),
        };
    }

    private Route Route(SettingContext node)
    {
        Expression first = Expression(node.target());
        var hops = Array.ConvertAll(node.hop(), hop => (Expression(hop.target()), Optional(hop.expression())));
        return new Route(Span(node), first, hops);
    }

    private Setting Setting(SettingContext node)
    {
        Expression target = Expression(node.target());
        Signature? signature = Signature(node.signature());
        var @operator = new Word(node.op.Text, Span(node.op, node.op));
        return new Setting(Span(node), target, signature, @operator, Expression(node.expression()), Penalty(node.penalty()));
    }

    private Expression? Penalty(PenaltyContext? node) => Optional(node?.expression());

    private Statement[] Body(BodyContext body) => Statements(body.statement());

    private Signature? Signature(SignatureContext? node)
    {
        if (node is null)
            return null;
        var parameters = Array.ConvertAll(node.parameter(), parameter => (Word(parameter.NAME()), Unit(parameter.UNIT())));
        return new Signature(Span(node), parameters, Unit(node.UNIT()));
    }

    /// <param name="parts">The source, and any filter.</param>
    private Generator Generator(ITerminalNode name, ExpressionContext[] parts) =>
        new(Word(name), Expression(parts[0]), parts.Length > 1 ? Expression(parts[1]) : null);

    private Expression Power(PowerContext node)
    {
        Expression operand = Suffixed(Child(node, 0), node);
        return node.unary() is { } exponent ? new ChainExpression(Span(node), operand, [("^", Expression(exponent))]) : operand;
    }

    /// <summary>For a rule whose children are operands with an operator between each two.</summary>
    private ChainExpression Chain(ParserRuleContext node)
    {
        Expression first = Child(node, 0);
        var rest = new (string Operator, Expression Operand)[node.ChildCount / 2];
        for (int k = 0; k < rest.Length; k++)
            rest[k] = (node.GetChild(2 * k + 1).GetText(), Child(node, 2 * k + 2));
        return new ChainExpression(Span(node), first, rest);
    }

    /// <summary>Applies the indices, members and calls among a node's children to a target, from left to right.</summary>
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
                CallContext call => new CallExpression(Span(node.Start, call.Stop), target, Array.ConvertAll(call.argument(), Argument)),
                _ => target,
            };
        }
        return target;
    }

    private Argument Argument(ArgumentContext node) =>
        new(Span(node), Optional(node.expression()), OptionalWord(node.UNIT()), OptionalWord(node.NAME()));

    private Expression Primary(PrimaryContext node) =>
        node.Start.Type switch
        {
            NUMBER => Number(node),
            DATE => Date(node),
            TRUE or FALSE => new TruthExpression(Span(node), node.Start.Type == TRUE),
            NAME => new NameExpression(Span(node), node.Start.Text),
            QUOTE => Text(node.text()),
            OPEN_BRACKET => List(node),
            _ => Expression(node.expression()) with { Span = Span(node) }, // In parentheses.
        };

    private Expression Number(PrimaryContext node)
    {
        double number = double.Parse(node.Start.Text, CultureInfo.InvariantCulture);
        if (!double.IsFinite(number))
            return Refuse(Problems.HugeNumber(), Span(node));
        return new NumberExpression(Span(node), number, Unit(node.UNIT()));
    }

    private Expression Date(PrimaryContext node)
    {
        const string DateFormat = "yyyy-MM-dd";
        string text = node.Start.Text;
        if (!DateOnly.TryParseExact(text[..DateFormat.Length], DateFormat, out DateOnly date))
            return Refuse(Problems.BadDate(text[..DateFormat.Length]), Span(node));
        string time = text[DateFormat.Length..].TrimStart('T', ' ', '\t');
        if (time.Length == 0)
            return new DateExpression(Span(node), date.ToDateTime(TimeOnly.MinValue));
        if (!TimeOnly.TryParseExact(time, ["H:mm", "H:mm:ss"], out TimeOnly timeOfDay))
            return Refuse(Problems.BadTimeOfDay(time), Span(node));
        return new DateExpression(Span(node), date.ToDateTime(timeOfDay));
    }

    private ListExpression List(PrimaryContext node)
    {
        ListContext list = node.list();
        Expression[] items = Expressions(list.expression());
        Generator[] generators = Array.ConvertAll(list.generator(), generator => Generator(generator.NAME(), generator.expression()));
        return new ListExpression(Span(node), items, generators, Unit(node.UNIT()));
    }

    private TextExpression Text(TextContext text)
    {
        List<StringBuilder> pieces = [new()];
        foreach (ITerminalNode part in text.children.OfType<ITerminalNode>())
        {
            if (part.Symbol.Type == CHARACTERS)
                pieces[^1].Append(part.GetText());
            else if (part.Symbol.Type == ESCAPE)
                pieces[^1].Append(part.GetText()[0]); // An escape is a doubled character.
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

    private Word? OptionalWord(ITerminalNode? node) => node is null ? null : Word(node);

    private TextSpan Span(ITerminalNode node) => Span(node.Symbol, node.Symbol);

    private TextSpan Span(ParserRuleContext node) => Span(node.Start, node.Stop);

    private TextSpan Span(IToken first, IToken last) => new(file, first.StartIndex, last.StopIndex - first.StartIndex + 1);
}
