using System.Text;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Computes expressions. A mistake is reported once and becomes an <see cref="ErrorValue"/>.</summary>
internal static class Evaluator
{
    public static Value Evaluate(Expression expression, Scope scope)
    {
        var site = new Site(expression.Span, scope);
        Workspace workspace = scope.Workspace;
        workspace.Charge(1, site);
        if (++workspace.Depth > Limits.EvaluationDepth)
            throw site.Abort(Problems.Limit("Too many values wait on one another here", Limits.EvaluationDepth, "Declare them in the order of use, or use a list."));
        Value value = expression switch
        {
            NumberExpression { Unit: null } number => number.Value == 0 ? Quantity.Zero : new Quantity(number.Value),
            NumberExpression { Unit.Unit: { } unit } number => Arithmetic.Finite(new Quantity(number.Value * unit.Scale, Measure.Of(unit)), site),
            NameExpression name => Name(name.Name, site),
            DateExpression date => new DateValue(date.Value),
            TruthExpression truth => new TruthValue(truth.Value),
            TextExpression text => Text(text, site),
            ListExpression list => List(list, site),
            RangeExpression range => Range(range, site),
            UnaryExpression { Operator: "-" } minus => Arithmetic.Negate(Evaluate(minus.Operand, scope), site),
            UnaryExpression not => Condition(not.Operand, scope) is { } truth ? new TruthValue(!truth) : ErrorValue.Instance,
            ChainExpression chain => Chain(chain, site),
            IndexExpression index => Access.Index(Evaluate(index.Target, scope), index, site),
            MemberExpression member => Access.Member(Evaluate(member.Target, scope), member.Member, site),
            CallExpression call => Call(call, site),
            _ => ErrorValue.Instance,
        };
        workspace.Depth--;
        return value;
    }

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
        bool whole = true;
        foreach (Value item in items)
        {
            Scope turn = scope.ForTurn(generator.Variable.Text, item);
            bool? passes = generator.Filter is null ? true : Condition(generator.Filter, turn);
            whole &= passes is not null;
            if (passes == true)
                action(turn);
        }
        return whole;
    }

    private static Value Name(string name, Site site) =>
        site.Scope.Find(name, site) ?? site.Workspace.Catalog.Find(name, site) ?? site.Workspace.Functions.GetValueOrDefault(name)
        ?? (name == "horizon" ? site.Workspace.Horizons.Find(site) : site.Workspace.Catalog.Unknown(name, site));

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
                result.Append(plain).Append(text.Pieces[k + 1]);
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
        bool whole = true;
        void Generate(int depth, Scope scope)
        {
            if (depth < list.Generators.Length)
            {
                bool ran = ForEach(list.Generators[depth], scope, turn => Generate(depth + 1, turn));
                whole &= ran;
                return;
            }
            foreach (Expression item in list.Items)
                items.Add(Evaluate(item, scope));
            Lists.CheckLength(items.Count, site);
        }

        if (list.Generators.Length > Limits.BracketDepth)
            return site.Report(Problems.TooDeep());
        Generate(0, site.Scope);
        return !whole ? ErrorValue.Instance : list.Unit is null ? new ListValue([.. items]) : WithUnit(new ListValue([.. items]), list.Unit.Unit, site, 0);
    }

    private static Value WithUnit(Value value, Unit? unit, Site site, int depth)
    {
        site.Workspace.Charge(1, site);
        return value switch
        {
            _ when unit is null => ErrorValue.Instance,
            ListValue list when depth < Limits.BracketDepth => new ListValue(Array.ConvertAll(list.Items, item => WithUnit(item, unit, site, depth + 1))),
            Amount { Measure.IsPlain: true } => Arithmetic.Apply(Operation.Multiply, value, new Quantity(unit.Scale, Measure.Of(unit)), site),
            EmptyCell => value,
            _ => site.RejectAsNumber(value, "Each value of a list with a unit", "a plain number"),
        };
    }

    private static Value Range(RangeExpression range, Site site)
    {
        Value from = Evaluate(range.From, site.Scope);
        Value? to = range.To is null ? null : Evaluate(range.To, site.Scope);
        if (from is Quantity { Measure.IsPlain: true } && Unsigned(range.From) is NumberExpression && Unsigned(range.To) is NumberExpression { Unit: { } shared })
            from = WithUnit(from, shared.Unit, site, 0);
        return site.At(range.From.Span).Unusable(from) ?? (to is null ? null : site.At(range.To!.Span).Unusable(to)) ?? (Value)new RangeValue(from, to);
    }

    private static Expression? Unsigned(Expression? expression) => expression is UnaryExpression { Operator: "-" } minus ? minus.Operand : expression;

    private static Value Chain(ChainExpression chain, Site site)
    {
        if (chain.Rest[0].Operator is "and" or "or")
        {
            // Stops at the first operand that decides, so that known(x) can guard a use of x.
            bool decisive = chain.Rest[0].Operator == "or";
            foreach (Expression operand in chain.Rest.Select(rest => rest.Operand).Prepend(chain.First))
            {
                if (Condition(operand, site.Scope) is not { } truth)
                    return ErrorValue.Instance;
                if (truth == decisive)
                    return new TruthValue(decisive);
            }
            return new TruthValue(!decisive);
        }

        Value Operand(Expression operand) => Evaluate(operand, site.Scope) is var value && site.At(operand.Span).Unusable(value) is { } error ? error : value;
        Value result = Operand(chain.First);
        foreach (var (symbol, operand) in chain.Rest)
        {
            Site upToHere = site.At(chain.First.Span.To(operand.Span));
            result = Arithmetic.OperationOf(symbol) is { } operation
                ? Arithmetic.Apply(operation, result, Operand(operand), upToHere)
                : Comparison.Apply(symbol, result, Operand(operand), upToHere);
        }
        return result;
    }

    private static Value Call(CallExpression call, Site site)
    {
        // Only a function can be called, so a user's 'count' or 'max' does not hide the built-in one from a call.
        Value target = Evaluate(call.Target, site.Scope);
        if (target is not (CurveValue or ErrorValue) && call.Target is NameExpression name && site.Workspace.Functions.GetValueOrDefault(name.Name) is { } builtin)
            target = builtin;
        return target switch
        {
            FunctionValue function => function.Call(call, site.Scope),
            CurveValue curve => CurveBuilder.Call(curve, call, site),
            _ => site.At(call.Target.Span).Reject(target, "A call", "a function or a curve", "To multiply, write '*'."),
        };
    }
}
