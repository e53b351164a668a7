using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>A sum of terms between limits. The coefficients are in base units, and the bound's variable stands for the sum.</summary>
internal sealed record LinearConstraint(VariableTerm[] Terms, Bound Bound);

/// <summary>Evaluates a constraint's relation, and moves its variables to one side and its data to the other.</summary>
internal static class ConstraintBinder
{
    /// <summary>Null after an error.</summary>
    public static LinearConstraint? Bind(Entity entity)
    {
        RandomReads tracker = entity.Site.Workspace.Catalog.Reads;
        LinearConstraint? onBase = tracker.Capture(view: null, () => Evaluate(entity), out ReadSet? reads);
        if (onBase is not null && tracker.Follower is { } follower && follower.Changes(reads))
            return FollowedBounds.Follow(entity, onBase, reads!, follower, () => Evaluate(entity));
        return onBase;
    }

    /// <summary>The parser reads a comparison such as <c>a &lt;= b</c> as one expression, and <c>=</c> and <c>in</c> as two.</summary>
    private static (Expression Left, string? Symbol, Expression? Right) SidesOf(Heading heading) =>
        heading is { Operator: null, Value: ChainExpression { Rest: [var only] } chain }
            ? (chain.First, only.Operator, only.Operand)
            : (heading.Value, heading.Operator, heading.Right);

    private static LinearConstraint? Evaluate(Entity entity)
    {
        Heading heading = entity.Syntax.Heading!;
        Site site = entity.Site.At(heading.Span);
        var (left, symbol, right) = SidesOf(heading);
        if (symbol is not ("<=" or ">=" or "=" or "==" or "in"))
        {
            const string Message = "A constraint relates two sides with '<=', '>=', '=' or 'in'.";
            site.Report(Problems.Misplaced(Message, $"Write {Kinds.Constraint.Example}."));
            return null;
        }

        Value leftValue = Evaluator.Evaluate(left, site.Scope);
        Value rightValue = Evaluator.Evaluate(right!, site.Scope);
        Site rightSite = site.At(right!.Span);
        if (symbol == "in")
        {
            if (rightValue is RangeValue range)
                return Build(leftValue, range.From, range.To, heading, rightSite);
            rightSite.Reject(rightValue, "'in'", "a range", "Write it as in 100 .. 400 MW.");
            return null;
        }

        Value difference = Difference(leftValue, rightValue, site.At(left.Span.To(right.Span)));
        Value? lower = symbol == "<=" ? null : Quantity.Zero;
        Value? upper = symbol == ">=" ? null : Quantity.Zero;
        return Build(difference, lower, upper, heading, rightSite);
    }

    /// <summary>The dimensions are checked first, so that a message speaks of comparing rather than subtracting.</summary>
    public static Value Difference(Value left, Value right, Site site)
    {
        if (left is Amount a && right is Amount b && Arithmetic.Common(a.Measure, b.Measure, "compare", site) is null)
            return ErrorValue.Instance;
        return Arithmetic.Apply(Operation.Subtract, left, right, site);
    }

    private static LinearConstraint? Build(Value left, Value? lower, Value? upper, Heading heading, Site rightSite)
    {
        Site site = rightSite.At(heading.Span);
        if (left is not LinearValue sum)
        {
            RefuseAsSum(left, site);
            return null;
        }
        if (lower is LinearValue || upper is LinearValue)
        {
            rightSite.Report(new Problem(Code.NotLinear, "The ends of a range must be data.", "Write one constraint for each end."));
            return null;
        }

        VariableSpec variable = VariableFor(sum);
        bool isEquation = lower == upper;
        lower = LessConstant(lower, sum, variable.Unit, rightSite);
        upper = isEquation ? lower : LessConstant(upper, sum, variable.Unit, rightSite);
        Value? penalty = heading.Penalty is null ? null : PenaltyOf(heading.Penalty, variable, site);
        ErrorValue? termError = TermRules.Check(sum.Terms, variable.Unit, site);
        if (termError is not null || lower is ErrorValue || upper is ErrorValue || penalty is ErrorValue)
            return null;

        var bound = new Bound(variable, (Data?)lower, (Data?)upper, (Data?)penalty, site);
        if (CrossedEnds(bound) is { } crossed)
        {
            site.Report(crossed);
            return null;
        }
        return new LinearConstraint([.. sum.Terms], bound);
    }

    private static Problem? CrossedEnds(Bound bound) =>
        bound is { Lower: { } lower, Upper: { } upper }
            ? CrossedBounds.Find("this constraint", lower, upper, bound.Variable.Unit, "Put the lower limit first.")
            : null;

    private static void RefuseAsSum(Value value, Site site)
    {
        const string Remedy = "Add them with sum(…), or declare a constraint for each in a 'for'.";
        if (value is Data)
            site.Report(Problems.NoVariable());
        else
            site.Reject(value, "A constraint", "one sum of variables", Remedy);
    }

    /// <summary>The variable that stands for a sum. Its flags say when the constraint holds.</summary>
    private static VariableSpec VariableFor(LinearValue sum)
    {
        bool isStock = sum.Terms.TrueForAll(term => term.Variable.IsStock || term.Variable.IsLagged);
        bool isFinal = sum.Terms.Exists(term => term.Variable.IsFinal);
        return new VariableSpec("value", TimeOperation.UnitOf(sum), "", isStock)
        {
            IsFinal = isFinal,
            IsTotal = isStock && sum.Terms.Exists(Timing.IsGeneral),
        };
    }

    /// <summary>A limit less the sum's constant. Both the limit and that difference are checked.</summary>
    private static Value? LessConstant(Value? limit, LinearValue sum, Unit unit, Site site)
    {
        if (limit is null)
            return null;
        var spec = new AttributeSpec("in", Shape.PerStep, $"100 {unit.Text}", "") { Units = [unit] };
        if (Coercion.Coerce(spec, limit, site) is not Data data)
            return ErrorValue.Instance;
        Data difference = Series.Combine(data, sum.Constant, data.Measure, (end, constant) => end - constant);
        return Coercion.Coerce(spec, difference, site);
    }

    private static Value PenaltyOf(Expression price, VariableSpec variable, Site site)
    {
        Value penalty = Penalties.Bind(price, site.Scope, variable.Unit, variable.IsStock);
        return penalty is LinearValue ? site.At(price.Span).Report(Problems.NotLinear()) : penalty;
    }
}
