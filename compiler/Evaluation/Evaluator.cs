using System.Text;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>
/// Computes expressions. A mistake is reported once and becomes an <see cref="ErrorValue"/>. These methods recurse as deep as a case
/// nests, so whatever does not recurse is kept out of their stack frames.
/// </summary>
internal static class Evaluator
{
    /// <param name="keepsEntity">Whether a variable or an uncertain value is wanted itself, rather than what it stands for.</param>
    public static Value Evaluate(Expression expression, Scope scope, bool keepsEntity = false)
    {
        var site = new Site(expression.Span, scope);
        Workspace workspace = scope.Workspace;
        workspace.Charge(1, site);
        workspace.Depth++;
        if (workspace.Depth > Limits.EvaluationDepth)
            throw site.Abort(TooManyWaiting());
        Value value = expression switch
        {
            NumberExpression number => Number(number, site),
            NameExpression name => Name(name.Name, site),
            DateExpression date => DateArithmetic.ValueOf(date.Value, cell: null),
            TruthExpression truth => new TruthValue(truth.Value),
            TextExpression text => Text(text, site),
            ListExpression list => List(list, site),
            RangeExpression range => Range(range, site),
            UnaryExpression { Operator: "-" } minus => Arithmetic.Negate(Evaluate(minus.Operand, scope), site),
            UnaryExpression not => Condition(not.Operand, scope) is { } truth ? new TruthValue(!truth) : ErrorValue.Instance,
            ChainExpression chain when chain.Rest[0].Operator is "and" or "or" => Logic(chain, scope),
            ChainExpression chain => Chain(chain, site),
            IndexExpression index => Access.Index(Evaluate(index.Target, scope), index, site),
            MemberExpression member => Access.Member(Evaluate(member.Target, scope, keepsEntity: true), member.Member, site),
            CallExpression call => Call(call, site),
            _ => ErrorValue.Instance,
        };
        if (!keepsEntity)
            value = StoodFor(value, site);
        workspace.Depth--;
        return value;
    }

    /// <summary>A variable or an uncertain value stands for its value. Anything else is itself.</summary>
    public static Value StoodFor(Value value, Site site) =>
        value is EntityValue { Entity: { Kind.StandsForValue: true } entity } ? entity.Member(Kinds.ValueMember, site) : value;

    /// <summary>Null after an error.</summary>
    public static bool? Condition(Expression expression, Scope scope)
    {
        Value value = Evaluate(expression, scope);
        if (value is TruthValue truth)
            return truth.IsTrue;
        new Site(expression.Span, scope).Reject(value, "A condition", "true or false", "Write a comparison, such as x > 0.");
        return null;
    }

    /// <summary>Runs an action in each turn that passes the filter. Returns false if an error kept any turn from running.</summary>
    public static bool ForEach(Generator generator, Scope scope, Action<Scope> action)
    {
        var site = new Site(generator.Source.Span, scope);
        if (Lists.Walk(Evaluate(generator.Source, scope), site, "'for'") is not { } items)
            return false;
        bool ranEveryTurn = true;
        foreach (var (position, item) in items.Index())
        {
            Scope turn = scope.ForTurn(generator.Variable.Text, item, position);
            bool? passes = generator.Filter is null ? true : Condition(generator.Filter, turn);
            if (passes is null)
                ranEveryTurn = false;
            else if (passes.Value)
                action(turn);
        }
        return ranEveryTurn;
    }

    private static Problem TooManyWaiting()
    {
        const string Remedy = "Declare them in the order of use, or use a list.";
        return Problems.Limit("Too many values wait on one another here", Limits.EvaluationDepth, Remedy);
    }

    private static Value Number(NumberExpression number, Site site)
    {
        if (number.Unit is null)
            return number.Value == 0 ? Quantity.Zero : new Quantity(number.Value);
        if (site.Workspace.Currency.Resolve(number.Unit.Unit) is not { } unit)
            return ErrorValue.Instance; // The unit has been reported.
        return Arithmetic.Finite(Quantity.Of(number.Value, unit), site);
    }

    /// <summary>Lets and loop variables hide entities, which hide the built-in names.</summary>
    private static Value Name(string name, Site site)
    {
        Workspace workspace = site.Workspace;
        if (site.Scope.Find(name, site) is { } bound)
            return bound;
        if (workspace.Catalog.Find(name, site) is { } declared)
            return declared;
        if (workspace.Functions.TryGetValue(name, out FunctionValue? function))
            return function;
        return name == "horizon" ? workspace.Horizons.Find(site) : workspace.Catalog.Unknown(name, site);
    }

    private static Value Text(TextExpression text, Site site)
    {
        if (text.Holes.Length == 0)
            return new TextValue(text.Pieces[0]);
        var result = new StringBuilder(text.Pieces[0]);
        Value? error = null;
        foreach (var (k, hole) in text.Holes.Index())
        {
            Value value = Evaluate(hole, site.Scope);
            if (Texts.Plain(value) is { } plain)
                result.Append(value is Quantity ? site.Workspace.Currency.Name(plain) : plain).Append(text.Pieces[k + 1]);
            else
                error = site.At(hole.Span).Reject(value, "A hole in text", "a number, a quantity, a date or text");
            if (result.Length > Limits.TextLength)
                return site.Report(Problems.Limit("This text has too many characters", Limits.TextLength, "Shorten it."));
        }
        site.Workspace.Charge(result.Length / 8, site);
        return error ?? new TextValue(result.ToString());
    }

    private static Value List(ListExpression list, Site site)
    {
        List<Value> items = [];
        bool ranEveryTurn = true;
        void Generate(int depth, Scope scope)
        {
            if (depth < list.Generators.Length)
            {
                bool ran = ForEach(list.Generators[depth], scope, turn => Generate(depth + 1, turn));
                ranEveryTurn &= ran;
                return;
            }
            foreach (Expression item in list.Items)
                items.Add(Evaluate(item, scope));
            Lists.CheckLength(items.Count, site);
        }

        if (list.Generators.Length > Limits.BracketDepth)
            return site.Report(Problems.TooDeep());
        Generate(0, site.Scope);
        if (!ranEveryTurn)
            return ErrorValue.Instance;
        var value = new ListValue([.. items]);
        return list.Unit is null ? value : WithUnit(value, site.Workspace.Currency.Resolve(list.Unit.Unit), site, depth: 0);
    }

    /// <summary>Gives a unit to a plain number, or to all those in a list. A null unit has been reported.</summary>
    private static Value WithUnit(Value value, Unit? unit, Site site, int depth)
    {
        site.Workspace.Charge(1, site);
        if (unit is null)
            return ErrorValue.Instance;
        if (value is ListValue list && depth < Limits.BracketDepth)
            return new ListValue(Array.ConvertAll(list.Items, item => WithUnit(item, unit, site, depth + 1)));
        if (value is Amount { Measure.IsPlain: true })
            return Arithmetic.Apply(Operation.Multiply, value, Quantity.Of(1, unit), site);
        return value is EmptyCell ? value : site.RejectAsNumber(value, "Each value of a list with a unit", "a plain number");
    }

    private static Value Range(RangeExpression range, Site site)
    {
        Value from = Evaluate(range.From, site.Scope);
        Value? to = range.To is null ? null : Evaluate(range.To, site.Scope);

        // In 100 .. 400 MW, the unit is that of both ends.
        bool startsWithBareNumber = from is Quantity { Measure.IsPlain: true } && Unsigned(range.From) is NumberExpression;
        if (startsWithBareNumber && Unsigned(range.To) is NumberExpression { Unit: { } shared })
            from = WithUnit(from, site.Workspace.Currency.Resolve(shared.Unit), site, depth: 0);

        if (site.At(range.From.Span).Unusable(from) is not null)
            return ErrorValue.Instance;
        if (to is not null && site.At(range.To!.Span).Unusable(to) is not null)
            return ErrorValue.Instance;
        return new RangeValue(from, to);
    }

    private static Expression? Unsigned(Expression? expression) =>
        expression is UnaryExpression { Operator: "-" } minus ? minus.Operand : expression;

    /// <summary>Stops at the first operand that decides, so that known(x) can guard a use of x.</summary>
    private static Value Logic(ChainExpression chain, Scope scope)
    {
        bool decisive = chain.Rest[0].Operator == "or";
        foreach (Expression operand in chain.Rest.Select(rest => rest.Operand).Prepend(chain.First))
        {
            if (Condition(operand, scope) is not { } truth)
                return ErrorValue.Instance;
            if (truth == decisive)
                return new TruthValue(decisive);
        }
        return new TruthValue(!decisive);
    }

    /// <summary>Arithmetic or comparisons of one precedence, from left to right.</summary>
    private static Value Chain(ChainExpression chain, Site site)
    {
        Value result = Operand(chain.First, site.Scope);
        foreach (var (symbol, operand) in chain.Rest)
        {
            Value right = Operand(operand, site.Scope);
            Site upToHere = site.At(chain.First.Span.To(operand.Span));
            result = Arithmetic.OperationOf(symbol) is { } operation
                ? Arithmetic.Apply(operation, result, right, upToHere)
                : Comparison.Apply(symbol, result, right, upToHere);
        }
        return result;
    }

    /// <summary>An empty cell is reported at the operand itself.</summary>
    private static Value Operand(Expression operand, Scope scope)
    {
        Value value = Evaluate(operand, scope);
        return new Site(operand.Span, scope).Unusable(value) ?? value;
    }

    private static Value Call(CallExpression call, Site site)
    {
        // Only a function can be called, so a user's 'count' or 'max' does not hide the built-in one from a call.
        Value target = Evaluate(call.Target, site.Scope, keepsEntity: true);
        if (target is not (CurveValue or ErrorValue) && call.Target is NameExpression name)
            target = site.Workspace.Functions.GetValueOrDefault(name.Name) ?? target;
        return target switch
        {
            FunctionValue function => function.Call(call, site.Scope),
            CurveValue curve => CurveBuilder.Call(curve, call, site),
            _ => site.At(call.Target.Span).Reject(target, "A call", "a function or a curve", "To multiply, write '*'."),
        };
    }
}
